"""Every strategy on simulated books whose true risk is known.

Run as `python -m benchmarks.strategies [main | harder | test-share] [--seeds N] [--first-seed N]`.
"""

import argparse
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from benchmarks.worlds import World, default_timing, normal_shares
from cutline.policy.backtest.replay import Replayer
from cutline.policy.book.book import Book
from cutline.policy.live.test_share import near_misses
from cutline.policy.months import format_month, month_of
from cutline.policy.scorecard.settings import Costs, Scorecard, TestShare

HISTORY, COSTED, HORIZON = 24, 60, 12
FIRST = month_of(2015, 1)
START = FIRST + HISTORY
MEAN, DEVIATION = 650, 70
RATIOS = (10, 20, 40)
PAPER = ("static", "annual", "semiannual", "annual_6m", "semiannual_6m")
SIZES = (500, 100_000)
TIMINGS = {"constant": 1.0, "rising": 2.5}


@dataclass(frozen=True)
class Scenario:
    path: str
    accounts: int
    timing: str
    horizons: tuple[int, ...] | None = None
    # Cohorts on file from before the first review.
    history: int = HISTORY
    # Points above the best cutoff at which static starts.
    too_strict: int = 0


MAIN = [Scenario(*row) for row in product(("stable", "slow drift", "shock"), SIZES, TIMINGS)]
HARDER = [
    *(Scenario("stable", accounts, "rising", history=0) for accounts in (100, 500)),
    *(
        Scenario(path, accounts, "rising")
        for path in ("noisy", "curved", "recession", "cycle", "late reporting")
        for accounts in SIZES
    ),
    *(Scenario(path, n, "rising", (12,)) for path in ("slow drift", "shock") for n in SIZES),
    *(Scenario(path, 2_000, "rising") for path in ("crisis", "wandering economy", "lumpy")),
]
TEST_SHARE = [
    *(Scenario(path, 4_000, "rising") for path in ("stable", "flatter below", "steeper below")),
    Scenario("stable", 4_000, "rising", too_strict=40),
]


def make_world(scenario: Scenario, card: Scorecard, random: np.random.Generator) -> World:
    """Log odds of 3.4 at the mean score, rising by 1 for each standard deviation, then a path."""
    since = np.arange(HISTORY + COSTED + HORIZON) - HISTORY
    level, slope = np.full(len(since), 3.4), np.ones(len(since))
    z = (card.bands.midpoints - MEAN) / DEVIATION
    way, onset = random.choice([-1, 1]), random.integers(6, 30)
    bent, stress = 0.0, None
    timing = default_timing(HORIZON, TIMINGS[scenario.timing])
    match scenario.path:
        case "slow drift":
            progress = np.maximum(since, 0) / COSTED
            level, slope = level + way * 0.8 * progress, slope - 0.3 * progress
        case "shock":
            level = level + way * 0.7 * (since >= onset)
        case "noisy":
            level = level + random.normal(0, 0.15, len(since))
        case "curved":
            bent = way * 0.12 * z**2
        case "flatter below" | "steeper below":
            # The line bends 20 points above where it would break even, and static starts there.
            kink = np.log(card.costs.default_loss) - 3.4
            bent = np.maximum(kink + 0.3 - z, 0) * (0.8 if scenario.path[0] == "f" else -0.8)
        case "recession":
            stress = np.where((since >= onset) & (since < onset + 18), 2.0, 1.0)
        case "crisis":
            stress = np.exp(np.interp(since - onset, [0, 24, 36, 72], [0, 1.2, 1.2, 0]))
        case "wandering economy":
            stress = np.exp(np.cumsum(random.normal(0, 0.07, len(since)) * (since > 0)))
        case "lumpy":
            missed = random.random(len(since)) < 0.07
            stress = np.where(missed, 0.1, random.lognormal(0, 0.15, len(since)))
        case "cycle":
            level = level + 0.4 * np.sin(2 * np.pi * (since / 60 + random.random()))
        case "late reporting":
            # The year's risk stays as it was, but new cohorts show it later.
            powers = np.where(since[:-HORIZON] >= onset, 3.5, TIMINGS[scenario.timing])
            timing = np.array([default_timing(HORIZON, power) for power in powers])
    log_odds = (level[:, None] + slope[:, None] * z + bent)[:-HORIZON]
    shares = normal_shares(card.bands, MEAN, DEVIATION)
    return World(card.bands, FIRST, shares, log_odds, timing, stress)


