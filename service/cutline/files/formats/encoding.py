"""Which encoding a text file has."""

import codecs
from pathlib import Path

from cutline.errors import InputError
from cutline.files.wording import quote

_CHUNK = 1 << 20
# UTF-32's mark begins with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_CODE_PAGES = (
    *(f"cp{page}" for page in (1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257, 1258, 874)),
    *("cp932", "gbk", "cp949", "cp950", "cp850", "mac-roman"),
)
# Python also has codecs that are not character sets, such as unicode-escape and punycode.
_FAMILIES = (
    *("utf-8", "utf-16", "utf-32", "ascii", "cp", "iso8859", "mac-", "koi8"),
    *("gb", "big5", "shift_jis", "euc_", "tis-620"),
)


def choose_encoding(path: Path, given: str | None, words: list[str]) -> tuple[str, list[str]]:
    """The encoding, and notes. `words` are what the user expects the file to hold."""
    with path.open("rb") as file:
        start = file.read(_CHUNK)
    marked = next((name for mark, name in _MARKS.items() if start.startswith(mark)), None)
    if given is not None:
        name = _lookup(given)
        if marked and not marked.startswith(name):
            raise InputError(f"encoding is {quote(given)}, but the file is marked as {marked}")
        if name in ("utf-16", "utf-32"):
            name += "-be" if start.startswith(b"\0") else "-le"
        return _checked(path, marked or name), []
    if unicode := marked or _unmarked_utf16(start[:2000]):
        return _checked(path, unicode), []
    if _bad_row(path, "utf-8") is None:
        return "utf-8", []
    # Digits and separators are the same in every code page, so only such words can tell.
    telling = [word.casefold() for word in words if not word.isascii()]

    def matches(page: str) -> int:
        text = start.decode(page, "replace").casefold()
        return sum(word in text for word in telling)

    page = max(_CODE_PAGES, key=matches) if telling else _CODE_PAGES[0]
    if _bad_row(path, page) is not None:
        page = "iso8859-1"
    return page, [
        f"The file is not UTF-8 and was read as {page}. If names look wrong, give encoding."
    ]


def _lookup(given: str) -> str:
    try:
        name = codecs.lookup(given).name.removesuffix("-sig")
    except (LookupError, ValueError):
        name = ""
    if not name.startswith(_FAMILIES):
        raise InputError(f"encoding: {quote(given)} is not known. Try utf-8, utf-16 or cp1252")
    return name


def _unmarked_utf16(start: bytes) -> str | None:
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) * 4 > len(start) and min(even, odd) * 10 < max(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _checked(path: Path, encoding: str) -> str:
    row = _bad_row(path, encoding)
    if row is not None:
        raise InputError(
            f"row {row} is not valid {encoding}: the file is damaged, or give encoding"
        )
    return encoding


def _bad_row(path: Path, encoding: str) -> int | None:
    """The first row that cannot be decoded."""
    try:
        with path.open(encoding=encoding, newline="") as text:
            while text.read(_CHUNK):
                pass
    except UnicodeError:
        row = 1
        with path.open(encoding=encoding, errors="replace") as text:
            while chunk := text.read(_CHUNK):
                before, damage, _ = chunk.partition("\ufffd")
                row += before.count("\n")
                if damage:
                    break
        return row
    return None
