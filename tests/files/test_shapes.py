"""One book, written in every shape that lenders keep."""

import random
from collections import Counter
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st

from cutline.errors import InputError
from cutline.policy.book.tally import tally
from cutline.policy.months import format_month, month_of
from cutline.policy.scorecard.bands import Bands

EDGES = (300, 600, 680, 850)
START, END = month_of(2021, 11), month_of(2023, 2)
AGES = (3, 6, 12)


class Loan(NamedTuple):
    id: str
    month: int
    score: int
    # The age at which it defaults or is repaid. It may be yet to come.
    ends: int
    defaults: bool

    @property
    def age(self):
        return END - self.month

    @property
    def status(self):
        return "Current" if self.ends > self.age else "Charged Off" if self.defaults else "Repaid"

    @property
    def band(self):
        return max(edge for edge in EDGES[:-1] if edge <= self.score)

    def bad_by(self, age):
        return int(self.defaults and self.ends <= min(age, self.age))

    def day(self, age):
        return f"{format_month(self.month + age)}-{self.score % 28 + 1:02d}"


def by_hand(book):
    cells = Counter()
    for loan in book:
        for age in (age for age in AGES if age <= loan.age):
            cells[loan.month, age, loan.band, loan.bad_by(age)] += 1
    return cells


def shapes(book):
    """Name, header, rows and options."""
    status = {"bad_column": "status", "bad_value": "Charged Off"}
    tape = [(x, (x.id, x.day(0), x.score), x.bad_by(99), min(x.ends, x.age)) for x in book]
    months = [(x, start, age) for x, start, _, last in tape for age in range(1, last + 1)]
    as_of = {"as_of": format_month(END)}
    yield (
        "duration",
        "id month score months_to_default months_observed",
        [(*start, last if bad else "", x.age) for x, start, bad, last in tape],
        {},
    )
    yield (
        "zero for never",
        "id month score months_to_default",
        [(*start, last * bad) for _, start, bad, last in tape],
        as_of | {"no_default_value": "0"},
    )
    yield (
        "duration and event",
        "id month score time event",
        [(*start, last, bad) for _, start, bad, last in tape],
        {"months_to_default_column": "time", "bad_column": "event"},
    )
    yield (
        "default date",
        "id month score default_date",
        [(*start, x.day(last) if bad else "") for x, start, bad, last in tape],
        as_of,
    )
    yield (
        "closing date",
        "id month score status closed",
        [
            (*start, x.status, "" if x.status == "Current" else x.day(last))
            for x, start, _, last in tape
        ],
        as_of | status | {"default_date_column": "closed"},
    )
    yield (
        "last payment",
        "id month score status paid",
        [(*start, x.status, x.day(last - bad)) for x, start, bad, last in tape],
        status | {"default_date_column": "paid", "default_lag_months": 1},
    )
    yield (
        "stacked extracts",
        "id month score default_date",
        [
            (*start, x.day(last) if x.bad_by(x.age - lag) else "")
            for x, start, _, last in tape
            for lag in (0, 4)
        ],
        as_of,
    )
    yield (
        "flags",
        "month score horizon_months bad",
        [(*start[1:], age, x.bad_by(age)) for x, start, *_ in tape for age in AGES if age <= x.age],
        {},
    )
    yield (
        "checkpoints",
        "id month score horizon_months bad",
        [(*start, age, x.bad_by(age)) for x, start, *_ in tape for age in AGES if age <= x.age],
        {},
    )
    yield (
        "months on book",
        "id month score horizon_months bad",
        [(*start, age, x.bad_by(age)) for x, start, age in months],
        {},
    )
    yield (
        "days past due",
        "account_id month score report_month days_past_due",
        [(*start, x.day(age), 90 if x.bad_by(age) else age % 3 * 30) for x, start, age in months],
        {},
    )
    cells = by_hand(book)
    keys = {key[:3] for key in cells}
    yield (
        "bands",
        "month horizon band goods bads",
        [
            (format_month(m), age, band, cells[m, age, band, 0], cells[m, age, band, 1])
            for m, age, band in keys
        ],
        {},
    )
    sizes = Counter((x.month, x.band) for x in book)
    yield (
        "gains",
        "month horizon band accounts bads",
        [
            (format_month(m), age, band, sizes[m, band], cells[m, age, band, 1])
            for m, age, band in keys
        ],
        {},
    )
    yield (
        "triangle",
        "month band accounts M3 M6 M12",
        [
            (
                format_month(m),
                band,
                size,
                *(cells[m, age, band, 1] if m + age <= END else "" for age in AGES),
            )
            for (m, band), size in sizes.items()
        ],
        {},
    )


