"""The report as a workbook. It works nothing out: `sheets` says which figure goes where."""

import io
from collections.abc import Sequence
from typing import Any

from cutline.report.results import Report
from cutline.report.sheets import Sheet, sheets

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"

_NARROWEST, _WIDEST = 13, 90


def report_xlsx(report: Report) -> bytes:
    # Imported late, since most reports are pages.
    from xlsxwriter import Workbook

    file = io.BytesIO()
    with Workbook(file, {"in_memory": True}) as workbook:
        for sheet in sheets(report):
            if sheet.rows:
                _write(workbook, sheet)
    return file.getvalue()


def _write(workbook: Any, sheet: Sheet) -> None:
    page = workbook.add_worksheet(sheet.name)
    page.freeze_panes(1, 1)
    page.set_landscape()
    page.fit_to_pages(1, 0)
    for at, column in enumerate(sheet.columns):
        values = [column.value(row) for row in sheet.rows]
        is_text = any(isinstance(value, str) for value in values)
        shared = {"text_wrap": True, "align": "left" if is_text else "right", "valign": "top"}
        style = workbook.add_format(shared | {"num_format": column.format})
        page.set_column(at, at, _width(values))
        page.write_string(0, at, column.heading, workbook.add_format(shared | {"bold": True}))
        for row, value in enumerate(values, 1):
            # By type, since `write` would make a formula or a link of some text.
            if isinstance(value, str):
                page.write_string(row, at, value.encode(errors="replace").decode(), style)
            elif isinstance(value, bool):
                page.write_boolean(row, at, value, style)
            elif value is not None:
                page.write_number(row, at, value, style)


def _width(values: Sequence[object]) -> int:
    lengths = (len(f"{v:,.2f}" if isinstance(v, float) else str(v)) + 2 for v in values)
    return min(max(_NARROWEST, *lengths), _WIDEST)
