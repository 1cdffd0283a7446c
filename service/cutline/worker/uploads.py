"""A large body on disk, as a task process opens it."""

import shutil
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from python_multipart import create_form_parser
from python_multipart.exceptions import FormParserError
from python_multipart.multipart import Field, File

from cutline import limits
from cutline.errors import InputError
from cutline.json_bodies import json_text, parse_json, strip_mark, too_large

_MOST_FIELDS = 200


@dataclass(frozen=True)
class Upload:
    path: Path
    content_type: str = ""
    # From the query string and form fields, as text.
    options: list[tuple[str, str]] = field(default_factory=list)
    # A form's second file, for a report or a new scorecard.
    applications: Path | None = None

    def json(self) -> dict[str, Any] | None:
        """None for a file. The bytes decide, since callers often send the wrong Content-Type."""
        with self.path.open("rb") as stream:
            if not strip_mark(stream.read(1024)).lstrip().startswith(self._json_openings()):
                return None
        if self.path.stat().st_size > limits.BULK_JSON.size:
            raise too_large(limits.BULK_JSON.size)
        parsed = parse_json(json_text(self.path.read_bytes(), limits.BULK_JSON))
        if not isinstance(parsed, dict):
            raise InputError("body: must be a JSON object")
        if len(parsed) > _MOST_FIELDS:
            raise InputError(f"body: it has more than {_MOST_FIELDS} fields")
        return parsed

    def _json_openings(self) -> tuple[bytes, ...]:
        return (b"{", b"[") if "json" in self.content_type.lower() else (b"{",)


def unpack(upload: Upload, *, with_applications: bool = False) -> Upload:
    """Of a multipart form, the part named `file`, with the other fields as options."""
    if not upload.content_type.lower().startswith("multipart/"):
        if upload.path.stat().st_size == 0:
            raise InputError("the body is empty: send JSON or a file")
        return upload
    path, options, files = upload.path.with_name("file"), list(upload.options), list[File]()
    parts = {b"file": path} | (
        {b"applications": path.with_name("applications")} if with_applications else {}
    )

    def on_field(part: Field) -> None:
        name, value = (
            text.decode(errors="replace") for text in (part.field_name or b"", part.value or b"")
        )
        options.append((name, value))
        if len(options) > _MOST_FIELDS:
            raise InputError(f"the form has more than {_MOST_FIELDS} fields")

    def on_file(part: File) -> None:
        files.append(part)
        if part.field_name not in parts or len({f.field_name for f in files}) < len(files):
            raise InputError("the form must have one file, in the part named `file`")

    config = {"UPLOAD_DIR": str(path.parent), "UPLOAD_DELETE_TMP": False}
    try:
        headers = {"Content-Type": upload.content_type.encode("latin-1")}
        parser = create_form_parser(headers, on_field, on_file, config)
        with upload.path.open("rb") as stream:
            while chunk := stream.read(limits.MIB):
                parser.write(chunk)
        parser.finalize()
        if b"file" not in (part.field_name for part in files):
            raise InputError("the form has no complete file in a part named `file`")
        for part in files:
            part.file_object.seek(0)
            with parts[part.field_name or b""].open("wb") as target:
                shutil.copyfileobj(part.file_object, target)
    except FormParserError as error:
        raise InputError(f"the multipart body is malformed: {error}") from None
    finally:
        for part in files:
            part.close()
    # A browser sends an empty part for a file that was not chosen.
    has_second = any(f.field_name != b"file" and (f.size or f.file_name) for f in files)
    return Upload(path, "", options, parts[b"applications"] if has_second else None)