class Trial:
    """One seed of one scenario, whose strategies are charged their true expected cost."""

    def __init__(self, scenario: Scenario, seed: int) -> None:
        self.scenario, self.ratio = scenario, RATIOS[seed % len(RATIOS)]
        card = Scorecard(
            direction="higher_is_safer",
            band_edges=tuple(float(edge) for edge in range(450, 851, 10)),
            start_month=format_month(START),
            costs=Costs(lost_profit=1, default_loss=self.ratio),
        )
        self.world = make_world(scenario, card, np.random.default_rng([seed, 1]))
        # Static starts at the true optimum, so no strategy gains by mending a poor start.
        levels = map(card.bands.at_level, card.bands.levels)
        best = min(levels, key=lambda cutoff: self.cost(START, card.bands.accepted(cutoff)))
        if scenario.path.endswith("below"):
            best = card.bands.at_score(10 * round(65 + 7 * (np.log(self.ratio) - 3.1)))
        self.card = card.model_copy(update={"initial_cutoff": best.score + scenario.too_strict})
        cohorts = self.world.draw(scenario.accounts, seed, scenario.horizons)
        self.cohorts = [c for c in cohorts if c.month >= START - scenario.history]

    def cost(self, month: int, accepted: np.ndarray) -> float:
        p_bad = self.world.p_bad(month)
        return self.world.shares @ ((1 - accepted) * (1 - p_bad) + self.ratio * accepted * p_bad)

    def run(self, feedback: str, share: TestShare | None = None) -> tuple[dict[str, float], int]:
        """Each strategy's saving, net of any test share, and how often `adaptive` moved."""
        card, cohorts = self.card.model_copy(update={"test_share": share}), self.cohorts
        bands, static = card.bands, card.bands.accepted(card.bands.at_score(card.initial_cutoff))
        if feedback == "booked":
            cohorts = [
                replace(c, goods=c.goods * static, bads=c.bads * static, applications=c.accounts)
                if c.month < START
                else c
                for c in cohorts
            ]
        replayer = Replayer(card, Book(bands, cohorts), START + COSTED - 1, feedback)
        replays = replayer.every_strategy(START)

        def taken(cutoff):
            return bands.accepted(cutoff) + (
                share.rate * near_misses(share, bands, cutoff) if share else 0
            )

        baseline = sum(self.cost(month, static) for month in range(START, START + COSTED))
        savings = {
            name: 100 - 100 * sum(self.cost(m, taken(c)) for m, c in r.cutoffs.items()) / baseline
            for name, r in replays.items()
        }
        return savings, sum(review.status == "published" for review in replays["adaptive"].reviews)


def name_of(scenario: Scenario) -> str:
    return (
        scenario.path
        + (", full horizon only" if scenario.horizons else "")
        + ("" if scenario.history else ", no history")
        + (f", {scenario.too_strict} points too strict" if scenario.too_strict else "")
    )


def with_interval(values: np.ndarray) -> str:
    return f"{values.mean():+.2f} ± {1.96 * values.std(ddof=1) / np.sqrt(len(values)):.2f}"


def print_header(words: list[str], numbers: list[str]) -> None:
    print("|", " | ".join(words + numbers), "|")
    print("|" + " --- |" * len(words) + " ---: |" * len(numbers))


def print_table(scenarios: list[Scenario], seeds: range) -> None:
    numbers = [*PAPER[1:], "adaptive", "Worst", "Moves", "Seeing all", "Its moves"]
    print_header(["Book", "Applicants", "Default rate"], numbers)
    for scenario in scenarios:
        trials = (Trial(scenario, seed) for seed in seeds)
        booked, seeing = zip(*((t.run("booked"), t.run("all")) for t in trials), strict=True)
        savings = {name: np.array([s[name] for s, _ in booked]) for name in booked[0][0]}
        cells = [
            name_of(scenario),
            f"{scenario.accounts:,}",
            scenario.timing,
            *(f"{savings[name].mean():+.2f}" for name in PAPER[1:]),
            with_interval(savings["adaptive"]),
            f"{savings['adaptive'].min():+.2f}",
            f"{np.mean([moves for _, moves in booked]):.1f}",
            with_interval(np.array([s["adaptive"] for s, _ in seeing])),
            f"{np.mean([moves for _, moves in seeing]):.1f}",
        ]
        print("|", " | ".join(cells), "|", flush=True)


def print_test_share(seeds: range) -> None:
    shares = [TestShare(rate=0.02, points=30), TestShare(rate=0.1, points=60)]
    print_header(
        ["Book"], ["adaptive", *(f"{s.rate:.0%} within {s.points:g} adds" for s in shares)]
    )
    for scenario in TEST_SHARE:
        trials = (Trial(scenario, seed) for seed in seeds)
        runs = [
            [t.run("booked", share)[0]["adaptive"] for share in (None, *shares)] for t in trials
        ]
        without, *tested = np.array(runs).T
        cells = [with_interval(without), *(with_interval(each - without) for each in tested)]
        print("|", " | ".join([name_of(scenario), *cells]), "|", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "table", nargs="?", choices=["main", "harder", "test-share"], default="main"
    )
    parser.add_argument("--seeds", type=int, default=15)
    parser.add_argument("--first-seed", type=int, default=1000)
    arguments = parser.parse_args()
    seeds = range(arguments.first_seed, arguments.first_seed + arguments.seeds)
    if arguments.table == "test-share":
        print_test_share(seeds)
    else:
        print_table(HARDER if arguments.table == "harder" else MAIN, seeds)


if __name__ == "__main__":
    main()
