"""Answers that are files."""

from collections.abc import Iterator

from fastapi.responses import StreamingResponse


class CsvResponse(StreamingResponse):
    media_type = "text/csv"

    def __init__(self, lines: Iterator[str], status_code: int = 200, *, filename: str) -> None:
        disposition = f'attachment; filename="{filename}"'
        super().__init__(lines, status_code, {"Content-Disposition": disposition})
