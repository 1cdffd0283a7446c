"""Who may do what, and on which scorecards."""

import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Literal, TypeAlias, cast

from cutline.errors import NotFoundError
from cutline.policy.fields import NAME_PATTERN

Role: TypeAlias = Literal["decide", "report", "read", "admin"]
# The names of scorecards. None is all of them, those made later included.
Reach: TypeAlias = Collection[str] | None

# The reach of the request in hand. Routing sets it, it follows the request's work into threads and
# processes, and the store's queries heed it. So no route or page has to.
reach: ContextVar[Reach] = ContextVar("reach", default=None)


def no_such_scorecard(name: str) -> NotFoundError:
    return NotFoundError(f"there is no scorecard named {name[:80]!r}")


def check_reach(scorecard: str) -> None:
    """A scorecard that is out of reach is refused in the same words as one that does not exist."""
    if (names := reach.get()) is not None and scorecard not in names:
        raise no_such_scorecard(scorecard)


@contextmanager
def reaching(names: Reach) -> Iterator[None]:
    before = reach.set(names)
    try:
        yield
    finally:
        reach.reset(before)


@dataclass(frozen=True)
class Grant:
    """A role on some scorecards."""

    role: Role
    scorecards: Reach = None

    @classmethod
    def parse(cls, text: str) -> "Grant":
        """From `admin` or `admin:cards+loans`."""
        role, limited, listed = text.strip().partition(":")
        names = tuple(listed.split("+")) if limited else None
        if role not in ("read", "report", "admin"):
            raise ValueError(f"{role!r} is not one of the roles read, report and admin")
        if not all(re.fullmatch(NAME_PATTERN, name) for name in names or ()):
            raise ValueError(f"{listed!r} is not scorecards' names joined by +")
        return cls(cast(Role, role), names)

    def __str__(self) -> str:
        on = "" if self.scorecards is None else f" on {', '.join(self.scorecards)}"
        return self.role + on


@dataclass(frozen=True)
class User:
    """Whoever is signed in to the dashboard: a person, or the holder of a key."""

    name: str
    grants: tuple[Grant, ...]
    is_person: bool = False

    @property
    def roles(self) -> str:
        return "; ".join(dict.fromkeys(map(str, self.grants)))

    def reach_as(self, role: Role) -> Reach:
        """Each grant keeps its own scorecards: admin on one and read on all is not admin on all."""
        held = [grant.scorecards for grant in self.grants if grant.role in (role, "admin")]
        return None if None in held else {name for names in held for name in names or ()}

    def may(self, role: Role, scorecard: str | None = None) -> bool:
        """On this scorecard, or with None on at least one."""
        names = self.reach_as(role)
        return names is None or (bool(names) if scorecard is None else scorecard in names)
