"""gzip and zip, held to the limit on a file's size as they expand."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path, PurePosixPath
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile, ZipInfo

from cutline import limits
from cutline.errors import TooLargeError, UnsupportedError
from cutline.files.wording import quote_all

_MOST_PARTS = 20_000
_ENCRYPTED = 0x1


def expand(read: Callable[[int], bytes], plain: Path) -> None:
    with plain.open("wb") as target:
        while chunk := read(limits.MIB):
            if target.tell() + len(chunk) > limits.FILE_BYTES:
                raise TooLargeError(f"the file expands to more than {limits.FILE_BYTES:,} bytes")
            target.write(chunk)


@contextmanager
def open_zip(path: Path) -> Iterator[ZipFile]:
    # zipfile would build an object for every entry before they could be counted.
    with path.open("rb") as file:
        chunks = iter(partial(file.read, limits.MIB), b"")
        if sum(chunk.count(b"PK\x01\x02") for chunk in chunks) > _MOST_PARTS:
            raise TooLargeError(f"the archive has more than {_MOST_PARTS:,} parts")
    with ZipFile(path) as archive:
        parts = archive.infolist()
        if any(part.flag_bits & _ENCRYPTED for part in parts):
            raise UnsupportedError("the zip archive has a password: unzip it, and send the file")
        # These two methods are all that xlsx allows, and zipfile holds them to their stated sizes.
        if any(part.compress_type not in (ZIP_STORED, ZIP_DEFLATED) for part in parts):
            raise UnsupportedError("the zip archive is not deflated: unzip it, and send the file")
        if sum(part.file_size for part in parts) > limits.FILE_BYTES:
            raise TooLargeError(f"the archive expands to more than {limits.FILE_BYTES:,} bytes")
        yield archive


def only_member(archive: ZipFile) -> ZipInfo:
    def is_clutter(part: ZipInfo) -> bool:
        path = PurePosixPath(part.filename)
        hidden = path.name.startswith(".") or path.name in ("Thumbs.db", "desktop.ini")
        return part.is_dir() or hidden or "__MACOSX" in path.parts

    files = [part for part in archive.infolist() if not is_clutter(part)]
    if len(files) != 1:
        raise UnsupportedError(
            f"the file is a zip archive, but neither xlsx nor of one file: it holds "
            f"{quote_all([part.filename for part in files]) or 'nothing'}. Send one file"
        )
    return files[0]
