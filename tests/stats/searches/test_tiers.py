from itertools import combinations, pairwise
from math import log

import numpy as np
import pytest

from cutline import stats
from cutline.errors import InputError
from cutline.stats.searches import tiers
from cutline.stats.searches.tiers import best_tiers


def brute_force(goods, bads, count, min_share, most_declined=1):
    """The likelihood of each allowed set of cuts."""
    total, found = sum(goods) + sum(bads), {}
    for inner in combinations(range(1, len(goods)), count - 1):
        cuts = (0, *inner, len(goods))
        parts = [(sum(goods[a:b]), sum(bads[a:b])) for a, b in pairwise(cuts)]
        falls = all(b1 * g2 > b2 * g1 for (g1, b1), (g2, b2) in pairwise(parts))
        large = all(g + b >= min_share * total for g, b in parts)
        if falls and large and sum(parts[0]) <= most_declined * total:
            found[cuts] = sum(n * log(n / sum(part)) for part in parts for n in part if n)
    return found


def table_of(goods, bads, sign=1):
    direction = "higher_is_safer" if sign > 0 else "higher_is_riskier"
    return stats.count_table(
        sign * np.arange(len(goods)), goods=goods, bads=bads, direction=direction
    )


@pytest.mark.parametrize("seed", range(60))
def test_the_tiers_are_those_of_a_brute_force_search(seed):
    random = np.random.default_rng(seed)
    scores, count = random.integers(4, 13), int(random.integers(2, 6))
    goods = random.integers(1, 40, scores).tolist()
    bads = (random.poisson(np.linspace(8, 1, scores)) + (np.arange(scores) == 0)).tolist()
    share, declined = random.choice([0, 0.05, 0.15]), random.choice([1, 1, 0.5])
    table, limit = (
        table_of(goods, bads, (-1) ** seed),
        stats.Constraints(min_acceptance_rate=1 - declined),
    )
    allowed = {k: brute_force(goods, bads, k, share, declined) for k in range(2, count + 2)}
    if not allowed[count]:
        most = max((k for k in range(2, count) if allowed[k]), default=1)
        with pytest.raises(InputError, match=f"The most that can is {most}\\."):
            best_tiers(table, count, share, limit)
        return
    found = best_tiers(table, count, share, limit)
    best = pytest.approx(max(allowed[count].values()))
    assert found.best.log_likelihood == best
    assert allowed[count][tuple(found.best.cuts)] == best
    more = max(allowed[count + 1].values(), default=None)
    assert (found.one_more and found.one_more.log_likelihood) == pytest.approx(more)
    assert (found.candidates, found.shortfall_bound) == (None, 0)


@pytest.mark.parametrize(
    ("count", "share", "why"),
    [(5, 0, "only 4 distinct scores"), (3, 0.4, "more than all of them"), (4, 0, "rate falling")],
)
def test_a_count_that_cannot_be_met_says_why(count, share, why):
    with pytest.raises(InputError, match=why):
        best_tiers(table_of([10, 10, 10, 10], [6, 3, 3, 1]), count, share)


@pytest.mark.parametrize("is_smooth", [False, True])
@pytest.mark.parametrize(("count", "share"), [(2, 0.05), (3, 0.05), (5, 0.01), (5, 0.15), (8, 0.1)])
def test_a_long_table_is_within_its_bound_of_trying_every_cut(monkeypatch, count, share, is_smooth):
    chance = 1 / (1 + np.exp(np.linspace(0.5, 4, 700) ** 1.2))
    bads = 30 * chance if is_smooth else np.random.default_rng(count).binomial(30, chance)
    table = table_of(30 - bads, bads)
    exact = best_tiers(table, count, share)
    monkeypatch.setattr(tiers, "_EXACT_SCORES", 400)
    found = best_tiers(table, count, share)
    assert (exact.candidates, found.candidates < 700) == (None, True)
    lost = exact.best.log_likelihood - found.best.log_likelihood
    assert -1e-9 <= lost <= found.shortfall_bound + 1e-9
    assert lost < 1e-4 * (exact.best.log_likelihood - exact.one_tier_log_likelihood)
    if share < 0.1 and not is_smooth:
        assert found.shortfall_bound == 0
