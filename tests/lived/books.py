"""A scorecard through the API. With the costs of `cohort`, `break_even` is the cheapest cutoff."""

from datetime import UTC, datetime

from cutline.policy.months import format_month, parse_month
from tests.lived.lender import Lender
from tests.support.books import cohort, ok

NOW = parse_month("2022-01")


class Book(Lender):
    def post_months(self, break_even, last=NOW - 13, count=1):
        months = range(last - count + 1, last + 1)
        rows = [row for month in months for row in cohort(format_month(month), break_even)]
        return self.send("/outcomes", rows=rows)

    def next_month(self, month, break_even):
        self.go_to(month)
        self.post_months(break_even, month - 13)
        self.refit()

    def upload(self, loans, **options):
        return ok(
            self.http.post(f"{self.path}/outcomes", content=loans.write_csv(), params=options)
        )

    def undo(self, status=200):
        return self.send("/outcomes/undo", status, reason="a broken extract")

    @property
    def waiting(self):
        return sorted((p["kind"], p["move"]["cutoff"]) for p in self.pending)

    @property
    def standing(self):
        return self.advice, self.get("")["costs"], self.waiting, self.suspects


def following(server, strategy, break_even, months=1, **settings):
    """Started at 600, and live on the strategy's first advice."""
    custom = {"monthly": {"every_months": 1, "horizon_months": 12}}
    book = Book(server, NOW, initial_cutoff=600, live_strategy=strategy, custom_strategies=custom)
    book.post_months(break_even, count=months)
    book.refit()
    book.put(**settings)
    return book


def in_month(month):
    return datetime(month // 12, month % 12 + 1, 1, tzinfo=UTC).isoformat()
