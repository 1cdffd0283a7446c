"""How the live cutoff follows its strategy's advice."""

from cutline.operations import history
from cutline.operations.live import moves, waiting
from cutline.operations.reviews import restated
from cutline.operations.reviews.making import due_reviews
from cutline.operations.transaction import Transaction
from cutline.policy.live.decision import Terms
from cutline.policy.money import money
from cutline.policy.strategies.definitions import strategies_of
from cutline.store import publications, reviews
from cutline.store.proposals import Move, Proposal
from cutline.store.publications import LIVE, OVERRIDE, Publication


def current(tx: Transaction) -> Publication | None:
    """What the live cutoff should be: its strategy's advice, or a cutoff adopted since.

    None while there is none, or while the job has yet to publish newer.
    """
    takes_initial = takes_initial_cutoff(tx)
    if not takes_initial and _is_behind(tx):
        return None
    advice = (None if takes_initial else tx.current(tx.card.live_strategy)) or tx.current("static")
    follows = [tx.card.live_strategy, *([advice.strategy] if advice else [])]
    strategy = strategies_of(tx.card)[tx.card.live_strategy]
    if strategy.tracks or strategy.is_static:
        # These carry on from the cutoff in force, even one adopted under another strategy.
        lasting = publications.last_followed(tx.connection, tx.name)
        source = lasting and history.publication(tx, lasting.source_id or lasting.id)
        follows += [source.follows] if source and source.follows else []
    adopted = publications.last_adopted(tx.connection, tx.name, follows)
    return adopted if adopted and _stands(tx, adopted, advice) else advice


def _stands(tx: Transaction, adopted: Publication, advice: Publication | None) -> bool:
    """Whether an adopted cutoff still holds: the scores are the same, and no advice is newer."""
    then, now = adopted.terms, Terms.of(tx.card)
    if then is None or (then.direction, then.score_range) != (now.direction, now.score_range):
        return False
    if advice is None or advice.id < adopted.id:
        return True
    series = publications.series(tx.connection, tx.name, advice.strategy)
    earlier = sum(each.id < adopted.id for each in series)
    gists = {(p.cutoff, p.evidence.fit and p.evidence.fit.month) for p in series[earlier - 1 :]}
    return earlier > 0 and len(gists) == 1


def takes_initial_cutoff(tx: Transaction) -> bool:
    """Whether the advice is the scorecard's initial_cutoff."""
    strategy = tx.card.live_strategy
    if tx.card.initial_cutoff is None:
        return False
    if strategy == "static" or tx.current(LIVE) is None:
        return True
    return tx.current(strategy) is None and not _is_behind(tx)


def move_to(tx: Transaction, source: Publication) -> Move:
    """The move that puts a strategy's advice, or an adopted cutoff, in force."""
    return Move(
        cutoff=source.cutoff,
        status=source.status,
        follows=tx.card.live_strategy,
        source_id=source.id,
        reason=f"{source.strategy}, {source.effective_month}: {_live_move(tx, source)}",
    )


def _live_move(tx: Transaction, source: Publication) -> str:
    """The move in words, from the live cutoff: the source may have started from another."""
    live, fit, new = tx.current(LIVE), source.evidence.fit, source.as_cutoff
    basis = f"advice from {fit.basis}" if fit else f"{source.reason}, which"
    if source.strategy == LIVE:
        basis = f"the cutoff adopted by {source.requested_by}"
    if live is None:
        return f"{basis} sets the first live cutoff, {new}"
    if live.cutoff == source.cutoff:
        return f"{basis} keeps the live cutoff at {new}"
    moved = f"{basis} moves the live cutoff from {live.as_cutoff} to {new}"
    if fit is None or (gain := tx.appraisal.gain(live.as_cutoff, new)) is None:
        return moved
    yearly = money(abs(gain.amount), tx.card.currency)
    return f"{moved}, which is expected to {'save' if gain.amount >= 0 else 'cost'} {yearly} a year"


