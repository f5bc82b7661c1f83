"""How often grades, and places at the top of the ranking, hold when the weights are varied."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from geohazard.common.arrays import Floats
from geohazard.features.register.model.floors import FLOOR_OF_HIGH_LEADS_BY
from geohazard.features.rules.model.bounds import Flags, bounds_of, state_scores
from geohazard.features.rules.model.catalogue import PARTS, WORKS_PARTS, Catalogue, Index
from geohazard.features.rules.model.records import Answers
from geohazard.features.rules.model.scoring import Scorer
from geohazard.features.rules.model.standard import GRADES
from geohazard.methods._index_checks import normalised_weights
from geohazard.methods.index_scoring import MAX_SCORE, band, risk_probability

TOP = 50
_CHUNK_CELLS = 250_000  # points × trials in memory at once

Counts = NDArray[np.int64]
Weights = dict[tuple[str, str], Floats]  # by kind and part: a row for each trial, a column for each index


class Firmness(NamedTuple):
    """One entry for each assessed point, worst first. `weighted` is false where no weight plays a part."""

    point_id: Counts
    grade_rank: Counts
    highest_rank: Counts
    lowest_rank: Counts
    grade_held: Counts
    in_top: Counts
    weighted: Flags


def varied_weights(catalogue: Catalogue, spread: float, trials: int, seed: int) -> Weights:
    """Row 0 is the catalogue's own. In the others each weight is multiplied by 1 ± `spread`, uniformly."""
    generator = np.random.default_rng(seed)
    varied = {}
    for kind in catalogue.kinds:
        for part, indexes in kind.indexes_by_part.items():
            own = np.array([index.weight for index in indexes])
            drawn = own * generator.uniform(1 - spread, 1 + spread, (trials, len(own)))
            # Scaled to the catalogue's own sum, so that a spread of 0 changes not one bit.
            scale = np.array([[math.fsum(own) / math.fsum(row)] for row in drawn.tolist()])
            varied[kind.id, part] = np.vstack([own, np.minimum(drawn * scale, 1.0)])
    return varied


