"""The rows of an import that do less, or something else, than their author may expect."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence

from geohazard.features.register.services.points.point_writer import Placed, Update
from geohazard.features.register.store.rows import PointRow
from geohazard.refusal import msg

_MOST_NAMED = 20


class RowNotes:
    def __init__(self, corrects: bool | None) -> None:
        self._corrects = corrects
        self._counts: Counter[str] = Counter()
        self._named: defaultdict[str, list[str]] = defaultdict(list)
        self._answers_lost = 0
        self.makes_up_codes = False

    @property
    def may_correct(self) -> int:
        """The rows whose meaning depends on the user's choice."""
        return self._counts["may_correct"]

    def note_known(
        self,
        placed: Sequence[Placed],
        known: Mapping[str, PointRow],
        merged_ids: Collection[int],
        has_names: bool,
    ) -> None:
        for record, _ in placed:
            point = known[record.code]
            if point.retired_at:
                self._note("merged" if point.id in merged_ids else "retired", record.row, record.code)
            elif has_names and point.name and not record.name:
                self._note("blank_name", record.row, record.code)

    def note_updates(self, updates: Sequence[Update]) -> None:
        for record, _, _, visit in updates:
            if visit is None:
                continue
            self._answers_lost += visit.answers_lost
            found = {
                "may_correct": visit.may_correct,
                "later": not visit.may_correct,
                "no_grade": not visit.sets_grade,
                "loses": visit.answers_lost,
            }
            for topic in filter(found.get, found):
                self._note(topic, record.row, record.code)

    def _note(self, topic: str, row: int, code: str) -> None:
        self._counts[topic] += 1
        if self._counts[topic] <= _MOST_NAMED:
            self._named[topic].append(msg("%(code)s (row %(row)s)", code=code, row=row))

    def _rows(self, topic: str) -> str:
        *first, rows = self._named[topic]
        if more := self._counts[topic] - len(first) - 1:
            rows = msg("%(rows)s and %(count)s more", rows=rows, count=more)
        for each in reversed(first):
            rows = msg("%(first)s; %(second)s", first=each, second=rows)
        return rows

    def warnings(self) -> Iterator[str]:
        counts, rows = self._counts, self._rows
        if self.makes_up_codes:
            yield msg(
                "no column for the code was found, so codes are made up from each row's position, name and kind. "
                "If one of those is corrected later, the row becomes a second point"
            )
        if counts["may_correct"] and self._corrects is None:
            yield msg(
                "these rows are taken as other visits, but may correct an imported inspection: %(rows)s. "
                "Say which with --rows-are",
                rows=rows("may_correct"),
            )
        if counts["may_correct"] and self._corrects:
            yield msg(
                "these rows replace an imported inspection, which is voided: %(rows)s",
                rows=rows("may_correct"),
            )
        if counts["later"] and self._corrects:
            yield msg("these rows are new visits, and correct nothing: %(rows)s", rows=rows("later"))
        if counts["no_grade"]:
            yield msg(
                "these rows will not set the grade, since the point has a later or a dated inspection: %(rows)s",
                rows=rows("no_grade"),
            )
        if counts["loses"]:
            yield msg(
                "a blank cell means “cannot tell”, so answers are lost: %(count)s, in %(rows)s",
                count=self._answers_lost,
                rows=rows("loses"),
            )
        if counts["blank_name"]:
            yield msg("a blank name was ignored, and the stored one kept: %(rows)s", rows=rows("blank_name"))
        if counts["retired"]:
            yield msg("these points are retired, and stay out of the ranking: %(rows)s", rows=rows("retired"))
        if counts["merged"]:
            yield msg(
                "these points were merged into others, which take their visits and nothing else: %(rows)s",
                rows=rows("merged"),
            )
