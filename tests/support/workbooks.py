"""A workbook's cells, read from its XML and not by the code that wrote it."""

import io
from xml.etree import ElementTree
from zipfile import ZipFile


def sheets_in(workbook):
    """Each sheet's rows by their headings. A formula or a link anywhere is a failure."""
    with ZipFile(io.BytesIO(workbook)) as parts:

        def part(name):
            return ElementTree.fromstring(parts.read(f"xl/{name}.xml"))

        texts = ["".join(item.itertext()) for item in part("sharedStrings")]
        found = {}
        for place, sheet in enumerate(part("workbook").iterfind(".//{*}sheet"), 1):
            page = part(f"worksheets/sheet{place}")
            assert page.find(".//{*}f") is None
            assert page.find(".//{*}hyperlink") is None
            headings, *rows = (
                {cell.get("r").rstrip("0123456789"): _value(cell, texts) for cell in row}
                for row in page.iterfind(".//{*}row")
            )
            found[sheet.get("name")] = [{headings[at]: v for at, v in r.items()} for r in rows]
    return found


def _value(cell, texts):
    value = cell.findtext("{*}v")
    return texts[int(value)] if cell.get("t") == "s" else float(value)
