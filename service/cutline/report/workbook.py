"""The report as a workbook. It works nothing out: `sheets` says which figure goes where."""

import io
from typing import Any

from cutline.report.results import Report
from cutline.report.sheets import Sheet, sheets

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"

# In characters, and in points.
_NARROWEST, _WIDEST, _LINE = 10, 90, 15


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
    table = [[column.value(row) for column in sheet.columns] for row in sheet.rows]
    for row, cells in enumerate(table, 1):
        # LibreOffice does not heighten a row for text that wraps.
        if (longest := max(map(_length, cells))) > _WIDEST:
            page.set_row(row, _LINE * (longest // (_WIDEST - _NARROWEST) + 1))
    for at, column in enumerate(sheet.columns):
        values = [cells[at] for cells in table]
        is_text = any(isinstance(value, str) for value in values)
        side = "left" if is_text else "right"
        shared = {"text_wrap": True, "align": side, "valign": "top", "indent": 1}
        style = workbook.add_format(shared | {"num_format": column.format})
        page.set_column(
            at, at, min(max(_NARROWEST, *map(_length, [column.heading, *values])), _WIDEST)
        )
        page.write_string(0, at, column.heading, workbook.add_format(shared | {"bold": True}))
        for row, value in enumerate(values, 1):
            # By type, since `write` would make a formula or a link of some text.
            if isinstance(value, str):
                page.write_string(row, at, value.encode(errors="replace").decode(), style)
            elif value is not None:
                page.write_number(row, at, value, style)


def _length(value: object) -> int:
    return len(f"{value:,.2f}" if isinstance(value, float) else str(value)) + 3
