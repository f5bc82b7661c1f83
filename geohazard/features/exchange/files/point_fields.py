"""Which column of a register holds what."""

import difflib
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from geohazard.features.exchange.files.export.reading import FIELDS, is_ours, marked_attributes
from geohazard.features.exchange.files.point_answers import states_among
from geohazard.features.rules.model.catalogue import FACTORS, PARTS, Catalogue
from geohazard.files.coordinates.position_fields import (
    CHAINAGE_NAMES,
    COORDINATE_NAMES,
    DEGREE_NAMES,
    THINGS_ZH,
    coordinate_columns,
)
from geohazard.files.headers import (
    REJECTION_HEADERS,
    best_column,
    find_column,
    fold,
    free_columns,
    joined,
    listed,
    ranked,
    remarks,
    stem,
    unique_names,
)
from geohazard.files.numerals import readings
from geohazard.files.options import ReadOptions
from geohazard.files.table import Table
from geohazard.refusal import Refusal, msg

_THINGS = "hazard geohazard point hazardpoint site disaster landslide"
_NAMES = {
    "code": ranked(
        "code 编号",
        joined(_THINGS, "code id no number ref"),
        joined(THINGS_ZH, "编号 编码"),
        "统一编号 野外编号 fieldcode 编码 代码 点号 id ref reference identifier identifiant idmvt codigo",
    ),
    "name": ranked(
        "name 名称", joined(_THINGS, "name"), joined(THINGS_ZH, "名称"), "点名 名字 nom nombre title lieudit"
    ),
    "kind": ranked(
        "kind",
        joined(_THINGS, "kind type category"),
        joined(THINGS_ZH, "类型 种类 类别"),
        "灾种 typeofhazard type 类型 类别 种类 category libelletype tipo",
    ),
    "chainage": CHAINAGE_NAMES,
    "expert_grade": ranked(
        "expertgrade expertsgrade engineersgrade engineersowngrade 专家评级 专家等级 工程师评级"
    ),
    "inspected_on": ranked(
        "inspectedon inspected dateinspected dateofinspection lastinspected lastinspection surveyedon",
        joined("inspection lastinspection survey visit assessment", "date"),
        joined("巡查 调查 检查 巡检 排查 评价 评估 最近巡查", "日期 时间"),
    ),
}
# In an inventory without scores, a plain "date" is the day of the slide.
_DATE_OF_SCORES = ranked("date 日期")
_FIELDS = (*_NAMES, "lon", "lat")
_ANSWER_MARK = "answer:"
_COMPUTED = {"pipeline", "offsetm", "nextdue", "pr", "prmin", "e", "grade", "provisional"}
_OF_FLOORS = {"matrixgrade", "raisedby", "mitigateby", "status"}  # in an older export these are attributes
_OF_OUR_EXPORTS = {"kindwording", "synthetic", "workstate", "workdeadline", "accepteduntil"}
REJECTION_NAMES = {fold(header) for pair in REJECTION_HEADERS.values() for header in pair}
_SIZE_UNIT = re.compile(r"[\d万×x]*(?:[kc]?m[23]?|ft[23]?|ha|(?:平方|立方)?(?:千?米|公里)|方|亩|公顷)")
# An inventory may well have a "Block size" or a "Catchment area" of its own, but hardly this many.
_INDEXES_OF_A_REGISTER = 4


@dataclass(frozen=True)
class PointFields:
    fields: dict[str, int]  # code, name, kind, lon, lat, chainage, inspected_on -> column
    answers: dict[str, int]  # index, part or factor -> column
    attributes: dict[str, int]
    is_export: bool
    warnings: list[str]


