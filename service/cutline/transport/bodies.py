"""Reading a request's body within its limits."""

import asyncio
import zlib
from collections.abc import AsyncIterator, Iterator
from typing import Any

from fastapi import Request
from pydantic_core import from_json
from starlette.requests import ClientDisconnect

from cutline import limits
from cutline.errors import InputError, TooLargeError, TooSlowError, UnsupportedError
from cutline.limits import JsonLimit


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
        try:
            async with asyncio.timeout(limits.BODY_PAUSE_SECONDS):
                message = await request.receive()
        except TimeoutError:
            raise TooSlowError(f"the body paused for {limits.BODY_PAUSE_SECONDS} seconds") from None
        if message["type"] == "http.disconnect":
            raise ClientDisconnect
        chunk, more = message.get("body", b""), message.get("more_body", False)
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


async def read_body(request: Request, limit: int) -> bytes:
    return b"".join([chunk async for chunk in body_chunks(request, limit)])


async def read_json_text(request: Request, limit: JsonLimit) -> bytes:
    return json_text(await read_body(request, limit.size), limit)


def json_text(body: bytes, limit: JsonLimit) -> bytes:
    """The body, ready to be parsed in bounded memory."""
    # Every value follows one of these marks. Counting those inside strings too does no harm.
    if len(body) > limit.values and sum(map(body.count, b",[{")) > limit.values:
        raise TooLargeError(f"the body has more than this route's limit of {limit.values:,} values")
    return strip_mark(body)


def parse_json(body: bytes) -> Any:
    try:
        return from_json(body)
    except ValueError as error:
        raise InputError(f"the body is not valid JSON: {error}") from None


def strip_mark(body: bytes) -> bytes:
    """Windows tools begin UTF-8 with a byte-order mark, which JSON parsers refuse."""
    return body.removeprefix(b"\xef\xbb\xbf")


def too_large(limit: int) -> TooLargeError:
    return TooLargeError(f"the body is larger than this route's limit, {limit // limits.MIB:,} MiB")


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
