"""The stored outcomes, month by month, and an admin's answer to those that look wrong."""

import hashlib
from dataclasses import dataclass
from itertools import groupby
from typing import Literal

from fastapi import Response

from cutline.display import formats
from cutline.errors import ConflictError, CutlineError, InputError, NotFoundError
from cutline.operations import undoing
from cutline.operations.outcomes import suspects
from cutline.operations.outcomes.suspects import CohortChoice, NamedCohort
from cutline.operations.transaction import Transaction
from cutline.policy.book.cohorts import Cohort
from cutline.policy.fields import Record
from cutline.policy.months import format_month
from cutline.store import uploads
from cutline.validation import options_from_text
from cutline.web.forms import CONFIRMED, Question, unanswered
from cutline.web.pages.heading import heading
from cutline.web.routing import Pages
from cutline.web.visit import View

pages = Pages()

_REASONS_A_MONTH = 2


class _Done(Record):
    done: Literal["confirmed", "withdrawn", "undone"] | None = None


@dataclass(frozen=True)
class _Month:
    month: str
    # At the longest horizon posted.
    horizon_months: int
    accounts: float
    bads: float
    revision: int
    suspect_horizons: list[int]
    reasons: list[str]


def _month(tx: Transaction, cohorts: list[Cohort]) -> _Month:
    longest, doubted = cohorts[-1], [cohort for cohort in cohorts if cohort.key in tx.suspects]
    reasons = dict.fromkeys(tx.suspects[cohort.key] for cohort in reversed(doubted))
    return _Month(
        month=format_month(longest.month),
        horizon_months=longest.horizon_months,
        accounts=float(longest.accounts.sum()),
        bads=float(longest.bads.sum()),
        revision=longest.revision,
        suspect_horizons=[cohort.horizon_months for cohort in doubted],
        reasons=list(reasons)[:_REASONS_A_MONTH],
    )


def _suspect_cohorts(tx: Transaction) -> list[NamedCohort]:
    return [NamedCohort.of(cohort) for cohort in tx.book if cohort.key in tx.suspects]


def _version(cohorts: list[NamedCohort]) -> str:
    """A digest that a form carries, so that nobody vouches for figures they have not seen."""
    return hashlib.sha256(repr(cohorts).encode()).hexdigest()[:16]


def _page(
    view: View,
    error: CutlineError | None = None,
    done: str | None = None,
    question: Question | None = None,
) -> Response:
    with view.reading() as tx:
        cohorts = sorted(tx.book, key=lambda cohort: (-cohort.month, cohort.horizon_months))
        months = [_month(tx, list(group)) for _, group in groupby(cohorts, lambda c: c.month)]
        upload = uploads.to_undo(tx.connection, tx.name)
        return view.page(
            "outcomes.html",
            error.status if error else 200,
            **heading(tx),
            error=error,
            question=question,
            done=done,
            months=months,
            upload=upload,
            upload_is_suspect=upload and upload.brought_doubt(tx.suspects),
            version=_version(_suspect_cohorts(tx)),
        )


@pages.apart("GET", "/scorecards/{name}/outcomes", "read")
def outcomes(view: View) -> Response:
    return _page(view, done=view.asks(_Done).done)


@pages.apart("POST", "/scorecards/{name}/outcomes/confirm", "admin")
def confirm(view: View) -> Response:
    return _settle(view, "confirmed")


@pages.apart("POST", "/scorecards/{name}/outcomes/withdraw", "admin")
def withdraw(view: View) -> Response:
    return _settle(view, "withdrawn")


@pages.apart("POST", "/scorecards/{name}/outcomes/undo", "admin", slow=True)
def undo(view: View) -> Response:
    try:
        undoing.undo(view.db, view.scorecard, view.actor, view.asks(undoing.Undo))
    except (InputError, ConflictError) as error:
        return _page(view, error)
    return view.redirect(f"/scorecards/{view.scorecard}/outcomes", done="undone")


def _settle(view: View, done: str) -> Response:
    act = suspects.confirm if done == "confirmed" else suspects.withdraw
    try:
        choice = _choice(view)
        if done == "withdrawn" and (question := unanswered(_loss(view, choice), view.fields)):
            return _page(view, question=question)
        act(view.db, view.scorecard, view.actor, choice)
    except (InputError, ConflictError, NotFoundError) as error:
        return _page(view, error)
    return view.redirect(f"/scorecards/{view.scorecard}/outcomes", done=done)


def _loss(view: View, choice: CohortChoice) -> list[str]:
    """What withdrawing more than one month takes out of use."""
    with view.reading() as tx:
        months = sorted({format_month(cohort.month) for cohort in suspects.chosen(tx, choice)})
        in_use = len({cohort.month for cohort in tx.book})
    said = (
        f"This takes {len(months)} of the {in_use} months out of use: "
        f"{formats.month_spans(months)}. Reviews without them may move the cutoff"
    )
    return [said] if len(months) > 1 else []


def _choice(view: View) -> CohortChoice:
    """A range of months, or else the suspect months that were ticked."""
    ticked = {text for name, text in view.fields if name == "month"}
    rest = [pair for pair in view.fields if pair[0] not in ("month", "version", CONFIRMED)]
    choice = options_from_text(CohortChoice, rest)
    if choice.first and choice.last:
        return choice
    with view.reading() as tx:
        cohorts = _suspect_cohorts(tx)
    if not ticked:
        raise InputError("tick at least one month, or give both the first month and the last")
    chosen = [cohort for cohort in cohorts if cohort.month in ticked]
    if not chosen or dict(view.fields).get("version") != _version(cohorts):
        raise ConflictError("the outcomes changed after this page was opened: look at them again")
    return choice.model_copy(update={"cohorts": chosen})
