"""The report's section on a new score: its cutoffs, whom they swap, and what that is worth.

Loans that both scores treat alike cancel, so a gain is that of the loans swapped in less that of
the loans swapped out. Each set is appraised as a part of the book, at its own risk and prices.
"""

from bisect import bisect_left
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import ndtri

from cutline.errors import InputError
from cutline.policy.appraisal import wording
from cutline.policy.appraisal.appraisal import Appraisal
from cutline.policy.appraisal.choice import change_cost, is_sure
from cutline.policy.appraisal.limits import broken_limits
from cutline.policy.appraisal.parts import Part, models_of
from cutline.policy.appraisal.segments import yearly_figures
from cutline.policy.appraisal.valuation import Gain, total
from cutline.policy.book.rows import BandRows, FlaggedLoanRows, LoanRows, selected
from cutline.policy.book.tally import bad_at, months_followed
from cutline.policy.fitting.outlook import Position
from cutline.policy.health.monitors import gini_and_ks
from cutline.policy.money import money
from cutline.policy.months import parse_month
from cutline.policy.scorecard.bands import Cutoff
from cutline.policy.scorecard.codes import special_codes
from cutline.policy.scorecard.grades import grade_at
from cutline.policy.scorecard.settings import Scorecard
from cutline.report.draft import Draft, draft_scorecard
from cutline.report.options import ReportOptions
from cutline.report.results import AtApprovals, Challenger, NewCutoff, Swapped
from cutline.report.tapes import Tape
from cutline.stats import count_table
from cutline.stats.tables.tabulate import by_score
from cutline.stats.types import Direction, Floats, Ints, Mask, safer_sign, score_text

# The most profitable cutoff is sought among those that decline these shares of the recent loans.
_SHARES = np.r_[0, 0.005, 0.01, 0.02, 0.035, 0.05:0.3:0.025, 0.3:0.96:0.05]
# A cutoff that approves fewer may meet any bad rate by chance.
_LEAST_APPROVALS = 0.1
_APPROVALS = np.array([0.5, 0.6, 0.7, 0.8, 0.9])
UNSEEN = (
    "Applicants whom the old score declined have no outcomes, and are unseen here. The new score "
    "would accept some of them, so real approvals will be higher, at an unknown risk."
)


def challenger(tape: Tape) -> Challenger | None:
    """Compares the new score with the old. None without the option `challenger_column`."""
    draft, rows, new = tape.draft, tape.rows, tape.beside.challenger
    if new is None or isinstance(rows, BandRows):
        return None
    card, grades, cautions = draft.card, tape.beside.challenger_grades, [UNSEEN]
    options = tape.options
    if rows.applicants:
        # Only loans have both scores, so a limit on approvals becomes a share of today's.
        today = draft.appraisal.position(draft.current).acceptance_rate or 1
        least = options.min_acceptance_rate and min(options.min_acceptance_rate / today, 1)
        options = options.model_copy(update={"min_acceptance_rate": least})
        rows = replace(rows, applicants=None)
        draft = draft_scorecard(rows, options, card.horizon_months)
        cautions.append("Approvals here are shares of the loans booked, and not of the applicants.")
    if codes := special_codes(new):
        cautions.append(f"New scores of {', '.join(map(score_text, codes))} count as no score.")
    has_new = ~np.isnan(new) & ~np.isin(new, codes)
    has_old = card.bands.in_range(rows.score)
    both, volume = has_old & has_new, draft.appraisal.mix and draft.appraisal.mix.per_year
    rows, new = selected(rows, both), new[both]
    if not (volume and len(new) and new.min() < new.max()):
        raise InputError(
            "challenger_column: it needs two or more values, on loans with both scores"
        )
    same = {"direction": card.direction, "score_scale": card.bands.scale, "yearly_volume": volume}
    options = options.model_copy(update=same)
    if (has_old & ~has_new).any():
        edges = {} if card.grades else {"band_edges": card.band_edges}
        draft = draft_scorecard(rows, options.model_copy(update=edges), card.horizon_months)
        cautions.append("Money is for all of a year's loans, as if each had both scores.")
    direction = _direction(rows, new, card.horizon_months)
    pair = _Pair(draft, rows, new, direction, grades)

    whole, same_approvals = draft.appraisal, pair.approving(pair.approvals(pair.today))
    lack, same_bad_rate, best, adds = whole.lack or whole.weak_costs, None, None, None
    if not whole.lack:
        is_same = (pair.accepts(same_approvals) == pair.today).all()
        now = whole.position(draft.current).bad_rate or 0
        same_bad_rate = same_approvals if is_same else pair.at_bad_rate(now, same_approvals)
    if not lack:
        best = pair.best(options, [same_approvals, same_bad_rate])
        lack = "No cutoff on the new score meets the limits." if best is None else None
    if best is not None:
        adds = pair.beyond_the_old_score(best)
    # As with segments, the two must also differ by more than chance.
    needed = change_cost(whole.card, whole.outlook) if whole.outlook else 0
    is_better = bool(adds and is_sure(adds, needed) and adds.interval[0] > 0)
    does = "should make more" if is_better else "shows no sure gain"
    return Challenger(
        column=tape.reading.columns["challenger"],
        direction=direction,
        grades=grades,
        is_better=is_better,
        headline=wording.TOO_LITTLE if whole.lack or whole.weak_costs else f"The new score {does}",
        reason=lack or _reason(adds.amount if adds else 0, is_better, card.currency),
        loans=len(new),
        only_old_score=np.count_nonzero(has_old & ~has_new),
        only_new_score=np.count_nonzero(has_new & ~has_old),
        current=whole.yearly.position(draft.current),
        same_approvals=pair.valued(same_approvals),
        same_bad_rate=None if same_bad_rate is None else pair.valued(same_bad_rate),
        best=None if best is None else pair.valued(best),
        adds_per_year=adds and adds.amount,
        adds_per_year_interval=adds and adds.interval,
        cautions=cautions,
        **_ranking(rows, card.bands.sign * rows.score, safer_sign(direction) * new, card),
    )


