"""XML, a piece at a time. On expat itself, since the plugin repository does not accept xml.etree.

Prefixes are dropped, not resolved: ArcGIS uses some that it never declares.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator
from typing import IO
from xml.parsers import expat

_CHUNK = 2**16
_MAX_DEPTH = 100  # those who read an element call themselves for each level


class Element:
    __slots__ = ("attributes", "content", "tag")

    def __init__(self, tag: str, attributes: dict[str, str]) -> None:
        self.tag, self.attributes = tag, attributes
        self.content: list[Element | str] = []

    def get(self, name: str, default: str = "") -> str:
        """Give an attribute, by its name with no prefix."""
        if name in self.attributes:
            return self.attributes[name]
        return next((value for key, value in self.attributes.items() if key.endswith(":" + name)), default)

    def children(self, *tags: str) -> list[Element]:
        return [part for part in self.content if isinstance(part, Element) and part.tag in tags]

    def descendants(self, *tags: str) -> Iterator[Element]:
        for part in self.content:
            if isinstance(part, Element):
                if part.tag in tags:
                    yield part
                yield from part.descendants(*tags)

    @property
    def text(self) -> str:
        return "".join(part if isinstance(part, str) else part.text for part in self.content)

    def text_of(self, tag: str) -> str:
        return "".join(child.text for child in self.children(tag))


def elements(file: IO[bytes] | IO[str], tags: Collection[str], marks: Collection[str] = ()) -> Iterator[Element]:
    """Yield each outermost element with one of `tags`, whole. One of `marks` comes as it opens, with no content."""
    builder = _Builder(tags, marks)
    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = builder.start, builder.end
    parser.CharacterDataHandler = builder.add_text
    parser.EntityDeclHandler = _refuse_entity
    while True:
        chunk = file.read(_CHUNK)
        parser.Parse(chunk, not chunk)
        yield from builder.finished
        builder.finished.clear()
        if not chunk:
            return


def _refuse_entity(*declaration: object) -> None:
    """An entity can stand for another file, or for gigabytes of text."""
    raise ValueError("the XML declares an entity")


class _Builder:
    def __init__(self, tags: Collection[str], marks: Collection[str]) -> None:
        self._tags, self._marks = tags, marks
        self._open: list[Element] = []
        self.finished: list[Element] = []

    def start(self, name: str, attributes: dict[str, str]) -> None:
        element = Element(name.rpartition(":")[2], attributes)
        if len(self._open) > _MAX_DEPTH:
            raise ValueError("the XML is nested too deep")
        if self._open:
            self._open[-1].content.append(element)
            self._open.append(element)
        elif element.tag in self._tags:
            self._open.append(element)
        elif element.tag in self._marks:
            self.finished.append(element)

    def add_text(self, text: str) -> None:
        if self._open:
            self._open[-1].content.append(text)

    def end(self, name: str) -> None:
        if self._open:
            element = self._open.pop()
            if not self._open:
                self.finished.append(element)
