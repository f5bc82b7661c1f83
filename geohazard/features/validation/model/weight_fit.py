"""The likeliest weights for one kind, given engineers' grades and outcomes.

Each weight in force is multiplied by e^θ and its part normalised again, with a standard normal prior on θ. An
engineer sees log P_R with a normal error, and gives the grade whose band that falls in. Events come at a yearly rate
of e^a·P_R^b.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.special import ndtr

from geohazard.common.arrays import Floats
from geohazard.features.rules.model.catalogue import PARTS, WORKS_PARTS, Kind
from geohazard.features.rules.model.records import Answers
from geohazard.methods.index_scoring import MAX_SCORE

_STRAY_SHARE = (
    0.01  # of grades that follow no weights at all, so that one slip of the pen cannot steer the fit
)
_USUAL_LOG_ERROR = np.log(0.3)
_LEAST_P_R = 1e-6
_FAR = 50  # in place of an infinite end of a band


class Sites(NamedTuple):
    """By site: each index's score as a share of the most, and each part that was given as a number, or NaN."""

    scores: Floats
    parts: Floats

    def take(self, chosen: np.ndarray) -> "Sites":
        return Sites(self.scores[chosen], self.parts[chosen])


class Grades(NamedTuple):
    sites: Sites
    bands: Floats  # by site, the two ends of the P_R that the engineer's grade allows


class Exposure(NamedTuple):
    sites: Sites
    years: Floats
    events: Floats


class Fit(NamedTuple):
    weights: Floats
    log_rate: float
    power: float


def sites_of(kind: Kind, answers: Sequence[Answers]) -> Sites:
    """An unanswered index takes its worst state, as it does in a score."""
    scores = [
        [index.states_by_id.get(str(each.get(index.id)), index.worst_state).score for index in kind.indexes]
        for each in answers
    ]
    parts = [[float(each.get(part, np.nan)) for part in PARTS] for each in answers]
    return Sites(np.reshape(scores, (-1, len(kind.indexes))) / MAX_SCORE, np.reshape(parts, (-1, len(PARTS))))


class WeightModel:
    def __init__(self, kind: Kind) -> None:
        self.weights = np.array([index.weight for index in kind.indexes])
        self._part_of = np.array([PARTS.index(index.part) for index in kind.indexes])
        self._in_part = np.eye(len(PARTS))[self._part_of]
        self._is_works = np.isin(PARTS, WORKS_PARTS)

    def log_p_r(self, weights: Floats, sites: Sites) -> tuple[Floats, Floats]:
        """And its slope by each θ."""
        is_given = ~np.isnan(sites.parts)
        parts = np.where(is_given, sites.parts, (sites.scores * weights) @ self._in_part)
        factors = np.maximum(np.where(self._is_works, 1 - parts, parts), _LEAST_P_R)
        by_part = np.where(is_given | (factors <= _LEAST_P_R), 0, np.where(self._is_works, -1, 1) / factors)
        slopes = weights * (sites.scores - parts[:, self._part_of]) * by_part[:, self._part_of]
        return np.log(factors).sum(axis=1), slopes

    def fit(self, grades: Grades, exposure: Exposure, *, keeps_weights: bool = False) -> Fit:
        """With `keeps_weights`, only the rate is fitted: the fair rival of a fit to outcomes."""
        count = len(self.weights)
        with np.errstate(divide="ignore"):
            log_bands = np.clip(np.log(grades.bands), -_FAR, _FAR)
        usual_rate = np.log((exposure.events.sum() + 0.5) / (exposure.years.sum() + 0.5))
        start = np.array([*np.zeros(count), _USUAL_LOG_ERROR, usual_rate + 2, 1])
        free = (0, 0) if keeps_weights else (-5, 5)
        found = minimize(
            self._cost,
            start,
            (start, grades.sites, log_bands, exposure),
            "L-BFGS-B",
            jac=True,
            bounds=[*[free] * count, (np.log(0.03), np.log(10)), (-30, 15), (0, 4)],
            options={"ftol": 1e-7},
        ).x
        return Fit(self._scaled(found[:count]), float(found[-2]), float(found[-1]))

    def log_likelihoods(self, fit: Fit, exposure: Exposure) -> Floats:
        """Of each period's events, but for a constant."""
        log_rates = fit.log_rate + fit.power * self.log_p_r(fit.weights, exposure.sites)[0]
        return np.asarray(exposure.events * log_rates - exposure.years * np.exp(log_rates))

    def _scaled(self, theta: Floats) -> Floats:
        raised = self.weights * np.exp(theta)
        return np.asarray(raised / (raised @ self._in_part)[self._part_of])

    def _cost(
        self, values: Floats, prior: Floats, graded: Sites, log_bands: Floats, exposure: Exposure
    ) -> tuple[float, Floats]:
        """The negative log of the posterior, and its gradient."""
        weights, (log_error, log_rate, power) = self._scaled(values[:-3]), values[-3:]
        gradient = values - prior
        gradient[-2] /= 100  # next to nothing is known of the rate beforehand
        cost = float(gradient @ (values - prior)) / 2

        log_p_r, slopes = self.log_p_r(weights, graded)
        ends = (log_bands - log_p_r[:, None]) / np.exp(log_error)
        chances = ndtr(ends) @ [-1, 1] + _STRAY_SHARE
        densities = np.exp(-(ends**2) / 2) / np.sqrt(2 * np.pi) * [-1, 1] / chances[:, None]
        cost -= float(np.log(chances).sum())
        gradient[:-3] += densities.sum(axis=1) / np.exp(log_error) @ slopes
        gradient[-3] += (densities * ends).sum()

        log_p_r, slopes = self.log_p_r(weights, exposure.sites)
        log_rates = log_rate + power * log_p_r
        foretold = exposure.years * np.exp(log_rates)
        cost += float(foretold.sum() - exposure.events @ log_rates)
        excess = foretold - exposure.events
        gradient[:-3] += power * excess @ slopes
        gradient[-2:] += excess.sum(), excess @ log_p_r
        return cost, gradient
