"""The test share: which near misses it accepts, and what that is expected to cost."""

from hashlib import blake2b

from pydantic import Field

from cutline.policy.appraisal.figures import Figures
from cutline.policy.book.applicants import Mix
from cutline.policy.fields import Record
from cutline.policy.scorecard.bands import Bands, Cutoff
from cutline.policy.scorecard.settings import TestShare
from cutline.stats.types import Floats


class TestShareCost(Record):
    """What a test share costs in a year. The risk of scores never booked is extrapolated."""

    accepts_per_year: float
    bad_rate: float | None
    cost_per_year: float = Field(description="Negative where these loans should make money.")
    mix: Mix


def is_drawn(share: TestShare, key: bytes, ticket: str) -> bool:
    """Whether the test share accepts this ticket. A higher rate keeps all those drawn before."""
    digest = blake2b(ticket.encode(errors="replace"), key=key, digest_size=8).digest()
    return int.from_bytes(digest) < share.rate * 2**64


def near_misses(share: TestShare, bands: Bands, cutoff: Cutoff) -> Floats:
    """The part of each band that the test share draws from."""
    return bands.accepted(_reach(share, bands, cutoff)) - bands.accepted(cutoff)


def _reach(share: TestShare, bands: Bands, cutoff: Cutoff) -> Cutoff:
    score = cutoff.score
    return cutoff if score is None else Cutoff(score - bands.sign * share.points, None)


def yearly_cost(share: TestShare, cutoff: Cutoff, figures: Figures) -> TestShareCost | None:
    """Prices a test share. None without a valuation, or while no near miss is known."""
    reach = _reach(share, figures.card.bands, cutoff)
    swap, mix = figures.swap_set(cutoff, reach), figures.mix
    if mix is None or swap.saving_per_year is None or (mix.source == "accounts" and not swap.share):
        return None
    return TestShareCost(
        accepts_per_year=share.rate * mix.per_year * (swap.share or 0),
        bad_rate=swap.bad_rate,
        cost_per_year=-share.rate * swap.saving_per_year,
        mix=mix,
    )