def publish(tx: Transaction, source: Publication) -> None:
    """Publish advice that has already been weighed, or approved."""
    if not _same_advice(tx.current(LIVE), move := move_to(tx, source)):
        moves.publish(tx, move)


def follow(tx: Transaction, *, asked: bool = False) -> Publication | None:
    """Bring the live cutoff in line with its strategy and the settings, as far as is allowed.

    Advice that was rejected is proposed again only when it is `asked` for.
    """
    for proposal in moves.pending(tx):
        if proposal.kind == "adopt":
            _heed_suspects(tx, proposal)
    live, source = tx.current(LIVE), current(tx)
    _supersede_stale_advice(tx, source)
    if source and not (live and live.follows == OVERRIDE):
        _take_advice(tx, live, source, asked=asked)
    elif source:
        for proposal in moves.pending(tx):
            if proposal.kind == "lift":
                _heed_suspects(tx, proposal)
    live = tx.current(LIVE)
    if live is not None and live.terms != Terms.of(tx.card):
        same = moves.repeat(live, "the same cutoff under changed settings")
        live = moves.publish(tx, same, live.evidence)
    waiting.reprice(tx)
    return live


def _take_advice(
    tx: Transaction, live: Publication | None, source: Publication, *, asked: bool
) -> None:
    move = move_to(tx, source)
    if live is not None and live.cutoff == move.cutoff:
        # Only the evidence is newer, which is not worth an approver's time.
        if not tx.card.require_approval or live.follows != move.follows:
            publish(tx, source)
        return
    pending = [proposal for proposal in moves.pending(tx) if proposal.kind != "settings"]
    for proposal in pending:
        if proposal.kind == "review":
            _heed_suspects(tx, proposal)
            return
    answered = any(proposal.proposed_at >= source.published_at for proposal in pending)
    if asked or not (answered or moves.rejection_of(tx, move)):
        # Whoever caused the advice proposes it, however often it comes round.
        moves.request(tx, "review", move, by=source.published_by)


def _heed_suspects(tx: Transaction, proposal: Proposal) -> None:
    """Weighs a waiting move again if its cohorts have since been confirmed or doubted."""
    others = {code: text for code, text in proposal.objections.items() if code != "suspect"}
    move, by = proposal.move, proposal.proposed_by
    if move and bool(moves.suspect_objection(tx, move)) != ("suspect" in proposal.objections):
        swap, reasons = moves.weigh_request(tx, move)
        if proposal.kind == "adopt" and (swap.saving_per_year or 0) < 0:
            reasons["loses"] = "on the outcomes as they now stand, it is expected to lose money"
        if reasons or others:
            moves.propose(tx, proposal.kind, reasons or others, move, swap, by=by)
        else:
            moves.publish(tx, move)


def outdated_by(tx: Transaction) -> str | None:
    """What has changed under the advice that the live cutoff follows, if the job has yet to see."""
    name = tx.card.live_strategy
    followed = [name] if tx.current(name) else [name, "static"]
    whys = (restated.outdated_by(tx, strategies_of(tx.card)[each]) for each in followed)
    return next(filter(None, whys), None)


def _is_behind(tx: Transaction) -> bool:
    if outdated_by(tx):
        return True
    strategy = strategies_of(tx.card)[tx.card.live_strategy]
    due = due_reviews(tx, strategy, reviews.last_made(tx.connection, tx.name))
    return any(review.status == "published" for review in due)


def _supersede_stale_advice(tx: Transaction, source: Publication | None) -> None:
    for proposal in moves.pending(tx):
        if proposal.move and proposal.kind in ("review", "lift", "adopt"):
            if proposal.move.follows != tx.card.live_strategy:
                moves.supersede(tx, proposal, f"the strategy is now {tx.card.live_strategy}")
            elif source and proposal.kind != "adopt" and source.id != proposal.move.source_id:
                moves.supersede(tx, proposal, f"the advice is now publication {source.id}")


def _same_advice(old: Publication | None, new: Move) -> bool:
    return old is not None and (old.source_id or old.id, old.follows) == (
        new.source_id,
        new.follows,
    )
