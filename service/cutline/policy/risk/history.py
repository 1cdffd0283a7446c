"""A tape of loans with terms, summed to what the risk model and the cash flows need."""

import base64
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Annotated, Any, Self

import numpy as np
from pydantic import PlainSerializer, PlainValidator

from cutline.policy.book.offers import Lending
from cutline.policy.risk.at_risk import AtRisk
from cutline.stats.types import Floats, Ints


@dataclass(frozen=True, eq=False)
class Losses:
    """Sums over the defaults whose loss is known. A row is one band's, in one month of default."""

    month: Ints
    count: Floats
    lost: Floats
    # [row, unpaid_months]: the balance after the last instalment that was paid.
    owed: Floats
    # [row]: the sums of lost x lost, lost x owed and owed x owed, which give the share's error.
    products: Floats
    # None where a row holds every band.
    band: Ints | None = None


@dataclass(frozen=True, eq=False)
class ToDate:
    """What the loans had come to when the tape ended. Each is [vintage, band], as in `Lending`."""

    income: Floats
    # The balance summed over the years, on which funding and servicing are paid.
    balance_years: Floats
    lost: Floats
    # The loans that defaulted, were repaid or fell due.
    ended: Floats


@dataclass(frozen=True, eq=False)
class LoanHistory:
    """It holds no loan, and can be read as it stood in any month."""

    # That at which the tape's cohorts were counted.
    horizon: int
    has_closing_dates: bool
    at_risk: AtRisk
    lending: Lending
    losses: Losses
    # What was doubted of the tape, which holds for all advice that rests on it.
    cautions: Sequence[str] = ()
    # None in a tape that an earlier release stored.
    to_date: ToDate | None = None

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, LoanHistory) and _packed(self) == _packed(other))

    def __hash__(self) -> int:
        return hash(self.at_risk.defaults.tobytes())

    def last_ages(self, term: Floats) -> Floats:
        return last_ages(term, self.horizon)

    @classmethod
    def read(cls, stored: Any) -> Self:
        if isinstance(stored, cls):
            return stored
        try:
            parts = {"at_risk": AtRisk, "lending": Lending, "losses": Losses}
            parts |= {"to_date": ToDate} if stored.get("to_date") else {}
            unpacked = {name: _unpacked(kind, stored[name]) for name, kind in parts.items()}
            return _unpacked(cls, stored | unpacked)  # type: ignore[no-any-return]
        except (AttributeError, KeyError, TypeError, zlib.error) as error:
            raise ValueError("it is not a tape's counts as this release stores them") from error


def last_ages(term: Floats, horizon: int) -> Floats:
    """The age up to which a loan can default. A short loan's default is dated after its term."""
    return np.maximum(term, horizon + 1)


def _packed(value: Any) -> Any:
    """As JSON. Arrays are mostly zeros, and compress to a fiftieth."""
    if isinstance(value, np.ndarray):
        data = base64.b64encode(zlib.compress(value.tobytes(), 1)).decode()
        return {"type": value.dtype.str, "shape": value.shape, "zlib": data}
    if isinstance(value, LoanHistory | AtRisk | Lending | Losses | ToDate):
        return {field.name: _packed(getattr(value, field.name)) for field in fields(value)}
    return list(value) if isinstance(value, tuple) else value


def _unpacked(kind: Any, stored: Mapping[str, Any]) -> Any:
    def value(packed: Any) -> Any:
        if not isinstance(packed, dict):
            return packed
        data = zlib.decompress(base64.b64decode(packed["zlib"]))
        return np.frombuffer(data, packed["type"]).reshape(packed["shape"])

    return kind(**{f.name: value(stored[f.name]) for f in fields(kind) if f.name in stored})


StoredHistory = Annotated[LoanHistory, PlainValidator(LoanHistory.read), PlainSerializer(_packed)]
