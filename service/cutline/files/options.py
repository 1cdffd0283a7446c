"""What a user may say about a file, and what the reader says back. Imports no Polars."""

from typing import Literal, TypeAlias

from pydantic import Field

from cutline.policy.fields import Record, ShortText

Separator: TypeAlias = Literal["comma", "semicolon", "tab", "pipe"]
DecimalMark: TypeAlias = Literal["point", "comma"]
DateOrder: TypeAlias = Literal["dmy", "mdy", "ymd"]
Format: TypeAlias = Literal["csv", "xlsx", "parquet"]
SkipReason: TypeAlias = Literal["above_header", "empty", "totals", "footnote"]


class ReadOptions(Record):
    """How to read a file. Each is needed only where the file does not settle it."""

    month_column: ShortText | None = Field(None, description="Column of the month of scoring.")
    score_column: ShortText | None = Field(None, description="Column of scores.")
    bad_column: ShortText | None = Field(None, description="Column of each loan's outcome.")
    weight_column: ShortText | None = Field(None, description="Column of each loan's weight.")
    goods_column: ShortText | None = Field(None, description="Column of counts of goods.")
    bads_column: ShortText | None = Field(None, description="Column of counts of bads.")
    band_lower_column: ShortText | None = Field(
        None, description="Column of bands, as lower edges or as labels such as 600-619."
    )
    horizon_months_column: ShortText | None = Field(
        None, description="Column of the months after which the outcome was taken."
    )
    months_to_default_column: ShortText | None = Field(
        None, description="Column of months from scoring to default, empty if there was none."
    )
    months_observed_column: ShortText | None = Field(
        None, description="Column of months from scoring to the date of the extract."
    )
    mean_score_column: ShortText | None = Field(None, description="Column of bands' mean scores.")
    applications_column: ShortText | None = Field(
        None, description="Column of counts of applications."
    )
    holdout_column: ShortText | None = Field(
        None, description="Column that marks the rows set aside to judge by: 1/0 or test/train."
    )
    bad_value: ShortText | None = Field(
        None,
        description="The outcome that means bad, such as Charged Off, or several joined by |. "
        "Every other outcome is good.",
    )
    encoding: ShortText | None = Field(None, description="Encoding of a CSV, such as cp1251.")
    separator: Separator | None = Field(None, description="What separates the cells of a CSV.")
    decimal_mark: DecimalMark | None = Field(
        None, description="With point, 1,234 is over a thousand; with comma, 1.234 is."
    )
    date_order: DateOrder | None = Field(
        None, description="Order of day, month and year in dates such as 03/04/2024."
    )
    sheet: ShortText | None = Field(None, description="Name of the sheet of a workbook.")


class Reading(Record):
    """How a file was read."""

    format: Format = Field(description="csv stands for any delimited text.")
    gzip: bool = False
    encoding: str | None = None
    separator: Separator | None = None
    sheet: str | None = None
    header_row: int | None = Field(None, description="Null for Parquet, which has no such row.")
    decimal_mark: DecimalMark | None = Field(None, description="Null where it did not matter.")
    date_order: DateOrder | None = Field(None, description="Null where it did not matter.")
    columns: dict[str, str] = Field(description="The heading of the column used for each field.")
    features: list[str] = Field([], description="Headings of the columns used as features.")
    ignored_columns: list[str] = []
    rows_read: int
    rows_skipped: dict[SkipReason, int] = {}
    notes: list[str] = []
