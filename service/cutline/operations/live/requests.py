"""What an admin sends to control the live cutoff."""

from pydantic import Field

from cutline.operations.periods import Time
from cutline.policy.fields import Reason, Record
from cutline.policy.scorecard.grades import ScoreOrGrade


class Explained(Record):
    reason: Reason = Field(examples=["Agreed by the credit committee"])


class Adoption(Explained):
    cutoff: ScoreOrGrade = Field(examples=[680])


class Override(Adoption):
    expires_at: Time | None = Field(None, examples=[None])


class Rollback(Explained):
    publication_id: int = Field(strict=True, ge=1, lt=2**31, examples=[1])
    expires_at: Time | None = Field(None, examples=[None])


class Verdict(Record):
    reason: Reason | None = None
