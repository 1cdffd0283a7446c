"""uvicorn's HTTP protocol, with the limit on headers that it lacks."""

from uvicorn.protocols.http.httptools_impl import STATUS_LINE, HttpToolsProtocol

from cutline import limits
from cutline.api.problems import problem
from cutline.transport.bodies import BODY_HAS_ARRIVED

# Closing a socket with unread data resets it, and the caller would never see the refusal.
_LINGER_SECONDS = 2


class LimitedHeaders(HttpToolsProtocol):
    """Counts the bytes since a request last made progress, so trailers are limited too."""

    _room = limits.HEADER_BYTES

    def data_received(self, data: bytes) -> None:
        start = 0
        while start < len(data) and self._room and not self.transport.is_closing():
            piece = data[start : start + self._room]
            start += len(piece)
            self._room -= len(piece)
            super().data_received(piece)
            if not self._room:
                self._refuse()

    def on_headers_complete(self) -> None:
        self._room = limits.HEADER_BYTES
        super().on_headers_complete()

    def on_body(self, body: bytes) -> None:
        self._room = limits.HEADER_BYTES
        super().on_body(body)

    def on_message_complete(self) -> None:
        self._room = limits.HEADER_BYTES
        self.scope[BODY_HAS_ARRIVED] = True  # type: ignore[literal-required]
        super().on_message_complete()

    def _refuse(self) -> None:
        detail = f"the request line and headers are over {limits.HEADER_BYTES // 1024} KiB"
        self.logger.warning("a request was refused: %s", detail)
        if self.transport.is_closing() or (self.cycle and not self.cycle.response_complete):
            # Another answer is under way, and this one cannot be put in the middle of it.
            self.transport.close()
            return
        refusal = problem(431, detail, {"Connection": "close"})
        headers = b"".join(b"%s: %s\r\n" % header for header in refusal.raw_headers)
        self.transport.write(STATUS_LINE[431] + headers + b"\r\n" + refusal.body)
        self.transport.write_eof()
        self.loop.call_later(_LINGER_SECONDS, self.transport.close)