def firmness(
    scorer: Scorer, points: Iterable[tuple[int, str, Answers]], weights: Weights, top: int = TOP
) -> Firmness:
    """`points` are (id, kind, answers), in the order that breaks the ranking's ties."""
    trials = _Trials(scorer, weights)
    leaders = _Leaders(trials.columns, top)
    tallies, base_risks = [np.zeros((6, 0), np.int64)], [np.zeros(0)]
    stream = iter(points)
    while chunk := list(islice(stream, max(1, _CHUNK_CELLS // trials.columns))):
        ids, ranks, risks, weighted = trials.score(chunk)
        leaders.offer(ranks[:, 1:], risks[:, 1:])
        held = (ranks[:, 1:] == ranks[:, :1]).sum(axis=1)
        tallies.append(np.array([ids, ranks[:, 0], ranks.min(axis=1), ranks.max(axis=1), held, weighted]))
        base_risks.append(risks[:, 0].copy())
    table = np.hstack(tallies)
    order = np.lexsort((-np.concatenate(base_risks), table[1]))
    in_top = np.bincount(leaders.rows.ravel(), minlength=len(order))[order]
    point_ids, rank, highest, lowest, grade_held, moves = table[:, order]
    return Firmness(point_ids, rank, highest, lowest, grade_held, in_top, moves.astype(bool))


class _Leaders:
    """The worst points so far in each trial."""

    def __init__(self, columns: int, top: int) -> None:
        self._top, self._seen = top, 0
        self.rows: Counts = np.zeros((0, columns - 1), np.int64)
        self._ranks: Counts = self.rows.copy()
        self._risks: Floats = np.zeros(self.rows.shape)

    def offer(self, ranks: Counts, risks: Floats) -> None:
        rows = np.arange(self._seen, self._seen + len(ranks))
        self._seen += len(ranks)
        if len(self.rows) == self._top:
            last_rank, last_risk = self._ranks[-1], self._risks[-1]
            enters = ((ranks < last_rank) | ((ranks == last_rank) & (risks > last_risk))).any(axis=1)
            rows, ranks, risks = rows[enters], ranks[enters], risks[enters]
        all_rows = np.vstack([self.rows, np.broadcast_to(rows[:, None], ranks.shape)])
        ranks, risks = np.vstack([self._ranks, ranks]), np.vstack([self._risks, risks])
        # The sort is stable, so the earlier point wins a tie.
        kept = np.lexsort((-risks, ranks), axis=0)[: self._top]
        self.rows = np.take_along_axis(all_rows, kept, axis=0)
        self._ranks = np.take_along_axis(ranks, kept, axis=0)
        self._risks = np.take_along_axis(risks, kept, axis=0)


class _Trials:
    """`Scorer`'s cautious score under every set of weights at once: a row a point, a column a set."""

    def __init__(self, scorer: Scorer, weights: Weights) -> None:
        self._scorer = scorer
        self._shares = {
            key: np.array([normalised_weights(row, key[1]) for row in rows]).T.copy()
            for key, rows in weights.items()
        }
        self.columns = len(next(iter(weights.values())))
        matrix = scorer.standard.matrix
        self._ranks = np.array([[GRADES.index(grade) for grade in matrix[row]] for row in GRADES[::-1]])

    def score(self, points: Sequence[tuple[int, str, Answers]]) -> tuple[Counts, Counts, Floats, Flags]:
        """Ids, ranks of grade, P_R × E and whether weights count, for those that are assessed."""
        rows_of_kind = defaultdict(list)
        for row, (_, kind_id, _) in enumerate(points):
            rows_of_kind[kind_id].append(row)
        risks = np.zeros((len(points), self.columns))
        ranks = np.zeros(risks.shape, np.int64)
        assessed, weighted = np.zeros((2, len(points)), bool)
        for kind_id, rows in rows_of_kind.items():
            scored = self._score_kind(kind_id, [points[row][2] for row in rows])
            ranks[rows], risks[rows], weighted[rows], assessed[rows] = scored
        ids = np.array([point[0] for point in points], np.int64)
        return ids[assessed], ranks[assessed], risks[assessed], weighted[assessed]

    def _score_kind(self, kind_id: str, answers: Sequence[Answers]) -> tuple[Counts, Floats, Flags, Flags]:
        bounds = bounds_of(self._scorer.catalogue, kind_id, answers)
        kind = self._scorer.catalogue.kinds_by_id.get(kind_id)
        elsewhere = np.array([any(given.get(part) is not None for part in PARTS) for given in answers])
        weighted = np.zeros(len(answers), bool)
        parts = []
        for part in PARTS:
            values = (bounds.low if part in WORKS_PARTS else bounds.high)[part][:, None]
            if kind:
                scores, answered = _cautious_scores(kind.indexes_by_part[part], answers)
                moves = np.array([given.get(part) is None for given in answers]) & (answered | ~elsewhere)
                values = np.where(moves[:, None], self._part_values(kind_id, part, scores), values)
                weighted |= moves
            parts.append(values)
        p_r, e = risk_probability(*parts), bounds.e()[:, None]
        rows = band(p_r, self._scorer.probability_limits(kind_id))
        ranks = self._ranks[rows, band(e, self._scorer.standard.consequence_limits)]
        risks = np.round(p_r * e, 9)  # as in the ranking, so that equal products tie
        on_floor_of_high = np.zeros(len(answers), bool)
        for flag in self._scorer.flags_of(kind_id):  # no weight moves one
            fired = flag.rows_that_fire(list(answers))
            ranks[fired] = np.minimum(ranks[fired], GRADES.index(flag.grade))
            on_floor_of_high[fired] |= flag.grade == "high"
        return ranks, risks + FLOOR_OF_HIGH_LEADS_BY * on_floor_of_high[:, None], weighted, bounds.assessed

    def _part_values(self, kind_id: str, part: str, scores: Floats) -> Floats:
        # Added in `part_value`'s order: a matrix product could round a point across a limit.
        total = np.zeros((scores.shape[1], self.columns))
        for of_index, shares in zip(scores, self._shares[kind_id, part], strict=True):
            total += of_index[:, None] * shares
        return np.minimum(total / MAX_SCORE, 1.0)


def _cautious_scores(indexes: Sequence[Index], answers: Sequence[Answers]) -> tuple[Floats, Flags]:
    """Indexes × points, at the worst state where unanswered; and who answered any."""
    scores = state_scores(answers, indexes).T
    worst = [[index.worst_state.score] for index in indexes]
    return np.where(np.isnan(scores), worst, scores), np.asarray((~np.isnan(scores)).any(axis=0))
