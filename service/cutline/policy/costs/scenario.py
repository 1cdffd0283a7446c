"""A supposed change in defaults, funding or price, under which loans are valued."""

from dataclasses import dataclass
from typing import Annotated

from pydantic import Field

from cutline.policy.fields import Record

LEAST_MULTIPLE, MOST_MULTIPLE = 0.01, 100.0

_Multiple = Annotated[float, Field(ge=LEAST_MULTIPLE, le=MOST_MULTIPLE)]
_Change = Annotated[float, Field(ge=-0.5, le=0.5)]


@dataclass(frozen=True)
class Scenario:
    # Of the hazard of default, at every age.
    default_multiple: float = 1
    # Added to the yearly rates.
    funding_change: float = 0
    rate_change: float = 0
    # Of what each default loses.
    loss_multiple: float = 1

    def __str__(self) -> str:
        changes = {"funding": self.funding_change, "price": self.rate_change}
        parts = [f"defaults \N{MULTIPLICATION SIGN} {self.default_multiple:g}"]
        parts *= self.default_multiple != 1
        parts += [
            f"{name} {'up' if change > 0 else 'down'} {100 * abs(change):g} "
            + ("point" if abs(change) == 0.01 else "points")
            for name, change in changes.items()
            if change
        ]
        return ", ".join(parts).capitalize() or "As expected"


EXPECTED = Scenario()


class ScenarioOptions(Record):
    default_multiple: _Multiple | None = Field(
        None, description="Suppose so many times the defaults: 1.5 is half as many again."
    )
    funding_change: _Change | None = Field(
        None, description="Suppose dearer funding: 0.02 is two points a year. It needs terms."
    )
    rate_change: _Change | None = Field(
        None, description="Suppose a change of price, likewise, with the same borrowers."
    )

    @property
    def scenario_options(self) -> dict[str, float]:
        return self.model_dump(include=set(ScenarioOptions.model_fields), exclude_none=True)

    @property
    def scenario(self) -> Scenario:
        return Scenario(**self.scenario_options)