def _ranking(
    rows: LoanRows | FlaggedLoanRows, old: Floats, new: Floats, card: Scorecard
) -> dict[str, Any]:
    """How well each score, higher where it is safer, ranks the mature loans."""
    bad, found, bad_rates = bad_at(rows, card.horizon_months), dict[str, Any](), []
    for prefix, score in (("old_", old), ("", new)):
        _, goods, bads = by_score(score, bad, rows.weight)
        found[f"{prefix}gini"], found[f"{prefix}ks"] = gini_and_ks(goods, bads, 1)
        loans, failed = (np.append(0, np.cumsum(each[::-1])) for each in (goods + bads, bads))
        if not loans[-1]:
            return {}
        # Loans that tie are approved pro rata.
        bad_rates.append(np.interp(_APPROVALS * loans[-1], loans, failed) / _APPROVALS / loans[-1])
    found["by_approvals"] = [
        AtApprovals(acceptance_rate=share, old_bad_rate=before, new_bad_rate=after)
        for share, before, after in zip(_APPROVALS, *bad_rates, strict=True)
    ]
    return found


def _reason(adds: float, is_better: bool, currency: str | None) -> str:
    if adds <= 0:
        return "At its best cutoff it makes no more than the old score can."
    said = f"At its best cutoff it makes {money(adds, currency)} a year more than the old score can"
    return f"{said}." if is_better else f"{said}, but chance could explain that."


def _direction(rows: LoanRows | FlaggedLoanRows, new: Floats, horizon: int) -> Direction:
    score, goods, bads = by_score(new, bad_at(rows, horizon), rows.weight)
    with suppress(InputError):
        return count_table(score, goods=goods, bads=bads).direction
    return "higher_is_safer"


