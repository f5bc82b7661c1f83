"""A file of rows as the table that its author meant: without a form's groups, and with plain coordinates."""

import re
from collections import Counter
from dataclasses import replace
from pathlib import Path

from geohazard.files.coordinates.paired_cells import with_pairs_split
from geohazard.files.coordinates.position_fields import COORDINATE_NAMES, DEGREE_NAMES
from geohazard.files.coordinates.split_angles import with_whole_angles
from geohazard.files.formats import read_table
from geohazard.files.headers import fold, stem
from geohazard.files.options import ReadOptions
from geohazard.files.table import Recogniser, Table

_OF_FORM_SERVERS = {"submissiondate", "submissiontime", "metainstanceid", "instanceid", "submittername"}
_GROUPED = re.compile(r"(.+)[-/:.]([^-/:.]+)")
_PART_OF_A_POINT = re.compile(r"(?:.*/)?_.+_(latitude|longitude)")
# Their name and code are not the hazard's.
_OTHER_SUBJECTS = re.compile("inspector|surveyor|enumerator|owner|contact|user|meta|pipeline|人|员|管道")


def open_rows(path: Path, options: ReadOptions, recognise: Recogniser, *, positioned: bool = True) -> Table:
    table = read_table(path, options.encoding, recognise, options.sheet, all_sheets=options.all_sheets)
    table = _without_groups(table, options, recognise)
    return with_plain_coordinates(table, options) if positioned else table


def with_plain_coordinates(table: Table, options: ReadOptions) -> Table:
    table = with_whole_angles(table)
    has_pair = len(COORDINATE_NAMES.intersection(map(stem, table.headers))) > 1
    if table.has_geometry or has_pair or "lon" in map(str.casefold, options.columns):
        return table
    return with_pairs_split(table, options)


def _without_groups(table: Table, options: ReadOptions, recognise: Recogniser) -> Table:
    """Only in a form's export: elsewhere "Road-Name" is no name of a point."""
    tails = {}
    for column, header in enumerate(table.headers):
        if match := _PART_OF_A_POINT.fullmatch(header):
            tails[column] = match[1]
        elif (match := _GROUPED.fullmatch(header)) and not _OTHER_SUBJECTS.search(fold(match[1])):
            tails[column] = match[2].strip()
    has_grouped_position = all(any(stem(tail) in names for tail in tails.values()) for names in DEGREE_NAMES)
    if not has_grouped_position and _OF_FORM_SERVERS.isdisjoint(map(fold, table.headers)):
        return table
    chosen = {*options.columns.values(), *options.kept_as_text, *(header for header, _ in options.where)}
    uses = Counter(stem(tails.get(column, header)) for column, header in enumerate(table.headers))
    headers = list(table.headers)
    for column, tail in tails.items():
        is_known = headers[column] in chosen or recognise([headers[column]])
        if (
            not is_known
            and uses[stem(tail)] == 1
            and (recognise([tail]) or tail in chosen or stem(tail) in ("date", "日期"))
        ):
            headers[column] = tail
    return replace(table, headers=headers)
