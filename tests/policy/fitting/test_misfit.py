from dataclasses import replace

import pytest

from cutline.policy.fitting.misfit import misfit_warning
from cutline.policy.strategies.definitions import outlook_of
from tests.policy.books import FIRST, book_of, card_with, world_of


def warning_for(world, accounts, seed=0):
    card = card_with()
    return misfit_warning(
        outlook_of(card, book_of(world.draw(accounts, seed, [12])), FIRST, 12, card.fit)
    )


@pytest.mark.parametrize("accounts", [1000, 1_000_000])
def test_a_straight_book_is_hardly_ever_said_to_bend(accounts):
    assert sum(bool(warning_for(world_of([3.4]), accounts, seed)) for seed in range(100)) <= 1


def test_a_bend_that_moves_the_cutoff_is_named_with_the_better_cutoff():
    world = world_of([3.4])
    bent = replace(
        world, log_odds=world.log_odds + 0.35 * ((world.bands.midpoints - 630) / 70) ** 2 - 0.45
    )
    true = world.bands.lower[bent.p_bad(FIRST) > 1 / 21].max() + 20
    assert warning_for(bent, 200_000).endswith(f"to about {true:g}")