loans = st.tuples(
    st.integers(START, END - 1), st.integers(300, 850), st.integers(1, 30), st.booleans()
)


@settings(
    derandomize=True,
    deadline=None,
    max_examples=10,
    phases=[Phase.generate],
    suppress_health_check=list(HealthCheck),
)
@given(st.lists(loans, min_size=5, max_size=40), st.sampled_from(",;\t~"), st.integers())
def test_every_shape_of_one_book_gives_the_same_cohorts(outcomes, scores, drawn, separator, seed):
    # One is still open, so that every shape shows when the extract was taken, and one is bad.
    always = [(START, 700, 99, False), (START, 500, 7, True)]
    book = [Loan(f"A{n}", *loan) for n, loan in enumerate([*always, *drawn])]
    expected = by_hand(book)
    at_12 = [
        sum(n for (_, age, _, bad), n in expected.items() if (age, bad) == (12, b)) for b in (0, 1)
    ]
    for name, header, rows, options in shapes(book):
        random.Random(seed).shuffle(rows)
        text = "".join(separator.join(map(str, row)) + "\n" for row in [header.split(), *rows])
        found = Counter()
        for cohort in tally(
            Bands(EDGES, "higher_is_safer"), 12, outcomes(text, **options)[0]
        ).cohorts:
            for bad, by_band in enumerate((cohort.goods, cohort.bads)):
                for band, count in zip(EDGES, by_band, strict=False):
                    found[cohort.month, cohort.horizon_months, band, bad] += count * (
                        cohort.horizon_months in AGES
                    )
        assert +found == expected, name

        if len({loan.band for loan in book if loan.age >= 12}) > 1:
            sample, _ = scores(text, horizon_months=12, **options)
            flags = hasattr(sample, "bad")
            searched = (
                [(1 - sample.bad).sum(), sample.bad.sum()]
                if flags
                else [sample.goods.sum(), sample.bads.sum()]
            )
            assert searched == at_12, name


@pytest.mark.parametrize(
    ("header", "offered"),
    [
        (
            "ListingKey,LoanOriginationDate,CreditScoreRangeUpper,CreditScoreRangeLower,LoanStatus,ClosedDate",
            "month_column=LoanOriginationDate score_column=CreditScoreRangeLower "
            "default_date_column=ClosedDate bad_column=LoanStatus",
        ),
        (
            ",".join(
                [
                    *(f"x{n}" for n in range(40)),
                    "verification_status,last_fico_range_low,issue_d,loan_status,fico_range_low,last_pymnt_d",
                ]
            ),
            "month_column=issue_d score_column=fico_range_low default_date_column=last_pymnt_d "
            "bad_column=loan_status",
        ),
        (
            "loan_id,Open Date,Bureau Score,Snapshot,DPD",
            "month_column='Open Date' score_column='Bureau Score' days_past_due_column=DPD "
            "report_month_column=Snapshot",
        ),
        ("month,horizon,band,Total,bads", "accounts_column=Total"),
        (
            "LoanDate,ProbabilityOfDefault,Status,DefaultDate",
            "month_column=LoanDate score_column=ProbabilityOfDefault",
        ),
    ],
    ids=["status and closing date", "wide", "account table", "gains", "probability"],
)
def test_a_file_that_lacks_columns_is_offered_the_options_that_would_read_it(
    outcomes, header, offered
):
    with pytest.raises(InputError) as raised:
        outcomes(header + "\n" + "1," * header.count(",") + "1\n")
    assert f"Likeliest: {offered}. " in str(raised.value)
    assert "goods_column" not in str(raised.value)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("month,score,bad\nQ1,600,1\nQ2,700,0\n", {}),
        ("score,bad,profit\n600,1,high\n700,0,low\n", {}),
        ("month,score,bad,months_to_default\n2024-01,600,1,20\n2024-01,700,0,\n", {}),
        ("id,score,bad\n1,600,1\n1,700,0\n", {"id_column": "none"}),
    ],
)
def test_a_search_of_flags_is_not_upset_by_columns_that_it_can_do_without(scores, text, options):
    assert scores(text, **options)[0].bad.tolist() == [1, 0]