@dataclass(frozen=True, eq=False)
class _Set:
    """Loans that one policy accepts and another declines."""

    part: Part

    @cached_property
    def appraisal(self) -> Appraisal:
        return self.part.appraised(self.part.recent, *models_of([self.part], picked=True))

    @cached_property
    def figures(self) -> Floats:
        """The loans and the bads of a year."""
        return yearly_figures(self.appraisal, self.part.whole.card.bands.at_level(1))[1:3]

    def gain(self, accepted: bool) -> Gain | None:
        """The yearly gain of accepting them all, or of declining them all.

        Its error includes chance in how many such loans there are.
        """
        own, bands = self.appraisal, self.part.whole.card.bands
        gain = own.gain(*(bands.decline_all, bands.at_level(1))[:: 1 if accepted else -1])
        if not (gain and own.mix and own.outlook):
            return None
        chance = float(np.sqrt(own.mix.counts @ own.outlook.profit**2)) / sum(own.mix.counts)
        return replace(gain, own_variance=gain.own_variance + (own.mix.per_year * chance) ** 2)

    def described(self, volume: float) -> Swapped:
        whole, (loans, bads) = self.part.whole, self.figures
        mature = self.part.book.mature(whole.card, whole.month)
        seen = sum(cohort.accounts.sum() for cohort in mature)
        return Swapped(
            share=loans / volume,
            loans_per_year=loans,
            bad_rate=bads / loans if loans and self.appraisal.outlook else None,
            mature_loans=seen,
            observed_bad_rate=sum(cohort.bads.sum() for cohort in mature) / seen if seen else None,
        )


