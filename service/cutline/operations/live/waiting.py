"""Keeps the figures and objections of waiting proposals true, as what they rest on changes."""

from contextlib import suppress
from dataclasses import replace

from cutline.errors import UnreadableError
from cutline.operations.live import moves
from cutline.operations.transaction import Transaction
from cutline.policy.live.guardrails import Objections
from cutline.policy.live.test_share import yearly_cost
from cutline.policy.money import money
from cutline.store import documents, proposals, scorecards
from cutline.store.proposals import Proposal
from cutline.store.publications import LIVE
from cutline.store.scorecards import NamedScorecard


def reprice(tx: Transaction) -> None:
    """Gives each waiting move the appraisal's figures of today.

    One that has turned from gain to loss or back, or breaks a new limit, is proposed afresh, so
    that an approval of what was shown before does not count for it.
    """
    for proposal in moves.pending(tx):
        expires_at = proposal.move and proposal.move.expires_at
        # Settings that only a newer release can read are left for it to price.
        with suppress(UnreadableError):
            if not (expires_at and expires_at <= tx.now):
                _reprice(tx, proposal)


def _reprice(tx: Transaction, proposal: Proposal) -> None:
    move, shown, proposed = proposal.move, proposal.swap_set, as_proposed(tx, proposal)
    swap, reasons, turned = shown, dict(proposal.objections), False
    if "test_share" in reasons:
        reasons |= test_share_cost(proposed)
    if move and shown and shown.flips_to != "both" and not has_outdated_figures(tx, proposal):
        swap, found = moves.weigh(proposed, move)
        # `advice.follow` and `approvals.obstacle` see to these two.
        reasons |= {code: found[code] for code in found if code not in ("suspect", "rejected")}
        turned = (swap.saving_per_year or 0) * (shown.saving_per_year or 0) < 0
    if turned or reasons.keys() != proposal.objections.keys():
        settings, by = proposal.settings, proposal.proposed_by
        moves.propose(tx, proposal.kind, reasons, move, swap, settings=settings, by=by)
    elif (swap, reasons) != (shown, proposal.objections):
        proposals.restate(tx.connection, proposal, reasons, swap)


def test_share_cost(tx: Transaction) -> Objections:
    """What an approver is told of the test share in the transaction's settings."""
    live, share = tx.current(LIVE), tx.card.test_share
    if not (share and live and (cost := yearly_cost(share, live.as_cutoff, tx.appraisal))):
        return {}
    return {
        "test_share": f"the test share should accept {cost.accepts_per_year:,.0f} more applicants "
        f"a year, at an expected cost of {money(cost.cost_per_year, tx.card.currency)}"
    }


def as_proposed(tx: Transaction, proposal: Proposal) -> Transaction:
    """The transaction with any settings that the proposal would change."""
    if not proposal.settings:
        return tx
    settings = tx.card.model_dump(mode="json") | proposal.settings
    card = documents.read_whole(NamedScorecard, settings, f"proposal {proposal.id}")
    return replace(tx, card=card)


def weigh_again(tx: Transaction) -> None:
    """Weighs waiting moves against new guardrails, so that approvers see what they break."""
    for proposal in moves.pending(tx):
        if proposal.kind != "settings" and proposal.move:
            _, reasons = moves.weigh(tx, proposal.move)
            if not reasons.items() <= proposal.objections.items():
                moves.request(tx, proposal.kind, proposal.move, by=proposal.proposed_by)


def has_outdated_figures(tx: Transaction, proposal: Proposal) -> bool:
    """Whether outcomes have been restated or withdrawn under a person's own proposal."""
    shown, changed = proposal.swap_set, scorecards.restated(tx.connection, tx.name)
    if not (changed and shown and proposal.move) or proposal.kind in ("review", "lift", "settings"):
        return False
    cohorts = (tx.book.cohort(*key) for key in changed)
    restated = any(cohort is None or cohort.revision > 1 for cohort in cohorts)
    return restated and moves.weigh(tx, proposal.move)[0] != shown


def show_again(tx: Transaction) -> None:
    """Replaces each proposal whose figures are outdated with the same one on today's."""
    for proposal in moves.pending(tx):
        if proposal.move and has_outdated_figures(tx, proposal):
            swap, reasons = moves.weigh_request(tx, proposal.move)
            reasons = reasons or {"restated": "the outcomes were restated while it waited"}
            moves.propose(tx, proposal.kind, reasons, proposal.move, swap, by=proposal.proposed_by)
