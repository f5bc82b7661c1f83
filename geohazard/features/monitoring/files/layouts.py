"""Which columns of a table hold readings, of which instruments, and in what units."""

import hashlib
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from geohazard.features.monitoring.files import loggers
from geohazard.features.monitoring.model.instruments import known_unit, unit_named
from geohazard.files.formats import read_table
from geohazard.files.headers import best_column, find_column, fold, free_columns, listed, ranked, stem
from geohazard.files.numerals import plain
from geohazard.files.options import ReadOptions
from geohazard.files.records import Field, missing_column
from geohazard.files.table import Table
from geohazard.refusal import Refusal, msg

MAX_ROWS = 50_000_000
FIELDS = {
    name: Field(ranked(names), required=False)
    for name, names in {
        "point": "point pointcode code 灾害点 灾害点编号 点号 编号",
        "instrument": "instrument sensor gauge instrumentname 仪器 仪器编号 传感器 测点 测点编号",
        "time": "timestamp datetime time 时间 观测时间 监测时间 采集时间",
        "date": "date day 日期 观测日期 监测日期",
        "value": "value reading 数值 读数 测值 监测值 观测值",
        "unit": "unit units 单位",
        "type": "type instrumenttype 类型 仪器类型",
        "east": "east easting gauge1 东",
        "north": "north northing gauge2 北",
        "up": "up height elevation gauge3 高程 垂直",
        "depth": "depth 深度",
        "a0": "a0",
        "a180": "a180",
        "b0": "b0",
        "b180": "b180",
    }.items()
}
_RAIN = re.compile("rain|precip|雨|降水", re.IGNORECASE)
_COUNTERS = {"record", "id", "no", "row", "index", "序号", ""}


@dataclass(frozen=True)
class Choices:
    """What a user says of a file of readings. Each serves where the file itself is silent."""

    point: str | None = None
    instrument: str | None = None
    unit: str | None = None
    time_zone: str | None = None
    type: str | None = None
    mapped: Mapping[str, str] = field(default_factory=dict)  # header -> INSTRUMENT or INSTRUMENT:UNIT
    columns: Mapping[str, str] = field(default_factory=dict)  # field -> header
    probe_constant: float | None = None
    dates: str | None = None


class Sheet(NamedTuple):
    table: Table
    units: list[str] | None = None  # where a logger gives them
    station: str = ""

    @property
    def signature(self) -> str:
        return hashlib.sha256(repr((self.station, self.table.headers)).encode()).hexdigest()


class Source(NamedTuple):
    """One column, or three for the axes of one instrument. A row may name the instrument and unit itself."""

    columns: list[int]
    instrument: str
    unit: str


def open_sheet(path: Path, options: ReadOptions) -> Sheet:
    line = loggers.top_line(path)
    if loggers.is_tenv3(line):
        return Sheet(loggers.read_tenv3(path))
    known = set(map(stem, options.columns.values())).union(*(each.names for each in FIELDS.values()))
    table = read_table(
        path,
        options.encoding,
        lambda cells: len(known.intersection(map(stem, cells))),
        options.sheet,
        all_sheets=options.all_sheets,
        max_rows=MAX_ROWS,
    )
    station = loggers.toa5_station(line)
    return Sheet(table) if station is None else Sheet(*loggers.without_toa5_headers(table, path), station)


def columns_of(table: Table, chosen: Mapping[str, str]) -> dict[str, int]:
    if not set(map(str.casefold, chosen)) <= set(FIELDS):
        raise Refusal.at("--column", msg("must be one of: %(choices)s", choices=", ".join(FIELDS)))
    found = {name.casefold(): find_column(table.headers, header) for name, header in chosen.items()}
    for name, each in FIELDS.items():
        free = free_columns(table.headers, found)
        if name not in found and (column := best_column(table.headers, free, name, each.names)) is not None:
            found[name] = column
    if "time" not in found and "date" not in found:
        raise missing_column("time", table)
    return found


def unit_in(header: str) -> str:
    """A unit that stands as a word of its own. "m" and "in" are too common for that, except at the end."""
    words = re.findall(r"[^\W_]+", plain(header))
    found = {known_unit(word) for word in words[1:-1] if word.casefold() not in ("m", "in")}
    found |= {known_unit(word) for word in words[1:][-1:]}
    units = list(filter(None, found))
    is_a_rate = re.search(r"/|(?<![a-z])(per|rate|velocity|speed)(?![a-z])|速", header, re.IGNORECASE)
    return units[0] if len(units) == 1 and not is_a_rate else ""


def sources_of(
    sheet: Sheet, columns: Mapping[str, int], choices: Choices, warnings: list[str]
) -> list[Source]:
    headers, given = sheet.table.headers, unit_named(choices.unit) if choices.unit else ""

    def own_unit(column: int) -> str:
        return (known_unit(sheet.units[column]) or "") if sheet.units else unit_in(headers[column])

    def source(some: list[int], name: str, unit: str = "") -> Source:
        said = {own_unit(column) for column in some} - {""}
        if len(said) > 1 or len(some) not in (1, 3):
            raise Refusal.at(
                headers[some[0]], msg("an instrument takes one column, or three in the same unit")
            )
        if said and unit and said != {unit}:
            cause = msg(
                "the header says %(header)s, but the unit given is %(unit)s", header=said.pop(), unit=unit
            )
            raise Refusal.at(headers[some[0]], cause)
        unit = unit or next(iter(said), given)
        if not unit and "unit" not in columns:
            raise Refusal.at(headers[some[0]], msg("no unit is given: add a column unit, or use --unit"))
        return Source(some, name, unit)

    if choices.mapped:
        by_target: dict[str, list[int]] = {}
        for header, target in choices.mapped.items():
            by_target.setdefault(target.strip(), []).append(find_column(headers, header))
        parts = [(some, *target.partition(":")) for target, some in by_target.items()]
        return [source(some, name, unit and unit_named(unit)) for some, name, _, unit in parts]
    long = [
        [columns[n] for n in names]
        for names in (["value"], ["east", "north", "up"])
        if {*names} <= {*columns}
    ]
    if long:
        return [source(some, choices.instrument or headers[some[0]], given) for some in long]
    labels = {columns.get(name) for name in ("point", "instrument", "time", "date", "unit", "type")}
    free = [at for at, header in enumerate(headers) if at not in labels and fold(header) not in _COUNTERS]
    has_unit = (given or "unit" in columns) and not sheet.units
    wide = [at for at in free if (own_unit(at) or has_unit) and not _RAIN.search(headers[at])]
    if not wide or (len(wide) > 1 and "instrument" in columns):
        raise Refusal(
            msg(
                "no readings with a unit were found among: %(headers)s. "
                "Use --column value=HEADER with --unit, or --map HEADER=INSTRUMENT:UNIT",
                headers=listed(headers),
            )
        )
    if left_out := [headers[at] for at in free if at not in wide]:
        warnings.append(
            msg("these columns were left out; --map takes one in: %(headers)s", headers=listed(left_out))
        )
    if len(wide) == 1:
        return [source(wide, choices.instrument or headers[wide[0]], given)]
    return [source([at], headers[at]) for at in wide]
