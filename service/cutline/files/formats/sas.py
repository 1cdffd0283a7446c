"""SAS data sets, which pyreadstat turns into Parquet.

It runs in a process of its own, because its C parser can crash or spin on a damaged file.
"""

import json
import subprocess
import sys
from dataclasses import replace
from datetime import date
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from cutline import limits
from cutline.errors import TooLargeError, UnsupportedError
from cutline.files.formats.grid import Grid
from cutline.files.formats.parquet import read_parquet
from cutline.files.headings.layout import Row, Wanted

_CHILD = Path(__file__).with_name("sas_child.py")
_SECONDS, _BYTES_A_SECOND = 30, limits.MIB


def read_sas(path: Path, wanted: Wanted) -> Grid:
    if find_spec("pyreadstat") is None:
        raise UnsupportedError(
            "the file is a SAS data set: install the extra cutline[sas], or send CSV"
        )
    names, rows, row_bytes = _ask(path, {}, path.stat().st_size)
    layout = wanted.layout(Row(0, names))
    Grid(layout, wanted.options, {}).check_size(rows)
    if rows * row_bytes > limits.FILE_BYTES:
        raise TooLargeError(f"the file expands to more than {limits.FILE_BYTES:,} bytes")
    with TemporaryDirectory(prefix="cutline-") as folder:
        plain, used = Path(folder) / "plain", [names[at] for at in layout.used]
        _ask(path, {"columns": used, "rows": rows, "target": str(plain)}, rows * row_bytes)
        grid = read_parquet(plain, wanted)
    return replace(grid, facts={"format": "sas7bdat"}, epoch=date(1960, 1, 1))


def _ask(path: Path, request: dict[str, Any], size: int) -> Any:
    try:
        child = subprocess.run(
            # -P keeps this folder's numbers.py from hiding the standard library's.
            [sys.executable, "-P", _CHILD, path.absolute()],
            input=json.dumps(request).encode(),
            capture_output=True,
            timeout=_SECONDS + size / _BYTES_A_SECOND,
            check=True,
        )
    except subprocess.SubprocessError as error:
        raise ValueError("pyreadstat failed") from error
    return json.loads(child.stdout)
