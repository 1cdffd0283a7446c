"""Logs as one JSON object a line, so that users' text can never pass for another entry."""

import logging
import sys
from contextvars import ContextVar
from datetime import UTC, datetime

from pydantic_core import to_json

request_id: ContextVar[str | None] = ContextVar("request_id", default=None)


def log_line(level: str, message: str, **fields: object) -> str:
    entry = {"time": datetime.now(UTC), "level": level, "message": message, **fields}
    return to_json(entry, fallback=str).decode()


class _JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        fields: dict[str, object] = {"logger": record.name, **getattr(record, "fields", {})}
        if current := request_id.get():
            fields["request_id"] = current
        if record.exc_info:
            fields["traceback"] = _encodable(self.formatException(record.exc_info))
        return log_line(record.levelname.lower(), _encodable(record.getMessage()), **fields)


def _encodable(text: str) -> str:
    return text.encode(errors="backslashreplace").decode()


def configure_logging(level: str) -> None:
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(_JsonFormatter())
    # Libraries stay at warning: at debug some of them print bodies and statements.
    logging.basicConfig(handlers=[handler], level=logging.WARNING, force=True)
    logging.getLogger("cutline").setLevel(level.upper())
    logging.getLogger("uvicorn.error").setLevel(
        max(logging.INFO, logging.getLogger("cutline").level)
    )
    # It logs a caller's malformed form as an error, with bytes of the body. The caller is told.
    logging.getLogger("python_multipart").setLevel(logging.CRITICAL)
    logging.captureWarnings(True)
