"""The typical loan as it was read, by which a lender can see at once if a unit is wrong."""

from pydantic import Field

from cutline.policy.costs.lgd import Lgd, lgd_of
from cutline.policy.fields import Record
from cutline.policy.months import Month
from cutline.policy.risk.history import LoanHistory
from cutline.policy.scorecard.settings import Pricing


class TypicalLoan(Record):
    """The mean of the last quarter's loans that have the commonest term."""

    amount: float
    term_months: float
    payments: int
    instalment: float
    fee: float
    balloon: float
    yearly_yield: float = Field(description="Nominal, with the fee, if all is paid when due.")
    loss_given_default: float | None = Field(description="Of the balance, over all loans.")
    loss_given_default_range: tuple[float, float] | None = Field(
        description="The least and the most among the bands now lent to, where it varies."
    )


def typical_loan(history: LoanHistory, pricing: Pricing, month: Month) -> TypicalLoan | None:
    if (offer := history.lending.offer(month - 1)) is None:
        return None
    loan, lgd = offer.typical, lgd_of(history, pricing, month)
    shares = lgd.by_band[offer.booked > 0] if isinstance(lgd, Lgd) else [0]
    return TypicalLoan(
        amount=float(loan.amount),
        term_months=float(loan.term),
        payments=int(loan.payments),
        instalment=float(loan.amount * loan.instalment),
        fee=float(loan.amount * loan.fee),
        balloon=float(loan.amount * loan.balloon),
        yearly_yield=float(loan.yearly_yield),
        loss_given_default=lgd.overall if isinstance(lgd, Lgd) else None,
        loss_given_default_range=(min(shares), max(shares)) if min(shares) < max(shares) else None,
    )
