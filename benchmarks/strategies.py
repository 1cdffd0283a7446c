"""Every strategy on simulated books whose true risk is known.

Run as `python -m benchmarks.strategies [--harder] [--seeds N] [--first-seed N]`.
"""

import argparse
from dataclasses import dataclass
from itertools import product

import numpy as np

from cutline.policy.backtest.run import replay
from cutline.policy.book.book import Book
from cutline.policy.months import format_month, month_of
from cutline.policy.scorecard.settings import Costs, Scorecard
from cutline.simulation import World, default_timing, normal_shares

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


MAIN = [Scenario(*row) for row in product(("stable", "slow drift", "shock"), SIZES, TIMINGS)]
HARDER = [
    *(Scenario("stable", accounts, "rising", history=0) for accounts in (100, 500)),
    *(
        Scenario(path, accounts, "rising")
        for path in ("noisy", "curved", "recession", "cycle", "late reporting")
        for accounts in SIZES
    ),
    *(Scenario(path, n, "rising", (12,)) for path in ("slow drift", "shock") for n in SIZES),
]


def make_world(scenario: Scenario, card: Scorecard, random: np.random.Generator) -> World:
    """Log odds of 3.4 at the mean score, rising by 1 for each standard deviation, then a path."""
    since = np.arange(HISTORY + COSTED + HORIZON) - HISTORY
    level, slope = np.full(len(since), 3.4), np.ones(len(since))
    z = (card.bands.midpoints - MEAN) / DEVIATION
    way, onset = random.choice([-1, 1]), random.integers(6, 30)
    bend, stress = 0.0, None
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
            bend = way * 0.12
        case "recession":
            stress = np.where((since >= onset) & (since < onset + 18), 2.0, 1.0)
        case "cycle":
            level = level + 0.4 * np.sin(2 * np.pi * (since / 60 + random.random()))
        case "late reporting":
            # The year's risk stays as it was, but new cohorts show it later.
            powers = np.where(since[:-HORIZON] >= onset, 3.5, TIMINGS[scenario.timing])
            timing = np.array([default_timing(HORIZON, power) for power in powers])
    log_odds = (level[:, None] + slope[:, None] * z + bend * z**2)[:-HORIZON]
    shares = normal_shares(card.bands, MEAN, DEVIATION)
    return World(card.bands, FIRST, shares, log_odds, timing, stress)


def run(scenario: Scenario, seed: int) -> tuple[dict[str, float], int]:
    """Each strategy's saving in true expected cost, and how often `adaptive` moved."""
    ratio = RATIOS[seed % len(RATIOS)]
    card = Scorecard(
        direction="higher_is_safer",
        band_edges=tuple(float(edge) for edge in range(450, 851, 10)),
        start_month=format_month(START),
        costs=Costs(lost_profit=1, default_loss=ratio),
    )
    world = make_world(scenario, card, np.random.default_rng([seed, 1]))

    def cost(month, cutoff):
        accepted, p_bad = card.bands.accepted(cutoff), world.p_bad(month)
        return world.shares @ ((1 - accepted) * (1 - p_bad) + ratio * accepted * p_bad)

    # Static starts at the true optimum, so no strategy gains by mending a poor start.
    best = min(map(card.bands.at_level, card.bands.levels), key=lambda c: cost(START, c))
    card = card.model_copy(update={"initial_cutoff": best.score})
    cohorts = world.draw(scenario.accounts, seed, scenario.horizons)
    book = Book(card.bands, (c for c in cohorts if c.month >= START - scenario.history))
    replays = replay(card, book, START + COSTED - 1)
    totals = {name: sum(cost(*held) for held in r.cutoffs.items()) for name, r in replays.items()}
    moves = sum(review.status == "published" for review in replays["adaptive"].reviews)
    return {name: 1 - total / totals["static"] for name, total in totals.items()}, moves


def print_table(scenarios: list[Scenario], seeds: range) -> None:
    names = [*PAPER[1:], "adaptive"]
    columns = ["Book", "Accounts", "Default rate", *names, "Lead", "Worst", "Moves"]
    print("|", " | ".join(columns), "|\n|" + " --- |" * 3 + " ---: |" * (len(columns) - 3))
    for scenario in scenarios:
        runs = [run(scenario, seed) for seed in seeds]
        savings = {name: 100 * np.array([s[name] for s, _ in runs]) for name in runs[0][0]}
        lead = savings["adaptive"] - savings[max(PAPER, key=lambda name: savings[name].mean())]
        cells = [
            scenario.path
            + (", full horizon only" if scenario.horizons else "")
            + ("" if scenario.history else ", no history"),
            f"{scenario.accounts:,}",
            scenario.timing,
            *(f"{savings[name].mean():+.2f}" for name in names),
            f"{lead.mean():+.2f} ± {1.96 * lead.std(ddof=1) / np.sqrt(len(runs)):.2f}",
            f"{savings['adaptive'].min():+.2f}",
            f"{np.mean([moves for _, moves in runs]):.1f}",
        ]
        print("|", " | ".join(cells), "|", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--harder", action="store_true", help="books that break its assumptions")
    parser.add_argument("--seeds", type=int, default=30)
    parser.add_argument("--first-seed", type=int, default=1000)
    arguments = parser.parse_args()
    seeds = range(arguments.first_seed, arguments.first_seed + arguments.seeds)
    print_table(HARDER if arguments.harder else MAIN, seeds)


if __name__ == "__main__":
    main()
