"""What each segment's scorecard is made from: its loans, costs, share of the limits and name."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import replace

from cutline.errors import InputError
from cutline.policy.appraisal.appraisal import appraise
from cutline.policy.fitting.outlook import Position
from cutline.policy.scorecard.settings import Guardrails
from cutline.report.results import Split
from cutline.report.segments import Segmented
from cutline.report.tapes import Tape

_LONGEST_NAME, _LONGEST_PREFIX = 64, 50


def segment_tapes(tape: Tape, by: Segmented) -> Iterator[Tape]:
    """A tape for each segment, with only the parts that `blueprint_of` reads made its own."""
    for segment, part, own in zip(by.segments, by.parts, by.appraisals, strict=True):
        card, advised = own.card, segment.recommended
        # On the scorecard's own line and mix, by which it will judge its limits.
        alone = appraise(card, part.book, own.month, basis=own.basis).position(advised.as_cutoff)
        volume = card.yearly_volume and card.yearly_volume * segment.share
        limits = _share_of(card.guardrails, by.split, alone, advised)
        card = card.model_copy(update={"guardrails": limits, "yearly_volume": volume or None})
        draft = replace(
            tape.draft, card=card, counted=part.counted, basis=own.basis, measuring=part.own
        )
        where = tape.read_options.where or f"{by.split.column}:{segment.name}"
        options = tape.read_options.model_copy(update={"where": where})
        yield replace(tape, rows=part.own.rows, draft=draft, read_options=options)


def _share_of(limits: Guardrails, split: Split, *advised: Position) -> Guardrails:
    """A segment's own limits: its rates at its advised cutoff, with the whole book's room."""
    own = {}
    for name, rate in (("min_acceptance_rate", "acceptance_rate"), ("max_bad_rate", "bad_rate")):
        known = [getattr(at, rate) for at in advised if getattr(at, rate) is not None]
        if (limit := getattr(limits, name)) and (whole := getattr(split, rate)) and known:
            # Rounded outwards, so that the advised cutoff is inside.
            room = 1e-4 if name == "max_bad_rate" else -1e-4
            own[name] = min(max(round(known[0] * limit / whole + room, 4), 0), 1)
    return limits.model_copy(update=own)


def scorecard_names(prefix: str, segments: Sequence[str]) -> list[str]:
    """`prefix-segment`, in the letters that a name may have, numbered where two would clash."""
    if len(prefix) > _LONGEST_PREFIX:
        raise InputError(f"name: with by, it may have at most {_LONGEST_PREFIX} characters")
    names: list[str] = []
    for segment in segments:
        plain = unicodedata.normalize("NFKD", segment.casefold()).encode("ascii", "ignore").decode()
        words = "-".join(re.findall("[a-z0-9_]+", plain)) or "segment"
        name = stem = f"{prefix}-{words}"[: _LONGEST_NAME - 3].rstrip("-")
        number = 1
        while name in names:
            name = f"{stem}-{(number := number + 1)}"
        names.append(name)
    return names
