"""Telling a file's format from its bytes, and reporting damage in the user's terms."""

import gzip
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO
from xml.parsers.expat import ExpatError
from zipfile import BadZipFile

import polars as pl

from cutline import limits
from cutline.errors import CutlineError, InputError, TooLargeError, UnsupportedError
from cutline.files.formats.archives import expand, only_member, open_zip
from cutline.files.formats.delimited import read_delimited
from cutline.files.formats.grid import Grid
from cutline.files.formats.workbook import read_workbook, workbook_part
from cutline.files.headings.layout import Wanted
from cutline.files.options import LayoutError, ReadOptions
from cutline.files.wording import printable

_GZIP = b"\x1f\x8b"
_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_SAS = b"\0" * 12 + b"\xc2\xea\x81\x60"
_OF_TEXT = ("encoding", "separator")
_OTHER_FORMATS = {
    _GZIP: "compressed twice",
    b"\xd0\xcf\x11\xe0": "an old Excel workbook (xls), or one with a password",
    b"%PDF": "a PDF",
    b"\x28\xb5\x2f\xfd": "compressed with zstd",
    b"\xfd7zXZ": "compressed with xz",
    b"BZh9": "compressed with bzip2",
    b"7z\xbc\xaf": "a 7z archive",
    b"ARROW1": "an Arrow file",
    b"PARE\x15": "encrypted Parquet",
    b"SQLite format": "a SQLite database",
    b"HEADER RECORD*******": "a SAS transport file",
    **dict.fromkeys([b"<?xml", b"<!DOCTYPE", b"<!doctype", b"<html", b"<table"], "XML or HTML"),
    **dict.fromkeys([b'{"', b"[{", b"{\n", b"[\n", b"{\r", b"[\r"], "JSON"),
}
# What the decoders raise on bytes that are not what their format promises.
_DAMAGE = (
    *(BadZipFile, ExpatError, zlib.error, EOFError, OSError, RuntimeError),
    *(ValueError, LookupError, TypeError, OverflowError),
    *(pl.exceptions.PolarsError, pl.exceptions.PanicException),
)


def read_grid(path: Path, wanted: Wanted) -> Grid:
    if path.stat().st_size > limits.FILE_BYTES:
        raise TooLargeError(f"the file is larger than {limits.FILE_BYTES:,} bytes")
    if not _start(path).startswith(_GZIP):
        return _read_plain(path, wanted)
    with gzip.open(path) as source:
        grid = _read_packed(source, "gzip", wanted)
    grid.facts["gzip"] = True
    return grid


def _start(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(32)


def _read_packed(source: IO[bytes] | gzip.GzipFile, kind: str, wanted: Wanted) -> Grid:
    def read(size: int) -> bytes:
        # A full disk is not the file's fault, so only the reading counts as damage.
        with _damage(kind):
            return source.read(size)

    with TemporaryDirectory(prefix="cutline-") as folder:
        plain = Path(folder) / "plain"
        expand(read, plain)
        return _read_plain(plain, wanted, packed=True)


def _read_plain(path: Path, wanted: Wanted, *, packed: bool = False) -> Grid:
    start = _start(path)
    if start.startswith(_ZIP):
        return _read_zip(path, wanted, packed=packed)
    if start.startswith(b"PAR1") and not start[4:5].decode("latin-1").isprintable():
        _refuse_options(wanted.options, "Parquet", *_OF_TEXT, "sheet", "header")
        # Imported late, since Arrow takes a tenth of a second that a CSV has no need of.
        from cutline.files.formats.parquet import read_parquet

        with _damage("Parquet"):
            return read_parquet(path, wanted)
    if start.startswith(_SAS):
        _refuse_options(wanted.options, "a SAS data set", *_OF_TEXT, "sheet", "header")
        from cutline.files.formats.sas import read_sas

        with _damage("SAS"):
            return read_sas(path, wanted)
    for magic, what in _OTHER_FORMATS.items():
        if start.startswith(magic):
            raise UnsupportedError(f"the file is {what}: send CSV, xlsx, Parquet or sas7bdat")
    _refuse_options(wanted.options, "CSV", "sheet")
    with _damage("CSV"):
        return read_delimited(path, wanted)


def _read_zip(path: Path, wanted: Wanted, *, packed: bool) -> Grid:
    with ExitStack() as stack:
        with _damage("xlsx or zip"):
            archive = stack.enter_context(open_zip(path))
            if part := workbook_part(archive):
                _refuse_options(wanted.options, "xlsx", *_OF_TEXT)
                return read_workbook(archive, part, wanted)
            member = only_member(archive)
            if packed:
                raise UnsupportedError("the file is compressed twice: unpack it once")
            source = stack.enter_context(archive.open(member))
        grid = _read_packed(source, "zip", wanted)
    grid.facts["zip_member"] = printable(member.filename)
    return grid


def _refuse_options(options: ReadOptions, kind: str, *names: str) -> None:
    for name in names:
        if getattr(options, name) is not None:
            raise LayoutError(f"{name} does not apply, as the file is {kind}")


@contextmanager
def _damage(kind: str) -> Iterator[None]:
    try:
        yield
    except CutlineError:
        raise
    except _DAMAGE as error:
        raise InputError(f"the {kind} file is damaged or cut short: export it again") from error
