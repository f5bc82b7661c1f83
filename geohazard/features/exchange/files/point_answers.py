"""A row's kind and answers, from ids, labels in either language, or numbers."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from itertools import compress, count

from geohazard.features.rules.model.answers import check_answers
from geohazard.features.rules.model.catalogue import FACTORS, PARTS, Catalogue, FactorState, Index, State
from geohazard.features.rules.model.records import UNCLASSIFIED, Answers
from geohazard.files.columns import Faults, Parser
from geohazard.files.headers import fold
from geohazard.files.numerals import is_blank, parse_number, plain, readings, refuse_spreadsheet_error
from geohazard.files.options import Wording
from geohazard.files.table import Rows
from geohazard.refusal import Refusal, msg

_CANNOT_TELL = {"cannottell", "无法判断"}
_KIND_ENDING = re.compile(r"(?:s|hazard|灾害|隐患)\Z")
_PLAIN_SHARE = re.compile(r"0\.\d{1,20}", re.ASCII).fullmatch
_SPACING = re.compile(r"[\s_]+")


class Kinds:
    def __init__(self, catalogue: Catalogue, chosen: Mapping[str, str] | None = None) -> None:
        self._catalogue = catalogue
        self._chosen = {wording: catalogue.kind(kind_id).id for wording, kind_id in (chosen or {}).items()}
        self._ids = {fold(alias): kind.id for kind in catalogue.kinds for alias in kind.aliases}
        self._ids |= {
            fold(text): kind.id for kind in catalogue.kinds for text in (kind.label.en, kind.label.zh)
        }
        self._ids |= {fold(kind.id): kind.id for kind in catalogue.kinds}
        self._ids |= {UNCLASSIFIED: UNCLASSIFIED, "未分类": UNCLASSIFIED}
        self._ids.pop("", None)

    def settle(self, wording: str) -> tuple[str, str | None]:
        """The kind's id, and the wording where the catalogue does not know it."""
        if wording in self._catalogue.kinds_by_id:
            return wording, None
        name = fold(wording)
        kind_id = self._ids.get(name) or self._ids.get(_KIND_ENDING.sub("", name))
        return (kind_id, None) if kind_id else (self._chosen.get(wording, UNCLASSIFIED), wording or None)

    def require(self, wording: str) -> str:
        kind_id, unsettled = self.settle(wording)
        return self._catalogue.kind(wording).id if unsettled else kind_id