class _Pair:
    """Two scores on the same loans. A `place` is a new cutoff: the count of scores it declines."""

    def __init__(
        self,
        draft: Draft,
        rows: LoanRows | FlaggedLoanRows,
        new: Floats,
        direction: Direction,
        grades: tuple[str, ...] | None,
    ) -> None:
        self._draft, self._whole, self._rows, self._grades = draft, draft.appraisal, rows, grades
        self._measuring = replace(draft.measuring, rows=rows)
        # Only the new score's order is used, so its scale cannot matter.
        safety, self._rank = np.unique(safer_sign(direction) * new, return_inverse=True)
        self._scores = safer_sign(direction) * safety + 0.0
        if (mix := self._whole.mix) is None:
            raise InputError("challenger_column: no loan with both scores is a month old")
        first, last = parse_month(mix.first_month), parse_month(mix.last_month)
        recent = (rows.month >= first) & (rows.month <= last) & _followed(rows)
        weight = recent * (1.0 if rows.weight is None else rows.weight)
        self._recent, self._volume = weight / weight.sum(), mix.per_year
        self._sets: dict[bytes, _Set] = {}
        self.today = self._old_accepts(draft.current)

    def accepts(self, place: int) -> Mask:
        return self._rank >= place

    def approvals(self, accepted: Mask) -> float:
        return min(float(self._recent @ accepted), 1)

    def approving(self, share: float) -> int:
        return self._nearest(self._rank, share, self.today)

    def _nearest(self, rank: Ints, share: float, other: Mask) -> int:
        """The place among `rank` that best approves this share, and then best matches `other`."""
        declined, swaps = (
            np.append(0, np.cumsum(np.bincount(rank, each)))
            for each in (self._recent, 2.0 * other - 1)
        )
        apart = np.abs(1 - declined - share)
        nearest = np.flatnonzero(apart <= apart.min() + 1e-9)
        return int(nearest[swaps[nearest].argmin()])

    def at_bad_rate(self, most: float, near: int) -> int | None:
        """The loosest place whose bad rate is no higher, sought outwards from `near`."""
        ranks, sizes = np.unique(self._rank[self._recent > 0], return_counts=True)
        places = ranks[np.cumsum(sizes[::-1])[::-1] >= _LEAST_APPROVALS * sizes.sum()].tolist()

        def is_within(place: int) -> bool:
            return (self._bad_rate(place) or 0) <= most + 1e-12

        if is_within(near):
            places = [*(place for place in places if place < near), near]
        else:
            places = [place for place in places if place > near]
        found = bisect_left(places, True, key=is_within)
        return places[found] if found < len(places) else None

    def best(self, options: ReportOptions, others: list[int | None]) -> int | None:
        """The most profitable new cutoff inside the limits. None if none meets them."""
        limits = options.model_copy(update={"floor": None, "ceiling": None})
        places = [*others, self._own_choice(limits), self.approving(1)]
        if options.max_bad_rate is not None:
            places.append(self.at_bad_rate(options.max_bad_rate, self.approving(1)))
        card = self._whole.card.model_copy(update={"guardrails": limits})
        lawful = [p for p in places if p is not None and not broken_limits(card, self._position(p))]
        return max(lawful, key=lambda p: self._gain(self.today, p).amount, default=None)

    def beyond_the_old_score(self, place: int) -> Gain:
        """What this cutoff gains over the old score, beyond merely moving its cutoff.

        The old score is tried at its own best cutoff and at the same approvals. The lesser counts.
        """
        sign, scores = self._whole.card.bands.sign, self._rows.score
        cheapest = self._whole.advice(self._draft.current).cheapest
        olds = [self._old_accepts(cheapest.as_cutoff) if cheapest else self.today]
        rank = np.unique(sign * scores, return_inverse=True)[1]
        new = self.accepts(place)
        olds.append(rank >= self._nearest(rank, self.approvals(new), new))
        return min((self._gain(old, place) for old in olds), key=lambda gain: gain.amount)

    def valued(self, place: int) -> NewCutoff:
        gain = None if self._whole.lack else self._gain(self.today, place)
        swap_in, swap_out = (s.described(self._volume) for s in self._swaps(self.today, place))
        return NewCutoff(
            **self._position(place).model_dump(include=set(NewCutoff.model_fields)),
            saving_per_year=gain and gain.amount,
            saving_per_year_interval=gain and gain.interval,
            swap_in=swap_in,
            swap_out=swap_out,
        )

    def _position(self, place: int) -> Position:
        score = float(self._scores[place]) if place < len(self._scores) else None
        return Position.of(
            Cutoff(score, None, grade_at(score, self._grades)),
            acceptance_rate=self.approvals(self.accepts(place)),
            bad_rate=None if self._whole.lack else self._bad_rate(place),
        )

    def _old_accepts(self, cutoff: Cutoff) -> Mask:
        bands = self._whole.card.bands
        return bands.sign * self._rows.score >= bands.strictness(cutoff)

    def _swaps(self, old: Mask, place: int) -> list[_Set]:
        """The loans swapped in, and out."""
        new = self.accepts(place)
        return [self._set(new & ~old), self._set(old & ~new)]

    def _set(self, loans: Mask) -> _Set:
        part = Part(self._whole, self._measuring, loans)
        return self._sets.setdefault(np.packbits(loans).tobytes(), _Set(part))

    def _bad_rate(self, place: int) -> float | None:
        swap_in, swap_out = self._swaps(self.today, place)
        today = yearly_figures(self._whole, self._draft.current)[1:3]
        loans, bads = today + swap_in.figures - swap_out.figures
        if loans < swap_out.figures[0] / 2:
            # What is left of a subtraction would be mostly its error.
            loans, bads = self._set(self.accepts(place)).figures
        return float(np.clip(bads / loans, 0, 1)) if loans > 1e-9 * self._volume else None

    def _gain(self, old: Mask, place: int) -> Gain:
        swap_in, swap_out = self._swaps(old, place)
        return total([gain for gain in (swap_in.gain(True), swap_out.gain(False)) if gain])

    def _own_choice(self, options: ReportOptions) -> int | None:
        """The cutoff that a report on the new score alone would find cheapest.

        The scores are replaced by their normal scores, along which risk is nearly a line.
        """
        sizes = np.bincount(self._rank)
        normal = ndtri((np.cumsum(sizes) - sizes / 2) / sizes.sum())
        places = np.unique([0, *(self.approving(1 - share) for share in _SHARES)])
        places = places[places < len(normal)]
        if len(places) < 2:
            return None
        edges = (*normal[places].tolist(), normal[-1] + 0.1)
        on_ranks = {"direction": "higher_is_safer", "score_scale": "points", "special_codes": ()}
        own = draft_scorecard(
            replace(self._rows, score=normal[self._rank], grades=None),
            options.model_copy(update=on_ranks | {"band_edges": edges, "cutoff": edges[0]}),
            self._whole.card.horizon_months,
        )
        cheapest = own.appraisal.advice(own.current).cheapest
        if cheapest is None:
            return None
        return int(np.searchsorted(normal, own.card.bands.strictness(cheapest.as_cutoff)))


def _followed(rows: LoanRows | FlaggedLoanRows) -> Mask:
    """Which loans have been followed long enough to count in a cohort."""
    if isinstance(rows, FlaggedLoanRows):
        return ~np.isnan(rows.bad)
    return months_followed(rows, 1)[0] >= 1
