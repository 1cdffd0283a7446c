"""What a user may say about a file, and what the reader says back. Imports no Polars."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Literal, TypeAlias, TypeVar

from pydantic import Field

from cutline import limits
from cutline.errors import InputError
from cutline.policy.book.schedule import RateBasis, TermUnit
from cutline.policy.fields import LINE_PATTERN, Horizon, MonthText, Record, ShortText
from cutline.policy.scorecard.grades import GradeList

DecimalMark: TypeAlias = Literal["point", "comma"]
DateOrder: TypeAlias = Literal["dmy", "mdy", "ymd"]
Format: TypeAlias = Literal["csv", "xlsx", "parquet", "sas7bdat"]
SkipReason: TypeAlias = Literal[
    "above_header", "empty", "totals", "footnote", "heading", "repeated_header", "other_segment"
]

SEPARATOR_PATTERN = r'^(comma|semicolon|tab|pipe|space|whitespace|[^0-9A-Za-z"\r\n\x00])$'
# Among outcomes, this names the empty cell.
BLANK = "(blank)"
# As id_column, this says that every row is a loan of its own.
NO_ID = "none"

Values = Annotated[str, Field(min_length=1, max_length=2000, pattern=LINE_PATTERN)]


class RowOptions(Record):
    """What rows mean, in a file or in JSON."""

    as_of: MonthText | None = Field(
        None,
        description="The last month that the extract covers. It replaces months_observed. With "
        "neither, it is the latest month that the dates show.",
    )
    horizon_months: Horizon | None = Field(
        None,
        description="The horizon of flags or counts that have no column for it. In a search, the "
        "age at which loans are judged; younger ones are left out.",
    )
    no_default_value: ShortText | None = Field(
        None, description="What stands for no default among dates or durations, such as 0."
    )
    default_lag_months: int | None = Field(
        None,
        ge=-limits.HORIZON_MONTHS,
        le=limits.HORIZON_MONTHS,
        description="Added to the default date or duration: 4, say, for the last payment's date.",
    )
    grades: GradeList | None = Field(
        None,
        description="Letter grades, safest first and joined by commas, where their order is not "
        "plain. A scorecard has its own.",
    )
    bad_days_past_due: int | None = Field(
        None, ge=1, le=9999, description="A loan is bad from so many days past due: by default, 90."
    )


class ReadOptions(RowOptions):
    """How to read a file. Each is needed only where the file does not settle it."""

    month_column: ShortText | None = Field(
        None, description="Column of the month or date of scoring, or of opening."
    )
    score_column: ShortText | None = Field(None, description="Column of scores.")
    bad_column: ShortText | None = Field(
        None,
        description="Column of each loan's flag or status. Beside a date or a duration, it says "
        "on which rows that is a default.",
    )
    bad_value: Values | None = Field(
        None,
        description="The outcome that means bad, such as Charged Off, or several joined by |. "
        "Every other outcome is good, unless good_value is given too.",
    )
    good_value: Values | None = Field(
        None, description=f"The outcomes that mean good. {BLANK} names the empty cell."
    )
    exclude_value: Values | None = Field(
        None, description="The outcomes whose loans are set aside and counted, such as Cancelled."
    )
    default_date_column: ShortText | None = Field(
        None, description="Column of the date on which a loan went bad, empty if it has not."
    )
    months_to_default_column: ShortText | None = Field(
        None, description="Column of months from scoring to default, empty if there was none."
    )
    months_observed_column: ShortText | None = Field(
        None, description="Column of months from scoring to the date of the extract."
    )
    profit_column: ShortText | None = Field(
        None,
        description="Column of a loan's net cash over its life, empty while it is open.",
    )
    amount_column: ShortText | None = Field(None, description="Column of the sum lent.")
    rate_column: ShortText | None = Field(
        None, description="Column of the interest rate: 13.5%, 13.5 or 0.135."
    )
    rate_basis: RateBasis | None = Field(
        None,
        description="How the rate is quoted: yearly (the default), monthly, effective (a compound "
        "APR) or flat (on the sum lent).",
    )
    term_column: ShortText | None = Field(
        None, description="Column of the loan's length: 36, 3 years, 26 weeks or 14 days."
    )
    term_unit: TermUnit | None = Field(
        None, description="The unit of terms that name none. Weeks are paid weekly."
    )
    maturity_date_column: ShortText | None = Field(
        None, description="Column of the date of the last payment due, in place of a term."
    )
    frequency_column: ShortText | None = Field(
        None,
        description="Column of how often each loan pays, such as weekly. A term with no unit then "
        "counts payments.",
    )
    fee_column: ShortText | None = Field(
        None, description="Column of what you receive on booking, from the borrower or a merchant."
    )
    balloon_column: ShortText | None = Field(
        None, description="Column of the principal due at the end: all of it, if interest only."
    )
    instalment_column: ShortText | None = Field(
        None, description="Column of the regular payment, against which the terms are checked."
    )
    closed_date_column: ShortText | None = Field(
        None,
        description="Column of the date on which a loan was repaid, empty while it is open. Beside "
        "a status, it may be the default date's column too.",
    )
    loss_column: ShortText | None = Field(
        None, description="Column of what a default lost, net of recoveries."
    )
    recovery_column: ShortText | None = Field(
        None, description="Column of recoveries, where the losses are gross."
    )
    cure_date_column: ShortText | None = Field(
        None, description="Column of the date on which a default was made good."
    )
    refinances_column: ShortText | None = Field(
        None, description="Column of the id of the loan that an unscored one replaced."
    )
    decision_column: ShortText | None = Field(
        None, description="Column of decisions, in a file that holds declined applicants too."
    )
    declined_value: Values | None = Field(
        None, description="The decisions on which no loan was booked, joined by |."
    )
    weight_column: ShortText | None = Field(None, description="Column of each loan's weight.")
    holdout_column: ShortText | None = Field(
        None, description="Column that marks the rows set aside to judge by: 1/0 or test/train."
    )
    holdout_value: Values | None = Field(
        None, description="What marks a row as held out, such as 2024H2, or several joined by |."
    )
    id_column: ShortText | None = Field(
        None,
        description=f"Column of loan ids. Rows that share one are one loan; with {NO_ID}, each row "
        "is a loan.",
    )
    report_month_column: ShortText | None = Field(
        None, description="Column of the month that a row reports on, in an account table."
    )
    days_past_due_column: ShortText | None = Field(None, description="Column of days past due.")
    horizon_months_column: ShortText | None = Field(
        None, description="Column of the months after which the outcome was taken, or on book."
    )
    band_lower_column: ShortText | None = Field(
        None, description="Column of bands, as lower edges or as labels such as 600-619."
    )
    goods_column: ShortText | None = Field(None, description="Column of counts of goods.")
    bads_column: ShortText | None = Field(None, description="Column of counts of bads.")
    accounts_column: ShortText | None = Field(
        None, description="Column of counts of goods and bads together, in place of goods."
    )
    mean_score_column: ShortText | None = Field(None, description="Column of bands' mean scores.")
    applications_column: ShortText | None = Field(
        None, description="Column of counts of applications."
    )
    where: Values | None = Field(
        None, description="COLUMN:VALUE keeps one segment of the file, such as product:card."
    )
    header: Values | None = Field(
        None, description="Headings for a file that has none, joined by commas: score,,bad."
    )
    encoding: ShortText | None = Field(None, description="Encoding of a CSV, such as cp1251.")
    separator: str | None = Field(
        None,
        pattern=SEPARATOR_PATTERN,
        description="What separates the cells of a CSV: comma, semicolon, tab, pipe, space, "
        "whitespace or the character itself.",
    )
    decimal_mark: DecimalMark | None = Field(
        None, description="With point, 1,234 is over a thousand; with comma, 1.234 is."
    )
    date_order: DateOrder | None = Field(
        None, description="Order of day, month and year in dates such as 03/04/2024."
    )
    time_zone: ShortText | None = Field(
        None,
        description="Your own zone, such as Europe/London, where times are stored in UTC. With "
        "UTC, they keep their dates.",
    )
    sheet: ShortText | None = Field(None, description="Name of the sheet of a workbook.")


Options = TypeVar("Options", bound=RowOptions)


def to_keep(options: ReadOptions) -> dict[str, Any] | None:
    """The options as a scorecard's setting `reading`."""
    return options.model_dump(mode="json", exclude_none=True, exclude={"as_of"}) or None