class AnswerReader:
    def __init__(
        self,
        catalogue: Catalogue,
        headers: Sequence[str],
        columns: Mapping[str, int],
        chosen: Mapping[Wording, str] | None = None,
    ) -> None:
        self._catalogue = catalogue
        self._chosen = chosen or {}
        self._headers = {key: headers[column] for key, column in columns.items()}
        self._index_columns = {key: column for key, column in columns.items() if key not in PARTS + FACTORS}
        self._score_columns = {key: column for key, column in columns.items() if key in PARTS + FACTORS}
        self._scores = {
            key: Parser(self._headers[key], partial(self._score, key)) for key in self._score_columns
        }
        self._factor_states = {factor.id: _ids_by_wording(factor.states) for factor in catalogue.consequence}
        self._states = {
            kind.id: {i.id: _ids_by_wording(i.states) for i in kind.indexes if i.id in columns}
            for kind in catalogue.kinds
        }

    def has_indexes(self, rows: Rows, place: int) -> bool:
        return any(rows.columns[column][place] for column in self._index_columns.values())

    def read(self, rows: Rows, kinds: Sequence[str], faults: Faults) -> list[Answers]:
        """Most rows name each state exactly and give no part as a number, which leaves nothing to check."""
        answers, doubtful = self._exact_states(rows, kinds)
        with_indexes = set(compress(count(), answers))
        for key, column in self._score_columns.items():
            values = self._scores[key](rows.columns[column], faults)
            for given, value in zip(answers, values, strict=True):
                if value is not None:
                    given[key] = value
            if key in PARTS and with_indexes:
                doubtful.update(place for place in with_indexes if values[place] is not None)
        for place in sorted(doubtful):
            cells = self._index_cells(answers[place])
            scores = {key: value for key, value in answers[place].items() if key not in cells}
            try:
                raw = self._state_ids(kinds[place], cells) | scores
                answers[place] = check_answers(self._catalogue, kinds[place], raw)
            except Refusal as refusal:
                for problem in refusal.problems:
                    faults.add(place, self._headers.get(problem.column or ""), problem.message)
        return answers

    def _exact_states(self, rows: Rows, kinds: Sequence[str]) -> tuple[list[Answers], set[int]]:
        """Each row's index cells as state ids; and the rows with a cell that had to be left as written."""
        found: list[Answers] = [{} for _ in kinds]
        inexact = set()
        places_of: defaultdict[str, list[int]] = defaultdict(list)
        for place, kind in enumerate(kinds):
            places_of[kind].append(place)
        for key, column in self._index_columns.items():
            cells = rows.columns[column]
            ids_by_kind = {kind_id: states[key] for kind_id, states in self._states.items() if key in states}
            # Most of a wide register is blank, so look first where the index is asked.
            filled = [place for kind in ids_by_kind for place in places_of[kind] if cells[place]]
            for place in filled if len(filled) + cells.count("") == len(cells) else compress(count(), cells):
                try:
                    found[place][key] = ids_by_kind[kinds[place]][cells[place]]
                except KeyError:
                    found[place][key] = cells[place]
                    inexact.add(place)
        return found, inexact

    def _index_cells(self, answers: Answers) -> dict[str, str]:
        return {key: str(cell) for key, cell in answers.items() if key in self._index_columns}

    def unknown_states(self, rows: Rows, kinds: Sequence[str]) -> dict[int, list[Wording]]:
        """By row number, the cells that need a choice of state, whether or not one was made."""
        found: dict[int, list[Wording]] = {}
        for key in self._score_columns.keys() & FACTORS:
            cells = rows.columns[self._score_columns[key]]
            unknown = {cell for cell in set(cells) if self._is_unknown_factor_state(key, cell)}
            for number, cell in zip(rows.numbers, cells, strict=True):
                if cell in unknown:
                    found.setdefault(number, []).append(Wording("", key, cell))
        answers, inexact = self._exact_states(rows, kinds)
        for place in sorted(inexact):
            states = self._states.get(kinds[place], {})
            for key, cell in self._index_cells(answers[place]).items():
                if key in states and _is_unknown(states[key], cell):
                    found.setdefault(rows.numbers[place], []).append(Wording(kinds[place], key, cell))
        return found

    def _is_unknown_factor_state(self, key: str, cell: str) -> bool:
        is_text = bool(cell) and not _says_cannot_tell(cell) and not readings(plain(cell))
        return is_text and _is_unknown(self._factor_states[key], cell)

    def _score(self, key: str, cell: str) -> str | float | None:
        """Parts and factors are the same for every kind, so each distinct cell is checked once."""
        if key in PARTS and _PLAIN_SHARE(cell):  # every row may have its own
            return float(cell)
        value: str | float | None = self._factor_states.get(key, {}).get(_wording(cell))
        if value is None and (value := self._chosen.get(Wording("", key, cell))) == "":
            return None
        if value is None:
            if _says_cannot_tell(cell):
                return None
            refuse_spreadsheet_error(cell)
            text = plain(cell)
            if key in PARTS and text.endswith("%"):
                value = round(parse_number(text[:-1], largest=999) / 100, 12)
            else:
                value = parse_number(text, largest=999) if key in PARTS or readings(text) else cell
        return check_answers(self._catalogue, UNCLASSIFIED, {key: value})[key]

    def _state_ids(self, kind_id: str, cells: Mapping[str, str]) -> Answers:
        states = self._states.get(kind_id, {})
        raw: Answers = {}
        for key, cell in cells.items():
            ids = states.get(key, {})
            if state_id := ids.get(cell) or ids.get(_wording(cell)):
                raw[key] = state_id
            elif (chosen := self._chosen.get(Wording(kind_id, key, cell))) is not None:
                raw[key] = chosen
            elif key in states and _wording(cell) in ("none", "无"):
                raw[key] = cell  # an answer, though not one of the states: never "cannot tell"
            elif not _says_cannot_tell(cell):
                raw[key] = cell
        if raw and kind_id == UNCLASSIFIED:
            cause = msg("indexes need the point's kind: fill in its kind, or give --kind")
            raise Refusal.at(next(iter(raw)), cause)
        return raw


def states_among(index: Index, cells: Iterable[str]) -> int:
    ids = _ids_by_wording(index.states)
    return sum(cell in ids or _wording(cell) in ids for cell in cells)


def readable_states(states: Sequence[State | FactorState], language: str) -> dict[str, str]:
    """By id, the label, or the id where the label would not be read back as this state."""
    ids = _ids_by_wording(states)
    labels = {state.id: state.label.pick(language) for state in states}
    return {id: label if ids.get(_wording(label)) == id else id for id, label in labels.items()}


def _is_unknown(ids: Mapping[str, str], cell: str) -> bool:
    if cell in ids or _wording(cell) in ids:
        return False
    return _wording(cell) in ("none", "无") or not _says_cannot_tell(cell)


def _says_cannot_tell(cell: str) -> bool:
    return is_blank(cell) or fold(cell) in _CANNOT_TELL


def _wording(text: str) -> str:
    # Gentler than `fold`: the signs and points in "< 0.8 m" and "> 0.8 m" tell states apart.
    return _SPACING.sub("", plain(text).casefold()).replace("~", "-")


def _ids_by_wording(states: Sequence[State | FactorState]) -> dict[str, str]:
    """A label that two states share names neither."""
    labels: dict[str, set[str]] = {}
    for state in states:
        for text in _labels(state):
            labels.setdefault(text, set()).add(state.id)
    ids = {text: owners.pop() for text, owners in labels.items() if len(owners) == 1}
    return ids | {_wording(state.id): state.id for state in states} | {state.id: state.id for state in states}


def _labels(state: State | FactorState) -> Iterable[str]:
    return (form for text in (state.label.en, state.label.zh) if text for form in (text, _wording(text)))
