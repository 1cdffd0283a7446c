"""Changing a scorecard's settings, through the same operation as a PUT."""

from typing import Literal

from fastapi import Response

from cutline.errors import ConflictError, CutlineError, InputError
from cutline.operations import analysis
from cutline.operations.live import moves
from cutline.operations.live.settings import put
from cutline.policy.fields import Record
from cutline.policy.live.test_share import TestShareCost
from cutline.policy.scorecard.settings import TestShare
from cutline.store.proposals import Proposal
from cutline.validation import validated
from cutline.web import settings_form
from cutline.web.pages.heading import heading
from cutline.web.routing import Pages
from cutline.web.settings_form import GROUPS
from cutline.web.visit import View

pages = Pages()


class _Done(Record):
    done: Literal["saved"] | None = None


@pages.apart("GET", "/scorecards/{name}/settings", "read")
def settings(view: View) -> Response:
    return _page(view, done=view.asks(_Done).done)


@pages.apart("POST", "/scorecards/{name}/settings", "admin")
def change(view: View) -> Response:
    typed = dict(view.fields)
    try:
        if typed.get("group") not in GROUPS:
            raise InputError(f"group: it is not one of {', '.join(GROUPS)}")
        changes = settings_form.changes_in(GROUPS[typed["group"]], typed)
        with view.reading() as tx:
            if typed.get("version") != settings_form.version_of(tx.card):
                view.fields = []
                raise ConflictError(
                    "the settings changed after this page was opened, so nothing was saved: "
                    "here they are as they stand"
                )
            if "costs" in changes and tx.card.costs.by_band:
                # Or the new pair would be stored and never used.
                changes["costs"]["by_band"] = None
            waiting = moves.pending(tx)
        if changes.get("test_share") and "priced" not in typed:
            return _page(view, priced=_price(view, validated(TestShare, changes["test_share"])))
        result = put(view.db, view.scorecard, changes, view.actor)
    except (InputError, ConflictError) as error:
        return _page(view, error)
    with view.reading() as tx:
        now_waiting = moves.pending(tx)
    if isinstance(result, Proposal):
        return view.redirect(f"/scorecards/{view.scorecard}/changes", done="proposed")
    if now_waiting and now_waiting != waiting:
        return view.redirect(f"/scorecards/{view.scorecard}/changes", done="saved")
    return view.redirect(f"/scorecards/{view.scorecard}/settings", done="saved")


def _price(view: View, share: TestShare) -> TestShareCost | str:
    """Or else why it cannot be priced, which need not stop an admin."""
    try:
        return analysis.test_share_cost(view.db, view.scorecard, share)
    except ConflictError as lack:
        return str(lack)


def _page(view: View, error: CutlineError | None = None, **context: object) -> Response:
    with view.reading() as tx:
        texts, typed = settings_form.texts_of(tx.card), dict(view.fields)
        texts |= {s.name: typed.get(s.name, "") for s in GROUPS.get(typed.get("group", ""), ())}
        return view.page(
            "settings.html",
            error.status if error else 200,
            **heading(tx),
            error=error and str(error),
            groups=GROUPS,
            texts=texts,
            version=settings_form.version_of(tx.card),
            strategies=settings_form.strategy_choices(tx.card.custom_strategies),
            every_setting=settings_form.leaves(tx.card.model_dump(mode="json", exclude={"name"})),
            **context,
        )