def kept_options(reading: Mapping[str, Any] | None) -> ReadOptions:
    """A newer release may have kept options that this one does not know."""
    return ReadOptions.model_validate(reading or {}, extra="ignore")


def with_grades(options: Options, grades: tuple[str, ...] | None) -> Options:
    """With a scorecard's own grades."""
    if options.grades not in (None, grades):
        raise InputError("grades: they differ from the scorecard's own, so leave them out")
    return options.model_copy(update={"grades": grades})


class Status(Record):
    """One value of the column of outcomes."""

    value: str = Field(description=f"As the file writes it. {BLANK} is the empty cell.")
    rows: int
    taken_as: Literal["bad", "good", "excluded", "unknown"]
    sounds_bad: bool = Field(description="Whether it reads like a default, or like long arrears.")
    is_doubtful: bool = Field(description="It sounds bad, and was counted as good.")


class StatusError(InputError):
    """The options do not settle which statuses are bad. A form can offer `statuses` to tick."""

    def __init__(self, message: str, column: str = "", statuses: Sequence[Status] = ()) -> None:
        super().__init__(message)
        self.column, self.statuses = column, list(statuses)


class LayoutError(InputError):
    """The options do not fit the file's format or its headings."""


class Reading(Record):
    """How a file was read."""

    format: Format = Field(description="csv stands for any delimited text.")
    gzip: bool = False
    zip_member: str | None = Field(None, description="The file's name inside a zip archive.")
    encoding: str | None = None
    separator: str | None = None
    sheet: str | None = None
    header_row: int | None = Field(None, description="Null where the file has no such row.")
    decimal_mark: DecimalMark | None = Field(None, description="Null where it did not matter.")
    date_order: DateOrder | None = Field(None, description="Null where it did not matter.")
    columns: dict[str, str] = Field(description="The heading of the column used for each field.")
    grades: list[str] | None = Field(
        None, description="Safest first. The last scores 1, and each safer one a point more."
    )
    features: list[str] = Field([], description="Headings of the columns used as features.")
    ignored_columns: list[str] = []
    statuses: list[Status] = Field(
        [], description="Each value of the column of outcomes, commonest first."
    )
    rows_read: int
    rows_skipped: dict[SkipReason, int] = {}
    left_out: dict[str, int] = Field(
        {}, description="Loans that a search set aside, by reason. A receipt has its own count."
    )
    notes: list[str] = []
