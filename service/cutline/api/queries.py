"""What paths and query strings may hold."""

from typing import Annotated

from fastapi import Path
from pydantic import Field

from cutline import limits
from cutline.policy.fields import NAME_PATTERN, Record, ShortText
from cutline.store.pages import Paging

ScorecardName = Annotated[str, Path(pattern=NAME_PATTERN, examples=["cards"])]
RecordId = Annotated[int, Path(ge=1, lt=2**31)]


class PageQuery(Record):
    limit: int = Field(100, ge=1, le=limits.PAGE_ITEMS)
    after: ShortText | None = Field(None, description="The `next` of the page before.")

    @property
    def paging(self) -> Paging:
        return Paging(self.limit, self.after)
