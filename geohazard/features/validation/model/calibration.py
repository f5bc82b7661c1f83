"""Proposing new weights for one kind, and judging them on sites that the fit did not see."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from geohazard.common.arrays import Floats
from geohazard.features.rules.model.catalogue import Index, Kind
from geohazard.features.rules.model.scoring import Scorer
from geohazard.features.rules.model.standard import GRADES
from geohazard.features.validation.model.agreement import ENOUGH_GRADES, agreement
from geohazard.features.validation.model.periods import Period
from geohazard.features.validation.model.rates import ENOUGH_EVENTS, auc
from geohazard.features.validation.model.record import Judged
from geohazard.features.validation.model.weight_fit import Exposure, Fit, Grades, WeightModel, sites_of
from geohazard.methods.index_scoring import MAX_SCORE, band
from geohazard.refusal import Message, msg

ENOUGH_EVENTS_TO_FIT = 30
_FOLDS = 5
_CLEARLY = 2  # standard errors
_LEAST_KAPPA = 0.4
_LEAST_AUC = 0.6
_LEAST_MOVE = 0.02


class Move(NamedTuple):
    """`at_worse` and `at_milder` are how many grades higher engineers were than we, by the index's answer."""

    question: Index
    weight: float
    at_worse: float | None
    at_milder: float | None


class Proposal(NamedTuple):
    """`before` and `after` are on unseen sites: the share in agreement with engineers, or the AUC of outcomes."""

    kind: str
    grades: int
    events: int
    basis: Literal["grades", "outcomes"] | None
    before: float | None
    after: float | None
    kappa: float | None
    why_not: Message | None
    weights: dict[str, float]  # empty unless they are better
    moves: list[Move]


def propose(scorer: Scorer, kind: Kind, judged: Sequence[Judged], periods: Sequence[Period]) -> Proposal:
    judged = [each for each in judged if _tells_of_weights(kind, each.scored.answers)]
    periods = [each for each in periods if _tells_of_weights(kind, each.scored.answers)]
    events = sum(each.events for each in periods)
    found = Proposal(kind.id, len(judged), events, None, None, None, None, None, {}, [])
    if len(judged) < ENOUGH_GRADES and events < ENOUGH_EVENTS_TO_FIT:
        more = {"grades": ENOUGH_GRADES - len(judged), "events": ENOUGH_EVENTS_TO_FIT - events}
        return found._replace(
            why_not=msg(
                "too little to fit: it needs %(grades)s more grades, or %(events)s more outcomes", **more
            )
        )
    trial = _Trial(scorer, kind, judged, periods if events >= ENOUGH_EVENTS else [])
    if len(judged) >= ENOUGH_GRADES:
        found = trial.judge_by_grades(found._replace(basis="grades"))
    else:
        found = trial.judge_by_outcomes(found._replace(basis="outcomes"))
    if found.why_not:
        return found
    weights = _rounded(kind, trial.fit().weights)
    return found._replace(weights=weights, moves=_moves(kind, weights, judged))


def _tells_of_weights(kind: Kind, answers: dict[str, str | float]) -> bool:
    """Parts that were scored elsewhere pass by the weights."""
    return any(key in kind.indexes_by_id for key in answers)


