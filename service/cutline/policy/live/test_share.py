"""The test share: which near misses it accepts, and what that is expected to cost."""

from hashlib import blake2b

import numpy as np
from pydantic import Field

from cutline.policy.book.applicants import Mix
from cutline.policy.fields import Record
from cutline.policy.fitting.outlook import Outlook
from cutline.policy.scorecard.bands import Bands, Cutoff
from cutline.policy.scorecard.settings import TestShare
from cutline.stats.types import Floats


class TestShareCost(Record):
    """For the lender's own yearly volume. The risk of scores never booked is extrapolated."""

    accepts_per_year: float
    bad_rate: float | None
    cost_per_year: float = Field(description="Negative where these loans should make money.")
    mix: Mix

    def __str__(self) -> str:
        return (
            f"the test share should accept {self.accepts_per_year:,.0f} more applicants a year, "
            f"at an expected cost of {self.cost_per_year:,.0f}"
        )


def is_drawn(share: TestShare, key: bytes, ticket: str) -> bool:
    """The same ticket always draws the same, and a higher rate keeps all who were drawn before."""
    digest = blake2b(ticket.encode(errors="replace"), key=key, digest_size=8).digest()
    return int.from_bytes(digest) < share.rate * 2**64


def near_misses(share: TestShare, bands: Bands, cutoff: Cutoff) -> Floats:
    """The part of each band that the test share draws from."""
    if cutoff.score is None:
        return np.zeros(len(bands))
    reach = Cutoff(cutoff.score - bands.sign * share.points, None)
    return bands.accepted(reach) - bands.accepted(cutoff)


def yearly_cost(share: TestShare, cutoff: Cutoff, outlook: Outlook) -> TestShareCost | None:
    """None while only booked accounts are known, and none of them is a near miss."""
    mix, near = outlook.mix, outlook.shares * near_misses(share, outlook.bands, cutoff)
    if mix is None or (mix.source == "accounts" and not near.any()):
        return None
    accepts = share.rate * mix.per_year * near
    return TestShareCost(
        accepts_per_year=float(accepts.sum()),
        bad_rate=float(near @ outlook.p_bad / near.sum()) if near.any() else None,
        cost_per_year=-float(accepts @ outlook.profit),
        mix=mix,
    )
