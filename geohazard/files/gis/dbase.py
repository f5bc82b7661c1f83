"""The DBF file that holds a shapefile's attributes."""

import codecs
import re
import struct
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from geohazard.files.decoding import Encoding, find_encoding, open_bytes
from geohazard.files.headers import unique_names
from geohazard.files.limits import check_rows
from geohazard.files.numerals import stored_number
from geohazard.refusal import Refusal, msg

# The language byte is trusted only where it is not some program's default.
_LANGUAGES = {
    **dict.fromkeys((0x4D, 0x7A), "gb18030"),
    **dict.fromkeys((0x4F, 0x78), "cp950"),
    **dict.fromkeys((0x13, 0x7B), "cp932"),
    **dict.fromkeys((0x4E, 0x79), "cp949"),
    **dict.fromkeys((0x26, 0x65), "cp866"),
    0xC8: "cp1250",
    0xC9: "cp1251",
}
_SAMPLE_BYTES = 1 << 18
_NAME_BYTES = 10


class _Field(NamedTuple):
    name: bytes
    type: bytes
    start: int
    end: int


class Dbase:
    def __init__(self, path: Path, given_encoding: str | None, code_page: str) -> None:
        self._path = path
        with open_bytes(path) as stream:
            top = stream.read(32)
            if len(top) < 32:
                raise damaged_shapefile(".dbf")
            count, self._start, self._width = struct.unpack_from("<IHH", top, 4)
            described = stream.read(max(self._start - 32, 0))
        self.count: int = count
        self._fields = list(_fields(described))
        if self._width < max((field.end for field in self._fields), default=1):
            raise damaged_shapefile(".dbf")
        if path.stat().st_size < self._start + self.count * self._width:
            raise damaged_shapefile(".dbf")
        check_rows(self.count)
        self.encoding = self._find_encoding(given_encoding or self._believed(_codec(code_page)), top[29])
        self.headers = unique_names([self._text(field.name) for field in self._fields])

    def rows(self) -> Iterator[dict[str, str] | None]:
        """None stands for a deleted row."""
        named = list(zip(self.headers, self._fields, strict=True))
        for record in self._records():
            yield None if record[:1] == b"*" else {name: self._cell(record, field) for name, field in named}

    def _records(self) -> Iterator[bytes]:
        with open_bytes(self._path) as stream:
            stream.seek(self._start)
            for _ in range(self.count):
                yield stream.read(self._width)

    def _cell(self, record: bytes, field: _Field) -> str:
        text = self._text(record[field.start : field.end].rstrip(b" \0")).strip()
        if field.type in b"NF":
            # ArcGIS gives every new layer an Id of 0, which is no code. Stars are a blank.
            if text.startswith("*") or (text == "0" and field.name.lower() == b"id"):
                return ""
            try:
                return text if text.isdigit() else stored_number(float(text))
            except ValueError:
                return text
        if field.type == b"D" and text.isdigit():
            return f"{text[:4]}-{text[4:6]}-{text[6:]}" if text.strip("0") else ""
        return text

    def _text(self, data: bytes) -> str:
        if data.isascii():
            return data.decode()
        try:
            # Not as final: a full field may end in the middle of a character.
            return codecs.getincrementaldecoder(self.encoding.name)().decode(data)
        except UnicodeError:
            raise _wrong_encoding(self.encoding.name) from None

    def _believed(self, codec: str | None) -> str | None:
        """Programs write their default into a .cpg. Text in a code page is hardly ever valid UTF-8 by chance."""
        if codec in (None, "utf-8"):
            return codec
        sample = self._sample()
        try:
            text = sample.decode()
        except UnicodeError:
            return codec
        # A word or two of a double-byte code page can be, but then it reads as letters of no one alphabet.
        is_double_byte = len("中".encode(codec or "", "ignore")) == 2
        is_chance = (
            is_double_byte
            and len(sample) - len(sample.decode("ascii", "ignore")) < 24
            and max(text) < "\u0800"
        )
        return codec if sample.isascii() or is_chance else "utf-8"

    def _find_encoding(self, stated: str | None, language: int) -> Encoding:
        with tempfile.TemporaryDirectory() as folder:
            sample = Path(folder, "sample")
            # A stated encoding is checked on every cell as it is read; here, only its name is.
            sample.write_bytes(b"" if stated else self._sample())
            if stated:
                return find_encoding(sample, stated)
            try:
                found = find_encoding(sample)
            except Refusal:
                if language not in _LANGUAGES:
                    raise Refusal(
                        msg("the shapefile's encoding cannot be told: add its .cpg file, or give --encoding")
                    ) from None
                return Encoding(_LANGUAGES[language])
        return Encoding(_LANGUAGES[language]) if found.guessed and language in _LANGUAGES else found

    def _sample(self) -> bytes:
        texts = [(field.name, _NAME_BYTES) for field in self._fields]
        size_bytes = 0
        for record in self._records():
            if record.isascii():
                continue
            for field in self._fields:
                if not (text := record[field.start : field.end].rstrip(b" \0")).isascii():
                    texts.append((text, field.end - field.start))
                    size_bytes += len(text)
            if size_bytes > _SAMPLE_BYTES:
                break
        whole = b"\n".join(text for text, room in texts if len(text) < room)
        return b"\n".join(text for text, _ in texts) if whole.isascii() else whole


def damaged_shapefile(part: str) -> Refusal:
    return Refusal(msg("the shapefile's %(part)s file is damaged or cut short", part=part))


def _wrong_encoding(name: str) -> Refusal:
    return Refusal(
        msg("the shapefile's text is not in %(encoding)s: give the right --encoding", encoding=name)
    )


def _fields(described: bytes) -> Iterator[_Field]:
    start = 1
    for at in range(0, len(described) - 31, 32):
        if described[at] == 0x0D:
            return
        name, kind, width = struct.unpack_from("<11sc4xB", described, at)
        yield _Field(name.partition(b"\0")[0], kind, start, start + width)
        start += width


def _codec(code_page: str) -> str | None:
    """A .cpg file says UTF-8, GBK, 936, ANSI 1252 or 88591; OEM and SYSTEM say nothing."""
    name = code_page.strip()
    if number := re.fullmatch(r"(?:ANSI|OEM)?\s*(?:8859-?(\d+)|(\d+))", name, re.IGNORECASE):
        name = f"iso8859-{number[1]}" if number[1] else f"cp{number[2]}"
    try:
        return codecs.lookup(name).name
    except (LookupError, ValueError):
        return None