class _Trial:
    def __init__(
        self, scorer: Scorer, kind: Kind, judged: Sequence[Judged], periods: Sequence[Period]
    ) -> None:
        self._scorer, self._kind, self._judged, self._model = scorer, kind, judged, WeightModel(kind)
        self._grades = Grades(
            sites_of(kind, [each.scored.answers for each in judged]), _bands(scorer, kind, judged)
        )
        self._exposure = Exposure(
            sites_of(kind, [each.scored.answers for each in periods]),
            np.array([each.years for each in periods], dtype=float),
            np.array([each.events for each in periods], dtype=float),
        )
        # A site's visits share a fold, or the fit would have seen the site that it is judged on.
        point_ids = [each.point_id for each in judged] + [each.point_id for each in periods]
        site_ids, site_of = np.unique(point_ids, return_inverse=True)
        self._graded_site, self._exposed_site = site_of[: len(judged)], site_of[len(judged) :]
        self._fold_of_site = np.random.default_rng(0).permutation(len(site_ids)) % _FOLDS

    def fit(self, without_fold: int | None = None, *, keeps_weights: bool = False) -> Fit:
        graded, exposed = (
            self._fold_of_site[each] != without_fold for each in (self._graded_site, self._exposed_site)
        )
        grades = Grades(self._grades.sites.take(graded), self._grades.bands[graded])
        sites, years, events = self._exposure
        exposure = Exposure(sites.take(exposed), years[exposed], events[exposed])
        return self._model.fit(grades, exposure, keeps_weights=keeps_weights)

    def judge_by_grades(self, found: Proposal) -> Proposal:
        sites, bands = self._grades
        before = np.exp(self._model.log_p_r(self._model.weights, sites)[0])
        after = before.copy()
        for fold in range(_FOLDS):
            unseen = self._fold_of_site[self._graded_site] == fold
            after[unseen] = np.exp(self._model.log_p_r(self.fit(fold).weights, sites.take(unseen))[0])
        agreed = [(bands[:, 0] <= p_r.round(12)) & (p_r.round(12) < bands[:, 1]) for p_r in (before, after)]
        theirs = [each.expert_rank for each in self._judged]
        e = np.array([each.scored.score.e for each in self._judged], dtype=float)
        ours = [
            GRADES.index(grade) for grade in self._scorer.classify(self._kind.id, np.minimum(after, 1), e)[2]
        ]
        # Where a red flag gives the engineer's grade, the matrix need not.
        flagged = [
            each.expert_rank if each.flag_rank == each.expert_rank else len(GRADES) for each in self._judged
        ]
        kappa = agreement(theirs, list(map(min, ours, flagged))).kappa
        found = found._replace(before=float(agreed[0].mean()), after=float(agreed[1].mean()), kappa=kappa)
        if not _is_clear(agreed[1].astype(float) - agreed[0], self._graded_site):
            return found._replace(
                why_not=msg(
                    "no better: on unseen sites the fitted weights agree no more often, beyond chance"
                )
            )
        if (kappa or 0) < _LEAST_KAPPA:
            return found._replace(
                why_not=msg(
                    "no better: even the fitted weights agree poorly, so the grades follow something else"
                )
            )
        return found

    def judge_by_outcomes(self, found: Proposal) -> Proposal:
        sites, years, events = self._exposure
        before = self._model.log_p_r(self._model.weights, sites)[0]
        after, gains = before.copy(), np.zeros(len(years))
        for fold in range(_FOLDS):
            unseen = self._fold_of_site[self._exposed_site] == fold
            fits = self.fit(fold, keeps_weights=True), self.fit(fold)
            old, new = (self._model.log_likelihoods(fit, self._exposure)[unseen] for fit in fits)
            gains[unseen], after[unseen] = (
                new - old,
                self._model.log_p_r(fits[1].weights, sites.take(unseen))[0],
            )
        shares = [auc(each.tolist(), years.tolist(), events.tolist()) for each in (before, after)]
        found = found._replace(before=shares[0], after=shares[1])
        if _is_clear(gains, self._exposed_site) and (shares[1] or 0) > max(shares[0] or 0, _LEAST_AUC):
            return found
        return found._replace(
            why_not=msg(
                "no better: on unseen sites the fitted weights foretell outcomes no better, beyond chance"
            )
        )


def _bands(scorer: Scorer, kind: Kind, judged: Sequence[Judged]) -> Floats:
    """The P_R that gives each engineer's grade at the site's E, or the nearest grade that it can give."""
    limits = np.array([0, *scorer.probability_limits(kind.id), np.inf])
    matrix = np.array(
        [[GRADES.index(grade) for grade in scorer.standard.matrix[row]] for row in GRADES[::-1]]
    )
    columns = band(
        np.array([each.scored.score.e for each in judged], dtype=float), scorer.standard.consequence_limits
    )
    bands = np.empty((len(judged), 2))
    for at, (each, column) in enumerate(zip(judged, columns, strict=True)):
        apart = np.abs(matrix[:, column] - each.expert_rank)
        rows = np.flatnonzero(apart == apart.min())
        # A red flag would give that grade at any lower P_R too.
        bands[at] = limits[0 if each.flag_rank == each.expert_rank else rows[0]], limits[rows[-1] + 1]
    return bands


def _is_clear(gains: Floats, site_of: np.ndarray) -> bool:
    by_site = np.bincount(site_of, gains)[np.unique(site_of)]
    return len(by_site) >= 2 * _FOLDS and bool(
        by_site.sum() > _CLEARLY * by_site.std(ddof=1) * np.sqrt(len(by_site))
    )


def _rounded(kind: Kind, fitted: Floats) -> dict[str, float]:
    """To four places, with the largest of each part taking up the rest."""
    weights = {index.id: round(float(weight), 4) for index, weight in zip(kind.indexes, fitted, strict=True)}
    for indexes in kind.indexes_by_part.values():
        largest = max(indexes, key=lambda index: weights[index.id]).id
        weights[largest] = round(weights[largest] + 1 - sum(weights[index.id] for index in indexes), 4)
    return weights


def _moves(kind: Kind, weights: dict[str, float], judged: Sequence[Judged]) -> list[Move]:
    """Largest first."""
    higher = np.array([GRADES.index(each.scored.score.matrix_grade) - each.expert_rank for each in judged])
    scores = sites_of(kind, [each.scored.answers for each in judged]).scores
    moves = []
    for at, index in enumerate(kind.indexes):
        if abs(weights[index.id] - index.weight) >= _LEAST_MOVE:
            to_best, to_worst = (
                np.abs(MAX_SCORE * scores[:, at] - state.score)
                for state in (index.best_state, index.worst_state)
            )
            sides = (higher[to_worst < to_best], higher[to_worst >= to_best])
            moves.append(
                Move(index, weights[index.id], *(float(side.mean()) if len(side) else None for side in sides))
            )
    return sorted(moves, key=lambda move: -abs(move.weight - move.question.weight))
