"""From answers to P_R, E and a grade, for one point or for thousands at a time."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from geohazard.common.arrays import Floats
from geohazard.features.rules.model.bounds import bounds_of
from geohazard.features.rules.model.catalogue import Catalogue
from geohazard.features.rules.model.records import Answers
from geohazard.features.rules.model.red_flags import RedFlag
from geohazard.features.rules.model.standard import GRADES, UNASSESSED, Standard, worst
from geohazard.methods.index_scoring import band

_CHUNK_ROWS = 5_000
_RISING_CLASSES = np.array(GRADES[::-1], dtype=object)


class Score(NamedTuple):
    """`p_r` and `e` are the cautious ends of what the answers leave possible, and set `matrix_grade`.

    `grade` is that or, if it is worse, the grade of a red flag.
    """

    p_r: float | None
    p_r_min: float | None
    e: float | None
    probability_class: str | None
    consequence_class: str | None
    grade: str
    provisional: bool
    relies_on_works: bool
    matrix_grade: str
    flags: tuple[RedFlag, ...]


NO_SCORE = Score(None, None, None, None, None, UNASSESSED, False, False, UNASSESSED, ())


class Scorer:
    """Scores answers that `check_answers` once accepted, under this catalogue or an earlier one."""

    def __init__(self, catalogue: Catalogue, standard: Standard) -> None:
        self.catalogue = catalogue
        self.standard = standard
        self._grades = np.array([standard.matrix[row] for row in _RISING_CLASSES], dtype=object)
        self._flags = {
            kind.id: [flag for flag in standard.red_flags if flag.applies_to(kind)]
            for kind in catalogue.kinds
        }

    def flags_of(self, kind: str) -> list[RedFlag]:
        """Those that can fire at this kind of hazard."""
        return self._flags.get(kind, [])

    def score(self, kind: str, answers: Answers) -> Score:
        return self.score_many([kind], [answers])[0]

    def score_many(self, kinds: Sequence[str], answers: Sequence[Answers]) -> list[Score]:
        rows_of_kind: defaultdict[str, list[int]] = defaultdict(list)
        for row, (kind, given) in enumerate(zip(kinds, answers, strict=True)):
            if given:
                rows_of_kind[kind].append(row)
        scores = [NO_SCORE] * len(kinds)
        for kind, rows in rows_of_kind.items():
            for start in range(0, len(rows), _CHUNK_ROWS):
                chunk = rows[start : start + _CHUNK_ROWS]
                for row, score in zip(
                    chunk, self._score_kind(kind, [answers[r] for r in chunk]), strict=True
                ):
                    scores[row] = score
        return scores

    def probability_limits(self, kind: str) -> tuple[float, ...]:
        """The kind's limits of P_R, rising. A point of no known kind takes the cautious, bracketed ones."""
        known = self.catalogue.kinds_by_id.get(kind)
        return self.standard.probability_limits.of(known.limits if known else "bracketed")

    def classify(self, kind: str, p_r: Floats, e: Floats) -> tuple[list[str], list[str], list[str]]:
        """The probability classes, consequence classes and grades of these figures."""
        rows = band(p_r, self.probability_limits(kind))
        columns = band(e, self.standard.consequence_limits)
        grades = self._grades[rows, columns]
        return _RISING_CLASSES[rows].tolist(), _RISING_CLASSES[columns].tolist(), grades.tolist()

    def _score_kind(self, kind: str, answers: list[Answers]) -> list[Score]:
        bounds = bounds_of(self.catalogue, kind, answers)
        p_r, e = bounds.p_r(), bounds.e()
        provisional = ~bounds.complete | (kind not in self.catalogue.kinds_by_id)
        probabilities, consequences, grades = self.classify(kind, p_r, e)
        fields = zip(
            p_r.tolist(),
            bounds.p_r_min().tolist(),
            e.tolist(),
            probabilities,
            consequences,
            grades,
            provisional.tolist(),
            bounds.relies_on_works.tolist(),
            grades,
            [()] * len(grades),
            strict=True,
        )
        scores = list(map(Score._make, fields))
        for row in np.flatnonzero(~bounds.assessed).tolist():
            scores[row] = NO_SCORE
        for flag in self.flags_of(kind):
            for row in flag.rows_that_fire(answers):
                score = scores[row]
                scores[row] = score._replace(grade=worst(score.grade, flag.grade), flags=(*score.flags, flag))
        return scores
