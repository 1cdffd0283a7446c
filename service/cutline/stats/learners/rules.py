"""Rule learners on one score: RIPPER (Cohen, 1995) and ripple-down rules (Ridor)."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeAlias

import numpy as np

from cutline.stats.holdouts.resampling import deal
from cutline.stats.tables.counting import running_total
from cutline.stats.types import Floats, Mask

# Real data stop far short of these. They bound the work where huge weights make noise look real.
MAX_RULES = 30
_MAX_CONDITIONS = 30

# The defaults of Weka's JRip and Ridor.
_PRUNING_SHARE = 1 / 3
_MIN_COVER = 2
_OPTIMISATIONS = 2
_SURPLUS_BITS = 64

# The scores [start, stop) that a rule covers after each of its conditions.
Conditions: TypeAlias = tuple[tuple[int, int], ...]


class Clause(NamedTuple):
    """The scores [start, stop) are bad, or good. Depth 0 is the default."""

    start: int
    stop: int
    is_bad: bool
    depth: int


@dataclass(frozen=True, eq=False)
class Loans:
    """Sampled counts by score of the class that rules describe (hits) and of the other."""

    hits: Floats
    misses: Floats
    hit_weight: float
    miss_weight: float

    def flipped(self) -> "Loans":
        return Loans(self.misses, self.hits, self.miss_weight, self.hit_weight)

    def only(self, keep: Mask) -> "Loans":
        return replace(self, hits=self.hits * keep, misses=self.misses * keep)

    def covered_by(self, rules: list[Conditions]) -> Mask:
        covered = np.zeros(len(self.hits), dtype=bool)
        for rule in rules:
            covered[slice(*rule[-1])] = True
        return covered

    def outside(self, rules: list[Conditions]) -> "Loans":
        return self.only(~self.covered_by(rules))

    def weigh(self, span: tuple[int, int] | None = None) -> tuple[float, float]:
        part = slice(*span) if span else slice(None)
        hits, misses = float(self.hits[part].sum()), float(self.misses[part].sum())
        return hits * self.hit_weight, misses * self.miss_weight

    def split(self, rng: np.random.Generator) -> tuple["Loans", "Loans"]:
        """The growing set and the pruning set."""
        hits, misses = (deal(counts, _PRUNING_SHARE, rng) for counts in (self.hits, self.misses))
        return (
            replace(self, hits=self.hits - hits, misses=self.misses - misses),
            replace(self, hits=hits, misses=misses),
        )


def _grow(loans: Loans, rule: Conditions = ()) -> Conditions:
    """Add the condition with the best FOIL gain, until the rule covers no miss."""
    hits = running_total(loans.hits) * loans.hit_weight
    cover = hits + running_total(loans.misses) * loans.miss_weight
    start, stop = rule[-1] if rule else (0, len(loans.hits))
    while len(rule) < _MAX_CONDITIONS and stop - start > 1:
        inner = slice(start + 1, stop)
        kept_hits = np.concatenate([hits[inner] - hits[start], hits[stop] - hits[inner]])
        kept = np.concatenate([cover[inner] - cover[start], cover[stop] - cover[inner]])
        precision = (hits[stop] - hits[start] + 1) / (cover[stop] - cover[start] + 1)
        gains = kept_hits * np.log2((kept_hits + 1) / (kept + 1) / precision)
        best = int(gains.argmax())
        if gains[best] <= 1e-9 * kept_hits[best] or kept_hits[best] < _MIN_COVER:
            break
        keeps_safer, offset = divmod(best, stop - start - 1)
        cut = start + 1 + offset
        start, stop = (cut, stop) if keeps_safer else (start, cut)
        rule += ((start, stop),)
    return rule


def _prune(rule: Conditions, loans: Loans, *, by_accuracy: bool) -> Conditions:
    """Drop the final conditions that do not help on the pruning set."""
    counts = [loans.weigh(span) for span in rule]
    worth = [hit - miss if by_accuracy else (hit + 1) / (hit + miss + 2) for hit, miss in counts]
    return rule[: int(np.argmax(worth)) + 1] if rule else rule


def _mostly_right(rule: Conditions, loans: Loans) -> bool:
    hits, misses = loans.weigh(rule[-1]) if rule else (0, 0)
    return hits > misses


def _subset_bits(size: float, chosen: float, chance: float) -> float:
    chance = min(max(chance, 1e-15), 1 - 1e-15)
    return -chosen * math.log2(chance) - (size - chosen) * math.log2(1 - chance)


def _description_length(rules: list[Conditions], loans: Loans) -> float:
    """The bits to send the rules, and then the loans that they get wrong (Quinlan, 1995)."""
    possible = 2 * len(loans.hits)
    bits = 0.0
    for conditions in map(len, rules):
        count_bits = math.log2(conditions)
        count_bits += 2 * math.log2(count_bits) if conditions > 1 else 0
        # Halved, since conditions on one score are largely redundant.
        bits += (count_bits + _subset_bits(possible, conditions, conditions / possible)) / 2

    covered = loans.covered_by(rules)
    caught, false_alarms = loans.only(covered).weigh()
    missed, cleared = loans.only(~covered).weigh()
    inside, outside = caught + false_alarms, missed + cleared
    hit_share, errors = (caught + missed) / (inside + outside), false_alarms + missed
    if inside > outside:
        chances = hit_share * errors / inside, missed / outside if outside else 0
    else:
        chances = false_alarms / inside if inside else 0, (1 - hit_share) * errors / outside
    bits += _subset_bits(inside, false_alarms, chances[0])
    return bits + _subset_bits(outside, missed, chances[1]) + math.log2(inside + outside + 1)


def _cover(rules: list[Conditions], loans: Loans, rng: np.random.Generator) -> list[Conditions]:
    """Add rules for the hits that are left, until one is mostly wrong or costs too many bits."""
    shortest = _description_length(rules, loans)
    while len(rules) < MAX_RULES:
        left = loans.outside(rules)
        growing, pruning = left.split(rng)
        rule = _prune(_grow(growing), pruning, by_accuracy=False)
        if not _mostly_right(rule, left):
            break
        length = _description_length([*rules, rule], loans)
        if length > shortest + _SURPLUS_BITS:
            break
        rules, shortest = [*rules, rule], min(shortest, length)
    return rules


def _compress(rules: list[Conditions], loans: Loans) -> list[Conditions]:
    """Delete, last first, each rule that does not pay for its own description."""
    for index in reversed(range(len(rules))):
        others = rules[:index] + rules[index + 1 :]
        if _description_length(others, loans) <= _description_length(rules, loans):
            rules = others
    return rules


def _optimise(rules: list[Conditions], loans: Loans, rng: np.random.Generator) -> list[Conditions]:
    """Try a replacement and a revision of each rule, and keep what describes the loans best."""
    for index in range(len(rules)):
        before, rule, after = rules[:index], rules[index], rules[index + 1 :]
        growing, pruning = loans.outside(before).split(rng)
        pruning = pruning.outside(after)
        rivals = (_prune(_grow(growing, stem), pruning, by_accuracy=True) for stem in ((), rule))
        variants = [[*before, variant, *after] for variant in (rule, *rivals) if variant]
        rules = min(variants, key=lambda v: _description_length(_useful(v, index), loans))
    return rules


def _useful(rules: list[Conditions], index: int) -> list[Conditions]:
    """Without the later rules that the one at `index` has swallowed."""
    start, stop = rules[index][-1]
    later = [rule for rule in rules[index + 1 :] if rule[-1][0] < start or rule[-1][1] > stop]
    return rules[: index + 1] + later


def _rarer_class(bads: Loans) -> tuple[Loans, bool]:
    """Rules describe the lighter class, and the bads when the classes are balanced."""
    bad_weight, good_weight = bads.weigh()
    return (bads, True) if bad_weight <= good_weight * (1 + 1e-9) else (bads.flipped(), False)


def ripper(bads: Loans, rng: np.random.Generator) -> list[Clause]:
    loans, is_bad = _rarer_class(bads)
    rules = _cover([], loans, rng)
    for _ in range(_OPTIMISATIONS):
        rules = _compress(_cover(_optimise(rules, loans, rng), loans, rng), loans)
    default = Clause(0, len(loans.hits), not is_bad, 0)
    return [default, *(Clause(*rule[-1], is_bad, 1) for rule in rules)]


def ridor(bads: Loans, rng: np.random.Generator) -> list[Clause]:
    """A default, its exceptions by incremental reduced-error pruning, then theirs in turn."""
    loans, is_bad = _rarer_class(bads)
    clauses = [Clause(0, len(loans.hits), not is_bad, 0)]

    def add_exceptions(parent: Clause, left: Loans) -> None:
        while len(clauses) <= MAX_RULES:
            growing, pruning = left.split(rng)
            rule = _prune(_grow(growing), pruning, by_accuracy=True)
            if not (_mostly_right(rule, pruning) and _mostly_right(rule, left)):
                return
            start, stop = max(rule[-1][0], parent.start), min(rule[-1][1], parent.stop)
            clauses.append(Clause(start, stop, not parent.is_bad, parent.depth + 1))
            add_exceptions(clauses[-1], left.only(left.covered_by([rule])).flipped())
            left = left.outside([rule])

    add_exceptions(clauses[0], loans)
    return clauses


def flagged(clauses: list[Clause]) -> Mask:
    """The scores called bad. The first exception that covers a score decides it."""
    is_bad = np.full(clauses[0].stop, clauses[0].is_bad)
    # What is still open to an exception of the current clause at each depth.
    open_to = {0: np.ones(len(is_bad), dtype=bool)}
    for clause in clauses[1:]:
        taken = np.zeros(len(is_bad), dtype=bool)
        taken[clause.start : clause.stop] = True
        taken &= open_to[clause.depth - 1]
        open_to[clause.depth - 1] &= ~taken
        open_to[clause.depth] = taken
        is_bad[taken] = clause.is_bad
    return is_bad
