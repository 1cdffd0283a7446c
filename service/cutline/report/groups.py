"""Each group's approval rate at today's cutoff and the advised one. Nothing else reads a group."""

import numpy as np

from cutline.policy.book.rows import Applicants, BandRows, selected
from cutline.policy.months import parse_month
from cutline.policy.scorecard.bands import Cutoff
from cutline.report.results import Group, GroupRate
from cutline.report.segments import Segmented
from cutline.report.tapes import Tape
from cutline.stats.types import Floats

# With fewer rows, a rate's 95% interval can be ten points each way.
SMALL_GROUP = 100
# The ratio below which a difference is usually looked into.
FOUR_FIFTHS = 0.8


def groups(tape: Tape, advised: Cutoff, by: Segmented | None) -> list[Group]:
    """Of those in the months of the appraisal's mix. Empty without the option `group_column`."""
    bands, mix, every = tape.draft.card.bands, tape.draft.appraisal.mix, _applicants(tape)
    if every is None or mix is None:
        return []
    first, last = parse_month(mix.first_month), parse_month(mix.last_month)
    counted = (every.month >= first) & (every.month <= last) & bands.in_range(every.score)
    recent = selected(every, counted if every.weight is None else counted & (every.weight > 0))
    if recent.group is None:
        return []
    names, place, rows = np.unique(recent.group, return_inverse=True, return_counts=True)
    weight = np.ones(len(place)) if recent.weight is None else recent.weight
    sizes = np.bincount(place, weight)

    def rates(strictness: Floats | float) -> list[GroupRate]:
        shares = np.bincount(place, weight * (bands.sign * recent.score >= strictness)) / sizes
        highest = shares.max(initial=0)
        return [
            GroupRate(acceptance_rate=s, ratio=s / highest if highest else None) for s in shares
        ]

    now, then = (rates(bands.strictness(cutoff)) for cutoff in (tape.draft.current, advised))
    split = None
    if by and by.split.is_advised and recent.segment is not None:
        own, segment = (
            np.full(len(place), bands.strictness(advised)),
            np.strings.lower(recent.segment),
        )
        for each in by.segments:
            own[segment == each.name.lower()] = bands.strictness(each.recommended.as_cutoff)
        split = rates(own)
    return [
        Group(
            name=str(name),
            applicants=sizes[at],
            is_small=bool(min(rows[at], sizes[at]) < SMALL_GROUP),
            current=now[at],
            recommended=then[at],
            split=split[at] if split else None,
        )
        for at, name in enumerate(names)
    ]


def _applicants(tape: Tape) -> Applicants | None:
    """The applicants, or the loans where none are known."""
    rows, beside = tape.rows, tape.beside
    if rows.applicants or beside.group is None or isinstance(rows, BandRows):
        return rows.applicants
    segment, group = (
        None if places is None else np.array(names)[places.astype(np.int64)]
        for places, names in ((beside.segment, beside.segments), (beside.group, beside.groups))
    )
    return Applicants(
        month=rows.month, score=rows.score, weight=rows.weight, segment=segment, group=group
    )
