"""XLSX sheets, streamed.

openpyxl and calamine both read a formula without a saved result as a blank, which would pass for
"cannot tell". So the few parts that hold cells are read here.
"""

import posixpath
import re
import zipfile
from array import array
from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from pathlib import Path

from geohazard.files.archives import open_archive
from geohazard.files.limits import check_columns
from geohazard.files.numerals import ErrorCell
from geohazard.files.table import BATCH_CHARACTERS, MAX_COLUMNS
from geohazard.files.workbooks.cells import (
    KIND_NAME,
    NO_RESULT,
    Merges,
    Sheet,
    SheetRow,
    built_in_format,
    number_writer,
    too_large,
)
from geohazard.files.workbooks.parts import Part, unprefixed

_MAX_STRING_BYTES = 400_000_000
_MAX_MERGES = 500_000
_LARGEST_INDEX_BYTES = 30_000_000
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_MERGE = re.compile(rb"""mergeCell\s+ref=["']([A-Z]{1,3})(\d{1,8}):[A-Z]{1,3}(\d{1,8})["']""")
_TRUE = ("1", "true")


def xlsx_sheets(path: Path) -> list[Sheet]:
    with open_archive(path) as archive:
        return _Book(path, archive).sheets


class _Book:
    def __init__(self, path: Path, archive: zipfile.ZipFile) -> None:
        self._path = path
        self._is_1904 = self._awaits_calculation = False
        # One buffer holds a million names in a fifth of the memory of a list.
        self._strings, self._string_ends = bytearray(), array("I", [0])
        self._writers: dict[str, Callable[[float], str]] = {}
        main = dict(_relations(archive, "").values())["officeDocument"]
        relations = _relations(archive, main)
        listed, kind = self._read_index(archive, main)
        parts = dict(relations.values())
        if parts.get("styles") in archive.namelist():
            self._read_styles(archive, parts["styles"])
        if parts.get("sharedStrings") in archive.namelist():
            self._read_strings(archive, parts["sharedStrings"])
        self.sheets = [
            Sheet(name, is_hidden, partial(self._rows, part), partial(self._merges, part), kind)
            for name, is_hidden, relation in listed
            for role, part in [relations.get(relation, ("", ""))]
            if role == "worksheet"
        ]

    def _read_index(self, archive: zipfile.ZipFile, main: str) -> tuple[list[tuple[str, bool, str]], str]:
        listed, defined, kind = [], "", ""
        for tag, attributes, text in _small_part(archive, main):
            if attributes is None:
                if tag == "definedName" and defined == KIND_NAME:
                    kind = text[1:-1].replace('""', '"')
            elif tag == "sheet":
                is_hidden = attributes.get("state", "visible") != "visible"
                listed.append((_unescaped(attributes["name"]), is_hidden, unprefixed(attributes)["id"]))
            elif tag == "workbookPr":
                self._is_1904 |= attributes.get("date1904") in _TRUE
            elif tag == "calcPr":
                self._awaits_calculation = attributes.get("fullCalcOnLoad") in _TRUE
            elif tag == "definedName":
                defined = attributes["name"]
        return listed, kind

    def _read_styles(self, archive: zipfile.ZipFile, part: str) -> None:
        formats: dict[int, str] = {}
        section = ""
        for tag, attributes, _ in _small_part(archive, part):
            if tag in ("numFmts", "cellXfs"):
                section = "" if attributes is None else tag
            elif attributes is not None and (section, tag) == ("numFmts", "numFmt"):
                formats[int(attributes["numFmtId"])] = attributes.get("formatCode", "")
            elif attributes is not None and (section, tag) == ("cellXfs", "xf"):
                number = int(attributes.get("numFmtId", 0))
                code = formats.get(number, built_in_format(number))
                self._writers[str(len(self._writers))] = number_writer(code, self._is_1904)

    def _read_strings(self, archive: zipfile.ZipFile, part: str) -> None:
        is_phonetic = False
        for tag, attributes, text in Part(archive, part):
            if tag == "rPh":
                is_phonetic = attributes is not None
            elif attributes is None:
                if tag == "t" and not is_phonetic:
                    self._strings += _unescaped(text).encode()
                elif tag == "si":
                    self._string_ends.append(len(self._strings))
                if len(self._strings) + 4 * len(self._string_ends) > _MAX_STRING_BYTES:
                    raise too_large()

    def _rows(self, name: str) -> Iterator[SheetRow]:
        number, column, characters = 0, -1, 0
        cells: dict[int, str] = {}
        cell: dict[str, str] = {}
        value, has_formula, is_phonetic = "", False, False
        with open_archive(self._path) as archive:
            part = Part(archive, name)
            for tag, attributes, text in part:
                if attributes is not None:
                    if tag == "c":
                        cell, value, has_formula = attributes, "", False
                        column = _column(cell["r"].rstrip("0123456789")) if "r" in cell else column + 1
                    elif tag == "row":
                        number, column, cells, characters = int(attributes.get("r", number + 1)), -1, {}, 0
                    elif tag == "f":
                        has_formula = True
                    elif tag == "rPh":
                        is_phonetic = True
                elif tag == "v" or (tag == "t" and not is_phonetic):
                    value += text
                    characters += len(text)
                elif tag == "c" and (value or has_formula):
                    check_columns(column + 1)
                    cells[column] = self._text(cell, value, has_formula)
                    characters += len(cells[column])
                elif tag == "row" and cells:
                    yield number, cells, part.fraction_read
                elif tag == "rPh":
                    is_phonetic = False
                if characters > BATCH_CHARACTERS:
                    raise too_large()

    def _text(self, cell: dict[str, str], value: str, has_formula: bool) -> str:
        sort = cell.get("t", "n")
        if sort in ("str", "inlineStr"):
            return _unescaped(value)
        # Programs that cannot calculate save 0 or nothing, and ask Excel to calculate on opening.
        if has_formula and (not value or (value == "0" and self._awaits_calculation)):
            return NO_RESULT
        if sort == "s":
            place = int(value)
            return self._strings[self._string_ends[place] : self._string_ends[place + 1]].decode()
        if sort == "n":
            write = self._writers.get(cell.get("s", "0")) or number_writer("", self._is_1904)
            return write(float(value))
        if sort == "b":
            return "TRUE" if value in _TRUE else "FALSE"
        return ErrorCell(value) if sort == "e" else value

    def _merges(self, name: str) -> Merges:
        """They follow the cells, and searching for them takes a twentieth of the time of parsing."""
        merges: Merges = {}
        tail, count = b"", 0
        with open_archive(self._path) as archive, archive.open(name) as stream:
            while chunk := stream.read(1_000_000):
                for letters, first, last in _MERGE.findall(tail + chunk):
                    if int(last) > int(first):
                        merges.setdefault(int(first), {})[_column(letters.decode())] = int(last)
                        count += 1
                if count > _MAX_MERGES:
                    raise too_large()
                tail = chunk[-100:]
        return merges


def _small_part(archive: zipfile.ZipFile, name: str) -> Part:
    if archive.getinfo(name).file_size > _LARGEST_INDEX_BYTES:
        raise too_large()
    return Part(archive, name)


def _relations(archive: zipfile.ZipFile, part: str) -> dict[str, tuple[str, str]]:
    """The role and the name of each part that one refers to. Names are only looked up in the archive."""
    folder, name = posixpath.split(part)
    members = {member.lower(): member for member in archive.namelist()}
    found = {}
    for tag, attributes, _ in _small_part(archive, posixpath.join(folder, "_rels", name + ".rels")):
        if tag == "Relationship" and attributes:
            target = posixpath.normpath(posixpath.join(folder, attributes["Target"])).lstrip("/")
            found[attributes["Id"]] = (
                attributes["Type"].rpartition("/")[2],
                members.get(target.lower(), target),
            )
    return found


@lru_cache(maxsize=MAX_COLUMNS)
def _column(letters: str) -> int:
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ValueError("not a column")
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(letters))) - 1


def _unescaped(text: str) -> str:
    if "_x" not in text:
        return text
    text = _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text)
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
