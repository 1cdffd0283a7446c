"""Describes a SAS data set, and on request writes some of its columns as Parquet. See sas.py."""

import json
import sys
from typing import Any


def main(path: str, request: dict[str, Any]) -> None:
    import pyreadstat

    read: Any = pyreadstat.read_sas7bdat
    _, about = read(path, metadataonly=True, output_format="dict")
    if request:
        import polars as pl

        rows = request["rows"]
        frame, _ = read(path, usecols=request["columns"], row_limit=rows, output_format="polars")
        if len(frame) != rows:
            raise ValueError("rows are missing")
        # The other columns keep their places, so that the reading can list them.
        frame.select(
            frame[name] if name in frame else pl.lit(None, pl.String).alias(name)
            for name in about.column_names
        ).write_parquet(request["target"])
    row_bytes = sum(about.variable_storage_width.values())
    json.dump([about.column_names, about.number_rows, row_bytes], sys.stdout)


if __name__ == "__main__":
    main(sys.argv[1], json.load(sys.stdin))
