"""A workbook's XML parts as a stream of tags, in bounded memory."""

import zipfile
from collections.abc import Iterator

from geohazard.files.workbooks.cells import too_large
from geohazard.files.xml_parser import xml_parser

_CHUNK_BYTES = 65_536
_MAX_BYTES_BETWEEN_TAGS = 4_000_000
_DEEPEST = 200

# The name without its prefix; attributes, or None for a closing tag; and the text before the tag.
Tag = tuple[str, dict[str, str] | None, str]


class Part:
    """Raises `expat.ExpatError` on damaged XML."""

    def __init__(self, archive: zipfile.ZipFile, name: str) -> None:
        self._archive, self._name = archive, name
        self._tags: list[Tag] = []
        self._text = ""
        self._depth = 0
        self.fraction_read = 0.0

    def __iter__(self) -> Iterator[Tag]:
        parser = xml_parser(self._open, self._close, self._add_text, allows_doctype=False)
        size, read, last_tag = self._archive.getinfo(self._name).file_size, 0, 0
        with self._archive.open(self._name) as stream:
            while chunk := stream.read(_CHUNK_BYTES):
                parser.Parse(chunk)
                read += len(chunk)
                last_tag = read if self._tags else last_tag
                if read - last_tag > _MAX_BYTES_BETWEEN_TAGS or self._depth > _DEEPEST:
                    raise too_large()
                self.fraction_read = read / size
                yield from self._tags
                self._tags.clear()
        parser.Parse(b"", True)
        yield from self._tags

    def _open(self, name: str, attributes: dict[str, str]) -> None:
        self._tags.append((name.rpartition(":")[2], attributes, self._text))
        self._text = ""
        self._depth += 1

    def _close(self, name: str) -> None:
        self._tags.append((name.rpartition(":")[2], None, self._text))
        self._text = ""
        self._depth -= 1

    def _add_text(self, text: str) -> None:
        self._text += text


def unprefixed(attributes: dict[str, str]) -> dict[str, str]:
    return {name.rpartition(":")[2]: value for name, value in attributes.items()}
