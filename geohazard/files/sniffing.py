"""The first bytes of a file, and the marks in them that tell its format."""

import re
from pathlib import Path
from typing import NamedTuple

from geohazard.files.archives import open_archive
from geohazard.files.decoding import open_bytes
from geohazard.files.limits import check_file_size
from geohazard.files.unpacking import members_of

ZIP_START = (b"PK\x03\x04", b"PK\x05\x06")
_MARKS = b"\x00\xef\xbb\xbf\xfe\xff"  # without them, markup reads as ASCII in any Unicode encoding
JSON_START = re.compile(rb'[\s\x1e]*(?:\{\s*(?:["}]|\Z)|\[\s*[\[\]{])')
MARKUP_START = re.compile(rb"\s*<(?:\?xml|!doctype|!--|(?:\w+:)?(?:kml|gpx)|html)", re.IGNORECASE)
_ROOT = re.compile(rb"<(?:\w+:)?(kml|gpx|Document|Folder|Placemark)[\s>]")
_PROLOGUE = rb"(?s)\s*(?>(?:<!--.*?-->|<[?!][^>]*>)\s*)*+"
EXCEL_XML_START = re.compile(_PROLOGUE + rb"<(?:\w+:)?Workbook\b")
# A web system may send only a part of a page, with a heading over its table.
HTML_START = re.compile(
    _PROLOGUE
    + rb"<(?:html|head|meta|style|body|div|table|(?:title|h[1-6]|center|p|span|font|form)\b.*<table)\b",
    re.IGNORECASE,
)
DXF_START = re.compile(rb"\s*(?:999\s*\n.*\n\s*)*0\s+SECTION\s|AutoCAD Binary DXF")


class Sample(NamedTuple):
    """As much of a file as tells its format."""

    start: bytes
    members: set[str]  # if it is an archive, in lower case

    @classmethod
    def of(cls, path: Path) -> "Sample":
        with open_bytes(path) as stream:
            start = stream.read(16_384)
        check_file_size(path.stat().st_size)
        if not start.startswith(ZIP_START):
            return cls(start, set())
        with open_archive(path) as archive:
            return cls(start, {str(name).lower() for name in members_of(archive)})

    @property
    def text(self) -> bytes:
        return self.start.translate(None, _MARKS)

    @property
    def root(self) -> bytes | None:
        """The element that names a kind of markup that can be read."""
        found = _ROOT.search(self.text) if MARKUP_START.match(self.text) else None
        return found[1] if found else None
