"""Which of a person's groups give a role, and if none does, why not and what to do."""

import re
from collections.abc import Collection
from typing import Literal, TypeAlias

from cutline.errors import ForbiddenError

Cause: TypeAlias = Literal["overage", "no_claim", "empty", "spelling", "object_ids", "unmapped"]

_REMEDIES: dict[Cause, str] = {
    "overage": "they are in too many groups for the provider to list, as Entra ID does past 200. "
    "Have it send only the groups assigned to the application",
    "no_claim": "the provider sent no claim named {detail}. Have it add one, ask for its scope in "
    "CUTLINE_OIDC_SCOPES, or name another in CUTLINE_OIDC_GROUPS_CLAIM",
    "empty": "the provider lists no groups for them. Add them to one, or widen its filter",
    "spelling": "the provider spells their group {detail}. Write it so in CUTLINE_OIDC_ROLES, with "
    "the same capitals and the full path",
    "object_ids": "the provider sends object ids, as Entra ID does, and not names. Give each "
    "group's object id in CUTLINE_OIDC_ROLES",
    "unmapped": "none of their groups is in CUTLINE_OIDC_ROLES. Add them to one that is",
}
_OBJECT_ID = re.compile(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}", re.IGNORECASE)
_MOST_LOGGED = 200


class NoGroupError(ForbiddenError):
    """`fields` is for the log, and says what the provider sent."""

    def __init__(self, who: str, cause: Cause, detail: str = "", **sent: Collection[str]) -> None:
        remedy = _REMEDIES[cause].format(detail=detail[:200])
        super().__init__(
            f"{who} is in no group that may use Cutline. For an administrator: {remedy}"
        )
        listed = {name: sorted(values)[:_MOST_LOGGED] for name, values in sent.items()}
        self.fields: dict[str, object] = {"cause": cause, **listed}


def mapped_groups(who: str, held: Collection[str], mapped: Collection[str]) -> list[str]:
    """Names must match exactly: /sales/admins and /risk/admins are different groups."""
    if groups := sorted(set(held) & set(mapped)):
        return groups
    if not held:
        raise NoGroupError(who, "empty", groups=held)
    names = set(map(_bare, mapped))
    if alike := [group for group in held if _bare(group) in names]:
        raise NoGroupError(who, "spelling", alike[0], groups=held)
    sends_ids = all(map(_OBJECT_ID.fullmatch, held)) and not any(map(_OBJECT_ID.fullmatch, mapped))
    raise NoGroupError(who, "object_ids" if sends_ids else "unmapped", groups=held)


def _bare(group: str) -> str:
    """Without Keycloak's path, or what Active Directory puts around a name."""
    name = re.sub(r"^cn=([^,]*).*", r"\1", group.casefold())
    return re.split(r"[/\\]", name)[-1]
