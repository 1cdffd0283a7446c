"""The XML parts of an Office package, read as streams and within bounds."""

import posixpath
import re
from collections.abc import Callable, Iterator
from typing import TypeAlias
from urllib.parse import unquote
from xml.parsers import expat
from zipfile import ZipFile

from cutline import limits
from cutline.errors import TooLargeError
from cutline.files.formats.grid import LONGEST_CELL

_CHUNK = 1 << 14
_MOST_ELEMENTS = 1_000_000
_DEEPEST = 64
# Not the halves of surrogate pairs, which are no characters.
_ESCAPE = re.compile(r"_x(?![Dd][89A-Fa-f])([0-9A-Fa-f]{4})_")

Attributes: TypeAlias = dict[str, str]


def unescape(text: str) -> str:
    """Office writes a character that XML would lose, such as a carriage return, as _x000D_."""
    return _ESCAPE.sub(lambda code: chr(int(code[1], 16)), text) if "_x" in text else text


class Package:
    def __init__(self, archive: ZipFile) -> None:
        self.archive = archive

    def links(self, part: str) -> dict[str, tuple[str, str]]:
        """By id, the kind and the name of each part that this one links to."""
        folder, name = posixpath.split(part)
        return {
            link["Id"]: (
                link["Type"].rpartition("/")[2],
                posixpath.normpath(posixpath.join("/", folder, unquote(link["Target"])))[1:],
            )
            for tag, link in self.elements(posixpath.join(folder, "_rels", f"{name}.rels"))
            if tag == "Relationship"
        }

    def parse(
        self, part: str, start: Callable[[str, Attributes], None], end: Callable[[str, str], None]
    ) -> Iterator[None]:
        """Pauses after each chunk. `end` gets an element's name and the start of its text."""
        text, depth, progress = "", 0, 0

        def opened(tag: str, values: Attributes) -> None:
            nonlocal text, depth
            text, depth = "", depth + 1
            if depth > _DEEPEST:
                raise ValueError("nested too deeply")
            start(tag.rpartition(":")[2] if ":" in tag else tag, values)

        def closed(tag: str) -> None:
            nonlocal depth
            depth -= 1
            end(tag.rpartition(":")[2] if ":" in tag else tag, text)

        def characters(more: str) -> None:
            nonlocal text
            if len(text) <= LONGEST_CELL:
                text += more

        def refuse(*_: object) -> None:
            raise ValueError("a DOCTYPE, whose entities could expand without bound")

        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = opened, closed
        parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = characters, refuse
        with self.archive.open(part) as file:
            while chunk := file.read(_CHUNK):
                parser.Parse(chunk)
                progress += len(chunk)
                if progress - parser.CurrentByteIndex > limits.MIB:
                    raise ValueError("an endless tag")
                yield
        parser.Parse(b"", True)
        yield

    def elements(self, part: str) -> list[tuple[str, Attributes]]:
        found: list[tuple[str, Attributes]] = []
        for _ in self.parse(part, lambda *element: found.append(element), lambda *_: None):
            if len(found) > _MOST_ELEMENTS:
                raise TooLargeError("the workbook has too many styles or names")
        return found
