"""Chosen elements of an XML file, one at a time."""

import re
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from geohazard.files.decoding import Encoding, find_encoding, open_bytes, open_text
from geohazard.files.limits import check_feature_size, check_nesting
from geohazard.files.xml_parser import xml_parser
from geohazard.refusal import Refusal, msg

_BLOCK_CHARACTERS = 1 << 18
_ELEMENT_BYTES = 60  # counted for each element, since even an empty one takes room
_DECLARED = re.compile(rb"\s*<\?xml[^>]*encoding\s*=\s*[\"']([\w-]+)")


class Found(NamedTuple):
    element: Element  # tags are without their prefixes
    ancestors: tuple[tuple[str, int], ...]  # tag and serial number, from the root down
    size_bytes: int


def xml_encoding(path: Path, given: str | None) -> Encoding:
    """An editor that saves in another encoding leaves the declaration as it was, so UTF-8 is tried first."""
    with open_bytes(path) as stream:
        declared = _DECLARED.match(stream.read(200))
    if given or not declared or declared[1].lower().startswith(b"utf"):
        return find_encoding(path, given)
    try:
        return find_encoding(path, "utf-8")
    except Refusal:
        return find_encoding(path, declared[1].decode())


def elements(
    path: Path, encoding: Encoding, tags: Collection[str], marks: Collection[str] = ()
) -> Iterator[Found]:
    """The outermost elements with these tags; and as each of `marks` opens, its attributes alone."""
    collector = _Collector(tags, marks)
    parser = xml_parser(collector.start, collector.end, collector.text, allows_doctype=True)
    with open_text(path, encoding) as text:
        block = text.read(_BLOCK_CHARACTERS).lstrip("\ufeff \t\n")
        unparsed = 0  # expat holds an unfinished tag or comment whole
        while True:
            events = collector.events
            try:
                parser.Parse(block, not block)
            except expat.ExpatError as error:
                raise Refusal(
                    msg("the XML is damaged or cut short at line %(line)s", line=error.lineno)
                ) from None
            unparsed = unparsed + len(block) if events == collector.events else 0
            check_feature_size(unparsed * 16)
            yield from collector.found
            collector.found.clear()
            if not block:
                return
            block = text.read(_BLOCK_CHARACTERS)


class _Collector:
    def __init__(self, tags: Collection[str], marks: Collection[str]) -> None:
        self.found: list[Found] = []
        self.events = 0
        self._tags, self._marks = tags, marks
        self._open: list[tuple[str, int]] = []
        self._builder: TreeBuilder | None = None
        self._depth = self._size_bytes = 0

    def start(self, name: str, attributes: dict[str, str]) -> None:
        self.events += 1
        tag = name.rpartition(":")[2]
        if tag in self._marks:
            self.found.append(Found(Element(tag, attributes), tuple(self._open), 0))
        if self._builder is None and tag in self._tags:
            self._builder, self._depth, self._size_bytes = TreeBuilder(), len(self._open), 0
        self._open.append((tag, self.events))
        check_nesting(len(self._open))
        if self._builder is not None:
            self._grow(_ELEMENT_BYTES + sum(len(key) + len(value) for key, value in attributes.items()))
            self._builder.start(tag, attributes)

    def end(self, _name: str) -> None:
        tag, _ = self._open.pop()
        if self._builder is not None:
            element = self._builder.end(tag)
            if len(self._open) == self._depth:
                self.found.append(Found(element, tuple(self._open), self._size_bytes))
                self._builder = None

    def text(self, text: str) -> None:
        self.events += 1
        if self._builder is not None:
            self._grow(len(text))
            self._builder.data(text)

    def _grow(self, size_bytes: int) -> None:
        self._size_bytes += size_bytes
        check_feature_size(self._size_bytes)
