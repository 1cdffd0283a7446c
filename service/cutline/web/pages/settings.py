"""Changing a scorecard's settings, through the same operation as a PUT."""

from collections.abc import Iterator, Mapping
from datetime import timedelta
from functools import partial
from typing import Any, Literal

from fastapi import Response

from cutline.display import formats
from cutline.errors import ConflictError, CutlineError, InputError
from cutline.operations import analysis
from cutline.operations.costs import set_by_hand
from cutline.operations.live import overrides
from cutline.operations.live.settings import put
from cutline.operations.transaction import Transaction
from cutline.policy.costs.basis import PAIR
from cutline.policy.fields import Record
from cutline.policy.scorecard.settings import TestShare
from cutline.store import decisions, proposals
from cutline.store.proposals import Proposal
from cutline.store.publications import LIVE, OVERRIDE
from cutline.store.scorecards import NamedScorecard
from cutline.validation import validated
from cutline.web import settings_form
from cutline.web.consequences import of_requiring_approval, once_agreed
from cutline.web.forms import Question
from cutline.web.pages.heading import heading
from cutline.web.routing import Pages
from cutline.web.settings_form import GROUPS
from cutline.web.visit import View

pages = Pages()


class _Done(Record):
    done: Literal["saved", "same"] | None = None


class _Share(Record):
    test_share: TestShare


@pages.apart("GET", "/scorecards/{name}/settings", "read")
def settings(view: View) -> Response:
    return _page(view, done=view.asks(_Done).done)


@pages.apart("POST", "/scorecards/{name}/settings", "admin")
def change(view: View) -> Response:
    try:
        with view.reading() as tx:
            changes, waiting = (
                _changes(tx, dict(view.fields)),
                proposals.pending(tx.connection, tx.name),
            )
            consequences = list(_consequences(view, tx, changes))
        if not changes:
            return view.redirect(f"/scorecards/{view.scorecard}/settings", done="same")
        save = partial(_save, changes, tx.card)
        result = once_agreed(view, save, consequences, shows_the_move=False)
        if isinstance(result, Question):
            return _page(view, question=result)
    except (InputError, ConflictError) as error:
        return _page(view, error)
    with view.reading() as tx:
        now_waiting = proposals.pending(tx.connection, tx.name)
    if isinstance(result, Proposal):
        return view.redirect(f"/scorecards/{view.scorecard}/changes", done="proposed")
    if now_waiting and now_waiting != waiting:
        return view.redirect(f"/scorecards/{view.scorecard}/changes", done="saved")
    return view.redirect(f"/scorecards/{view.scorecard}/settings", done="saved")


def _save(changes: dict[str, Any], card: NamedScorecard, view: View) -> object:
    result: object = put(view.db, card.name, changes, view.actor)
    # An adoption has moved on from this very setting, so setting it again would move nothing.
    if (cutoff := changes.get("initial_cutoff")) and card.bands.checked(
        cutoff
    ).score == card.initial_cutoff:
        result = overrides.adopt(view.db, card.name, view.actor, cutoff, "set as the fixed cutoff")
    return result


def _texts(tx: Transaction) -> dict[str, str]:
    """The fixed cutoff is the one that static would hold now, which an adoption may have moved."""
    live = tx.current(LIVE)
    held = overrides.preview_lift(tx) if live and live.follows == OVERRIDE else live
    fixed = {"initial_cutoff": held.cutoff} if held and held.cutoff is not None else {}
    return settings_form.texts_of(tx.card.model_copy(update=fixed))


def _changes(tx: Transaction, typed: Mapping[str, str]) -> dict[str, Any]:
    """Only the fields that the user edited, so that every other setting stays as it is."""
    group, stored = typed.get("group", ""), _texts(tx)
    if group not in GROUPS:
        raise InputError(f"group: it is not one of {', '.join(GROUPS)}")
    edited = [s for s in GROUPS[group] if typed.get(s.name, "").strip() != stored[s.name].strip()]
    if edited and typed.get("version") != settings_form.version_of(group, stored):
        now = "; ".join(f"{s.name}: it is now {stored[s.name] or 'empty'}" for s in edited)
        raise ConflictError(
            "these settings changed after this page was opened, so nothing was saved: "
            f"check what you typed, and save again; {now}"
        )
    changes = settings_form.changes_in(edited, typed)
    strategy = changes.get("live_strategy", tx.card.live_strategy)
    if "initial_cutoff" in changes and strategy != "static" and tx.current(strategy):
        raise InputError(f"initial_cutoff: {strategy} would not use it: choose static, or override")
    if typed.get("release"):
        return {"costs": dict.fromkeys(PAIR)}
    if typed.get("by_band") == "drop":
        changes.setdefault("costs", {})["by_band"] = None
    return changes


def _consequences(view: View, tx: Transaction, changes: Mapping[str, Any]) -> Iterator[str]:
    """What an admin must have read before these changes are made."""
    if changes.get("archived"):
        # From midnight, so that the figure is not changed by decisions made while it is read.
        today = tx.now.replace(hour=0, minute=0, second=0, microsecond=0)
        week = decisions.Selection(tx.name, first=today - timedelta(days=7), last=today)
        yield (
            f"Archiving stops every decision on {tx.name}: a system that asks for one gets an "
            f"error. It made {decisions.count(tx.connection, week):,} in the 7 days before today"
        )
    if changes.get("require_approval"):
        yield from of_requiring_approval(view.db, tx.name, view.actor)
    if "by_band" in changes.get("costs", {}):
        yield "Each band's own costs will be deleted, and the one pair used for every band"
    if changes.get("test_share"):
        share = (tx.card.test_share.model_dump() if tx.card.test_share else {}) | changes[
            "test_share"
        ]
        yield _price(view, validated(_Share, {"test_share": share}).test_share, tx.card.currency)


def _price(view: View, share: TestShare, currency: str | None) -> str:
    try:
        cost = analysis.test_share_cost(view.db, view.scorecard, share)
    except ConflictError as lack:
        return f"This test share accepts loans below the cutoff, at a cost not yet known: {lack}"
    return (
        f"This test share should {'cost' if cost.cost_per_year >= 0 else 'earn'} "
        f"{formats.money(abs(cost.cost_per_year), currency)} a year. It accepts "
        f"{formats.money(cost.accepts_per_year)} more loans a year, at a bad rate of "
        f"{formats.percent(cost.bad_rate)} that is extrapolated until they have outcomes"
    )


def _page(view: View, error: CutlineError | None = None, **context: object) -> Response:
    with view.reading() as tx:
        texts = _texts(tx)
        return view.page(
            "settings.html",
            error.status if error else 200,
            **heading(tx),
            error=error,
            groups=GROUPS,
            texts=texts,
            by_hand=set_by_hand(tx) if tx.card.pricing else [],
            versions={group: settings_form.version_of(group, texts) for group in GROUPS},
            strategies=settings_form.strategy_choices(tx.card.custom_strategies),
            **context,
        )