class PointHeaders:
    def __init__(self, catalogue: Catalogue, options: ReadOptions) -> None:
        self._options = options
        indexes = [index for kind in catalogue.kinds for index in kind.indexes]
        self._keys = list(dict.fromkeys([*PARTS, *FACTORS, *(answer_header(index.id) for index in indexes)]))
        self._indexes = indexes
        self._keys_by_name = {fold(key): key for key in self._keys}
        for factor in catalogue.consequence:
            self._keys_by_name |= {fold(factor.label.en): factor.id, fold(factor.label.zh): factor.id}
        self._keys_by_name.pop("", None)
        self._keys_by_label = {
            fold(text): answer_header(i.id) for i in indexes for text in (i.label.en, i.label.zh) if text
        }
        self._known = {*self._keys_by_name, *map(fold, options.columns.values())}.union(
            *_NAMES.values(), COORDINATE_NAMES
        )

    def recognise(self, cells: Sequence[str]) -> int:
        return len({name for cell in cells if cell for name in (stem(cell),) if name in self._known})

    def may_claim(self, header: str) -> bool:
        """Whether an export's column of this name might be read as anything but an attribute."""
        is_reserved = fold(header) in _COMPUTED | _OF_FLOORS | _OF_OUR_EXPORTS | REJECTION_NAMES | {"id"}
        is_field = stem(header) in self._known or stem(header) in _DATE_OF_SCORES
        return is_reserved or is_field or self._key(header) is not None

    def guess(self, table: Table) -> dict[str, int]:
        """The column of each field, index, part and factor that has one."""
        headers = table.headers
        found = {
            self._field(name): find_column(headers, header) for name, header in self._options.columns.items()
        }
        as_text = {find_column(headers, header) for header in self._options.kept_as_text}
        as_text.update(marked_attributes(headers))
        headers = ["" if column in as_text else header for column, header in enumerate(headers)]
        found |= {} if is_ours(headers) else self._labelled_columns(table, headers, found)
        found |= self._answer_columns(headers, found)
        found |= coordinate_columns(headers, found, self._options.crs)
        has_answers = any(key in found for key in self._keys)
        for field, names in (*_NAMES.items(), ("inspected_on", _DATE_OF_SCORES if has_answers else {})):
            if (
                field not in found
                and (column := best_column(headers, free_columns(headers, found), field, names)) is not None
            ):
                found[field] = column
        return found

    def match(self, table: Table) -> PointFields:
        headers = table.headers
        found = self.guess(table)
        _require_position(table, found)
        is_export = {"pr", "grade"} <= set(map(fold, headers))
        computed = REJECTION_NAMES | (_COMPUTED | _OF_OUR_EXPORTS | {"id"} if is_export else set())
        if is_export and "matrixgrade" in map(fold, headers):
            computed |= _OF_FLOORS
        others = [column for column in free_columns(headers, found) if fold(headers[column]) not in computed]
        unplaced = [headers[c] for c in others if headers[c] not in self._options.kept_as_text]
        if table.has_geometry and "lon" in found and stem(headers[found["lon"]]) not in DEGREE_NAMES[0]:
            others += [found["lon"], found["lat"]]  # they may be in another system than the geometry
        names_of_columns = dict(enumerate(unique_names(headers))) | marked_attributes(headers)
        has_answers = any(key in found for key in self._keys)
        return PointFields(
            {field: column for field, column in found.items() if field in _FIELDS},
            {key.removeprefix(_ANSWER_MARK): column for key, column in found.items() if key not in _FIELDS},
            {names_of_columns[column]: column for column in others},
            is_export,
            [] if is_ours(headers) else list(self._near_misses(unplaced, found, has_answers)),
        )

    def _field(self, name: str) -> str:
        if name in _FIELDS or name in self._keys:
            return name
        by_name = self._keys_by_name | {fold(field): field for field in _FIELDS}
        field = by_name.get(fold(name))
        if field is None:
            fields = ", ".join((*_FIELDS, *PARTS, *FACTORS))
            raise Refusal(
                msg(
                    "--column takes an index's id or one of %(fields)s, not %(name)s",
                    fields=fields,
                    name=name,
                )
            )
        return field

    def _key(self, header: str) -> str | None:
        """A header such as "H", "H (0-1)" or "易发性(H)"; but "H (m)" is a height."""
        if header in self._keys:
            return header
        key = self._keys_by_name.get(stem(header))
        if key not in FACTORS and _is_a_size(header):
            return None
        bracketed = (self._keys_by_name.get(remark) for remark in remarks(header))
        is_plain_field = any(stem(header) in names for names in (*_NAMES.values(), *DEGREE_NAMES))
        # In lower case, (h) and (s) are units of time.
        return key or next((k for k in bracketed if k and k[0] in header and not is_plain_field), None)

    def _labelled_columns(
        self, table: Table, headers: Sequence[str], taken: dict[str, int]
    ) -> dict[str, int]:
        """Those headed by an index's label. An inventory's own "Slope angle" holds none of the index's states."""
        with_ids = {*taken, *(key for key in headers if key in self._keys)}
        found, doubtful = {}, {}
        for column in free_columns(headers, taken):
            names = {fold(headers[column]), stem(headers[column])}
            if names.isdisjoint(self._keys_by_label):
                continue
            named = [
                i
                for i in self._indexes
                if not names.isdisjoint(map(fold, filter(None, (i.label.en, i.label.zh))))
            ]
            if all(answer_header(each.id) in with_ids for each in named):
                continue  # a sample costs another reading of the first rows
            cells = set(table.sample(column))
            index = max(named, key=lambda each: states_among(each, cells))
            if (key := answer_header(index.id)) in with_ids or key in found:
                continue
            if states_among(index, cells):
                found[key] = column
            elif not any(map(readings, cells)):
                doubtful[key] = column
        is_register = len(found) + len(doubtful) >= _INDEXES_OF_A_REGISTER
        blank = {key: column for key, column in doubtful.items() if found and not table.sample(column)}
        return (doubtful if is_register else blank) | found

    def _answer_columns(self, headers: Sequence[str], taken: dict[str, int]) -> dict[str, int]:
        candidates: dict[str, list[int]] = {}
        for column in free_columns(headers, taken):
            if (key := self._key(headers[column])) and key not in taken:
                candidates.setdefault(key, []).append(column)
        found = {}
        for key, columns in candidates.items():
            best = best_column(headers, columns, key, {stem(headers[column]): 0 for column in columns})
            found[key] = columns[0] if best is None else best
        present = {*found, *taken}.intersection(self._keys)
        if not {"S", "V"} <= present:
            found.pop("H", None)
        # With no other score beside it, S is an area, V a volume and pH an acidity.
        if len(present - {"H"}) == 1:
            found = {key: column for key, column in found.items() if headers[column] not in ("S", "V", "pH")}
        has_scores = not {*found, *taken}.isdisjoint(PARTS + FACTORS)
        has_an_id = any(headers[column].casefold() == key.casefold() for key, column in found.items())
        if (
            not (has_scores or has_an_id or not taken.keys().isdisjoint(self._keys))
            and len(present) < _INDEXES_OF_A_REGISTER
        ):
            return {}
        return found

    def _near_misses(self, headers: Sequence[str], found: dict[str, int], has_answers: bool) -> Iterator[str]:
        missing = {name: key for name, key in self._keys_by_name.items() if key not in found}
        for header in headers:
            name = stem(header)
            close = difflib.get_close_matches(
                name, missing, n=1, cutoff=0.65 if has_answers and len(name) < 4 else 0.8
            )
            key = missing[close[0]] if close else self._keys_by_label.get(name)
            if key in PARTS and (_is_a_size(header) or (name == "h" and not has_answers)):
                continue
            if name == "h" and "H" not in found:
                yield msg("the column H was kept as text: it is a score only beside S and V")
            elif key and key not in found:
                yield msg(
                    "the column %(header)s was kept as text and not scored; "
                    'if it is %(key)s, give --column "%(key)s=%(header)s"',
                    header=header,
                    key=key,
                )


def answer_header(key: str) -> str:
    """An index's id, marked where it is also the name of another column."""
    is_taken = fold(key) in _COMPUTED | _OF_OUR_EXPORTS | COORDINATE_NAMES | {
        *map(fold, FIELDS),
        "wkt",
        "geom",
        "fid",
    }
    is_field = any(fold(key) in names for names in (*_NAMES.values(), _DATE_OF_SCORES))
    return _ANSWER_MARK + key if is_taken or is_field else key


def _is_a_size(header: str) -> bool:
    return any(map(_SIZE_UNIT.fullmatch, remarks(header)))


def _require_position(table: Table, found: dict[str, int]) -> None:
    if ("lon" in found) == ("lat" in found) and (table.has_geometry or "lon" in found or "chainage" in found):
        return
    if not table.headers:
        raise Refusal(msg("the file holds no geometry"))
    raise Refusal(
        msg(
            "no columns for lon and lat, or for chainage, were found among: %(headers)s. "
            "Name them with --column lon=HEADER --column lat=HEADER",
            headers=listed(table.headers),
        )
    )
