"""Landslide susceptibility by logistic regression, tested on five blocks of ground that each fit did not see."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.cluster.vq import kmeans, vq
from scipy.special import expit

from geohazard.common.arrays import Floats
from geohazard.refusal import Refusal, msg

_FOLDS = 5
_DIVISIONS = 20  # of the ground into folds, since any one division is a matter of luck
_LEAST_OF_EACH = 15
_LEAST_GAIN = 0.02
_LEAST_USEFUL_AUC = 0.6
_FALSE_RATES = np.linspace(0, 1, 51)
_Labels = NDArray[np.bool_]


@dataclass(frozen=True)
class Susceptibility:
    """Each curve is the share of slides found, at 51 even shares of stable ground flagged."""

    auc: float
    auc_slope_alone: float
    better_than_slope: bool
    roc: tuple[float, ...]
    roc_slope_alone: tuple[float, ...]
    _model: "_Model"

    def predict(self, predictors: Floats) -> Floats:
        """From 0 to 1, as if slides and stable ground were equally common. The last axis is the predictors'."""
        return self._model.predict(predictors)


def fit_susceptibility(predictors: Floats, is_slide: _Labels, positions_m: Floats) -> Susceptibility:
    """One row for each place. The first predictor is the slope."""
    if min(is_slide.sum(), (~is_slide).sum()) < _LEAST_OF_EACH:
        cause = msg(
            "learning needs at least %(least)s slides and as many stable places on the survey; "
            "there are %(slides)s and %(stable)s",
            least=_LEAST_OF_EACH,
            slides=int(is_slide.sum()),
            stable=int((~is_slide).sum()),
        )
        raise Refusal(cause)
    centres = (kmeans(positions_m, _FOLDS, iter=1, seed=seed)[0] for seed in range(_DIVISIONS))
    divisions = (vq(positions_m, each)[0] for each in centres)
    tests = []
    for unseen in (fold == each for fold in divisions for each in range(_FOLDS)):
        if all(len(set(is_slide[part])) == 2 for part in (unseen, ~unseen)):
            scores = _fitted(predictors[~unseen], is_slide[~unseen]).predict(predictors[unseen])
            tests.append([_roc(each, is_slide[unseen]) for each in (scores, predictors[unseen, 0])])
    if len(tests) < 3 * _DIVISIONS:
        raise Refusal(msg("slides and stable places lie in different areas, so a model cannot be tested"))
    (auc, *roc), (slope_auc, *slope_roc) = np.mean(tests, axis=0).tolist()
    is_better = auc >= max(slope_auc + _LEAST_GAIN, _LEAST_USEFUL_AUC)
    return Susceptibility(
        auc, slope_auc, is_better, tuple(roc), tuple(slope_roc), _fitted(predictors, is_slide)
    )


@dataclass(frozen=True)
class _Model:
    low: Floats
    high: Floats
    weights: Floats
    intercept: float

    def predict(self, predictors: Floats) -> Floats:
        return np.asarray(expit(predictors.clip(self.low, self.high) @ self.weights + self.intercept))


def _fitted(predictors: Floats, is_slide: _Labels) -> _Model:
    """Newton's method. A slight ridge keeps the weights finite where the classes part cleanly."""
    mean, spread = predictors.mean(axis=0), predictors.std(axis=0) + 1e-9
    x = np.column_stack([np.ones(len(predictors)), (predictors - mean) / spread])
    balance = np.where(is_slide, 0.5 / is_slide.mean(), 0.5 / (1 - is_slide.mean()))
    beta = np.zeros(x.shape[1])
    for _ in range(50):
        p = expit(x @ beta)
        hessian = x.T @ (x * (balance * p * (1 - p))[:, None]) + np.eye(len(beta))
        step = np.linalg.solve(hessian, x.T @ (balance * (is_slide - p)) - beta)
        beta += step
        if np.abs(step).max() < 1e-8:
            break
    weights = beta[1:] / spread
    return _Model(predictors.min(axis=0), predictors.max(axis=0), weights, float(beta[0] - mean @ weights))


def _roc(scores: Floats, is_slide: _Labels) -> list[float]:
    """The area under the curve, and then the curve."""
    _, level = np.unique(-scores, return_inverse=True)
    found, false = (
        np.append(0, np.bincount(level, each).cumsum() / each.sum()) for each in (is_slide, ~is_slide)
    )
    return [float(np.trapezoid(found, false)), *np.interp(_FALSE_RATES, false, found)]
