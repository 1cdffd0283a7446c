"""Reading a request's body within its limits."""

import asyncio
import zlib
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from fastapi import Request
from starlette.requests import ClientDisconnect

from cutline import limits
from cutline.errors import InputError, TooSlowError, UnsupportedError
from cutline.json_bodies import json_text, too_large
from cutline.limits import JsonLimit
from cutline.worker.uploads import Upload
from cutline.worker.worker import Worker

# A mark that the server puts in a request's scope. It spares each decision a timer.
BODY_HAS_ARRIVED = "cutline.body_has_arrived"


async def body_chunks(request: Request, limit: int) -> AsyncIterator[bytes]:
    """The body, unzipped if it was sent so. `limit` holds both as sent and as unzipped."""
    headers = request.headers
    if int(headers.get("content-length", 0)) > limit:
        raise too_large(limit)
    encoding = headers.get("content-encoding", "identity").lower()
    if encoding not in ("identity", "gzip"):
        raise UnsupportedError("Content-Encoding: only gzip is supported")
    unzipper = _Unzipper(limit) if encoding == "gzip" else None

    received, more = 0, True
    while more:
        chunk, more = await _next_chunk(request)
        received += len(chunk)
        if received > limit:
            raise too_large(limit)
        if unzipper is None:
            yield chunk
            continue
        for piece in unzipper.feed(chunk, last=not more):
            yield piece
            # One chunk can unzip a thousandfold, and decisions must not wait for that.
            await asyncio.sleep(0)


async def _next_chunk(request: Request) -> tuple[bytes, bool]:
    """And whether more follow."""
    if BODY_HAS_ARRIVED in request.scope:
        message = await request.receive()
    else:
        try:
            async with asyncio.timeout(limits.BODY_PAUSE_SECONDS):
                message = await request.receive()
        except TimeoutError:
            raise TooSlowError(f"the body paused for {limits.BODY_PAUSE_SECONDS} seconds") from None
    if message["type"] == "http.disconnect":
        raise ClientDisconnect
    return message.get("body", b""), message.get("more_body", False)


async def read_body(request: Request, limit: int) -> bytes:
    headers = dict(request.scope["headers"])
    is_encoded = b"content-encoding" in headers or b"transfer-encoding" in headers
    if is_encoded or not 0 < int(headers.get(b"content-length", 0)) <= limit:
        return b"".join([chunk async for chunk in body_chunks(request, limit)])
    # The server holds a plain body to its stated length. This spares each decision a generator.
    chunks, more = [], True
    while more:
        chunk, more = await _next_chunk(request)
        chunks.append(chunk)
    return b"".join(chunks)


async def read_json_text(request: Request, limit: JsonLimit) -> bytes:
    return json_text(await read_body(request, limit.size), limit)


@asynccontextmanager
async def received(worker: Worker, request: Request) -> AsyncIterator[Upload]:
    """Holds one of the task places until the upload has been dealt with."""
    content_type = request.headers.get("content-type", "")
    limit = limits.BULK_JSON.size if "json" in content_type.lower() else limits.FILE_BYTES
    with worker.tasks.places.take(), TemporaryDirectory(prefix="cutline-") as folder:
        path = Path(folder) / "body"
        with path.open("wb") as stream:
            async for chunk in body_chunks(request, limit):
                stream.write(chunk)
        yield Upload(path, content_type, request.query_params.multi_items())


class _Unzipper:
    _PIECE_BYTES = 128 * 1024

    def __init__(self, limit: int) -> None:
        self._limit, self._size = limit, 0
        self._member = zlib.decompressobj(wbits=31)

    def feed(self, data: bytes, *, last: bool) -> Iterator[bytes]:
        while data or not self._member.eof:
            if self._member.eof:
                self._member = zlib.decompressobj(wbits=31)
            try:
                piece = self._member.decompress(data, self._PIECE_BYTES)
            except zlib.error:
                raise InputError("Content-Encoding says gzip, but the body is not") from None
            data = self._member.unused_data if self._member.eof else self._member.unconsumed_tail
            self._size += len(piece)
            if self._size > self._limit:
                raise too_large(self._limit)
            if not piece and not data:
                break
            yield piece
        if last and not self._member.eof:
            raise InputError("the gzip body is cut short")
