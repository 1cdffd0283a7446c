"""Answers that are files."""

from collections.abc import AsyncIterator, Callable

from fastapi.responses import StreamingResponse

from cutline.operations.exports import CsvPart
from cutline.store.database import Database
from cutline.worker.worker import Worker


class CsvResponse(StreamingResponse):
    media_type = "text/csv"


async def csv_download(
    worker: Worker, filename: str, part_after: Callable[[Database, str | None], CsvPart]
) -> CsvResponse:
    """Each part is built in a page process, which is free for other work while it is sent."""
    # Fetched now, so that a fault is an error status and not a cut-off file.
    first = await worker.page_processes.run(part_after, None)

    async def parts(part: CsvPart) -> AsyncIterator[bytes]:
        yield part.text
        while part.next is not None:
            part = await worker.page_processes.run(part_after, part.next)
            yield part.text

    disposition = f'attachment; filename="{filename}"'
    return CsvResponse(parts(first), headers={"Content-Disposition": disposition})
