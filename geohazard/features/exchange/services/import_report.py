"""What an import does, point by point, in bounded memory: samples, unknown wordings and rejected rows."""

import json
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from heapq import nsmallest
from typing import IO, Any

from geohazard.core.stored_messages import packed, unpacked
from geohazard.features.exchange.files.point_fields import REJECTION_NAMES
from geohazard.features.exchange.files.points import Source
from geohazard.features.exchange.files.rejected_rows import RejectedRow
from geohazard.features.register.services.points.point_writer import Placed, Update
from geohazard.features.register.store.rows import PointRow, ScoreRow
from geohazard.files.headers import fold, unique_names
from geohazard.files.options import Wording
from geohazard.refusal import Problem

MAX_SAMPLED = 200
MAX_WORDINGS = 300
_FIELDS_SHOWN = ("code", "name", "kind", "lon", "lat", "chainage_km")


class ImportReport:
    """`rejected` takes a line of JSON for the table, then one for each rejected row."""

    def __init__(self, rejected: IO[bytes]) -> None:
        self._rejected = rejected
        self.start_again()

    def start_again(self) -> None:
        self._rejected.seek(0)
        self._rejected.truncate()
        self.may_correct = 0
        self._columns: dict[str, str] = {}
        self._kinds: Counter[str] = Counter()
        self._states: Counter[Wording] = Counter()
        self._added: list[tuple[PointRow, ScoreRow]] = []
        self._changed: list[tuple[Update, ScoreRow | None, ScoreRow | None]] = []
        self._added_by_rank: Counter[int] = Counter()
        self._regraded = 0

    def note_read(self, source: Source, placed: Sequence[Placed], problems: Sequence[Problem]) -> None:
        names = unique_names(source.table.headers)
        used = source.matched.fields | source.matched.answers
        self._columns = {names[column]: key for key, column in sorted(used.items(), key=lambda u: u[1])}
        by_row: dict[int, list[Problem]] = {}
        for problem in problems:
            by_row.setdefault(problem.row or 0, []).append(problem)
        for number in (*(record.row for record, _ in placed), *by_row):
            if kind := source.unknown_kinds.get(number):
                _count(self._kinds, kind)
            for state in source.unknown_states.get(number, ()):
                _count(self._states, state)
        if by_row:
            self._keep_rejected(source, by_row)

    def note_added(self, added: Sequence[tuple[PointRow, ScoreRow]]) -> None:
        self._added_by_rank.update(score.grade_rank for _, score in added)
        self._added = nsmallest(MAX_SAMPLED, [*self._added, *added], key=lambda one: _risk_order(one[1]))

    def note_changed(
        self, updates: Sequence[Update], before: Mapping[int, ScoreRow], after: Mapping[int, ScoreRow]
    ) -> None:
        """Points whose grade changes come first. A retired point has no score."""
        changed = [(update, before.get(update.after.id), after.get(update.after.id)) for update in updates]
        self._regraded += sum(_is_regraded(old, new) for _, old, new in changed)
        self._changed = nsmallest(
            MAX_SAMPLED,
            [*self._changed, *changed],
            key=lambda one: (not _is_regraded(one[1], one[2]), not one[2], _risk_order(one[2])),
        )

    def as_json(self) -> dict[str, Any]:
        return {
            "columns": list(map(list, self._columns.items())),
            "kinds": list(map(list, self._kinds.most_common())),
            "states": [[list(wording), rows] for wording, rows in sorted(self._states.items())],
            "added_points": [_shown(point, score) for point, score in self._added],
            "changed_points": [_change(*each) for each in self._changed],
            "added_by_rank": list(map(list, sorted(self._added_by_rank.items()))),
            "may_correct": self.may_correct,
            "regraded": self._regraded,
        }

    def _keep_rejected(self, source: Source, by_row: Mapping[int, list[Problem]]) -> None:
        table, rows = source.table, source.rows
        columns = [c for c, header in enumerate(table.headers) if fold(header) not in REJECTION_NAMES]
        if not self._rejected.tell():
            headers = [table.headers[column] for column in columns]
            self._write({"headers": headers, "has_geometry": table.has_geometry, "crs": table.crs})
        for place, number in enumerate(rows.numbers):
            if number in by_row:
                causes = [packed(Problem(p.message, column=p.column).describe()) for p in by_row[number]]
                cells = [rows.columns[column][place] for column in columns]
                self._write([number, causes, cells, rows.geometries[place] if rows.geometries else None])

    def _write(self, line: object) -> None:
        self._rejected.write(json.dumps(line).encode() + b"\n")


def read_rejected(
    stream: IO[bytes], translate: Callable[[object], str]
) -> tuple[dict[str, Any], Iterator[RejectedRow]]:
    table = json.loads(stream.readline())
    return table, (
        RejectedRow(number, "; ".join(translate(unpacked(cause)) for cause in causes), cells, geometry)
        for number, causes, cells, geometry in map(json.loads, stream)
    )


def _count(counter: Counter[Any], wording: object) -> None:
    if wording in counter or len(counter) < MAX_WORDINGS:
        counter[wording] += 1


def _risk_order(score: ScoreRow | None) -> tuple[int, float]:
    return (score.grade_rank, score.minus_risk) if score else (0, 0)


def _is_regraded(before: ScoreRow | None, after: ScoreRow | None) -> bool:
    return before is not None and after is not None and before.grade_rank != after.grade_rank


def _shown(point: PointRow, score: ScoreRow | None) -> dict[str, Any]:
    return {name: getattr(point, name) for name in _FIELDS_SHOWN} | {
        "grade_rank": score.grade_rank if score else None,
        "provisional": bool(score and score.provisional),
        "p_r": score.p_r if score else None,
        "e": score.e if score else None,
        "inspected_on": str(score.inspected_on) if score and score.inspected_on else None,
    }


def _change(update: Update, before: ScoreRow | None, after: ScoreRow | None) -> dict[str, Any]:
    old, new = update.before.attributes, update.after.attributes
    visit = update.visit
    differing = [name for name in new if new[name] != old.get(name)]
    return {
        "id": update.after.id,
        "before": _shown(update.before, before),
        "after": _shown(update.after, after),
        "attributes": [[name, old.get(name, "")[:80], new[name][:80]] for name in differing[:10]],
        "adds_visit": visit is not None and visit.corrects is None,
        "corrects": visit is not None and visit.corrects is not None,
        "sets_no_grade": visit is not None and not visit.sets_grade,
        "answers_lost": visit.answers_lost if visit else 0,
        "new_outline": update.before.outline_wkb != update.after.outline_wkb,
    }
