"""What a loan earns, costs and still owes, by how and when it ends."""

from dataclasses import dataclass

from cutline.policy.book.schedule import Schedule
from cutline.policy.scorecard.settings import Pricing
from cutline.stats.types import Floats, Ints


@dataclass(frozen=True, eq=False)
class Flows:
    """A loan's sums up to its end."""

    # Interest and the fee.
    income: Floats
    # Funding, servicing and the cost of booking it.
    costs: Floats

    @property
    def margin(self) -> Floats:
        return self.income - self.costs


@dataclass(frozen=True, eq=False)
class Cash:
    """What a loan has made in all once it ends at some age."""

    if_repaid: Flows
    # Before its loss, which is a share of what it `owed`.
    if_default: Flows
    owed: Floats


def cash_at(age: Ints, loans: Schedule, pricing: Pricing) -> Cash:
    """A loan earns its fee, and the interest in the instalments that it pays.

    It costs funding and servicing on its balance until it ends.
    """

    def flows(paid: Floats, in_arrears: Floats | float = 0) -> Flows:
        months = loans.balance_months(paid)
        carried = loans.amount * (months + in_arrears) * pricing.carrying_rate / 12
        income = loans.amount * (loans.fee + months * loans.rate / 12)
        return Flows(income, carried + pricing.cost_per_loan)

    paid = loans.paid_before_default(age, pricing.unpaid_months)
    owed = loans.owed_after(paid)
    if_default = flows(paid, (age - paid * loans.period) * owed)
    return Cash(flows(loans.paid_before_repayment(age)), if_default, loans.amount * owed)
