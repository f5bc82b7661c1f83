"""A Kent study's failure history, and the judgements that it suggests."""

import math
from collections.abc import Sequence
from typing import Annotated

from pydantic import Field

from geohazard.common.frozen_model import Document, Number
from geohazard.common.pairwise import pairs_of
from geohazard.features.studies.model.inputs import Inputs, Judged
from geohazard.methods.failure_rate import FailureRates, failure_rate
from geohazard.refusal import Refusal, msg

FACTORS = "factors"  # the id of the one group of judgements
# With a step of doubt either way, this reaches the ends of the 0.1 to 0.9 scale.
_STRONGEST_STEP = 3


class History(Document):
    length_km: Annotated[Number, Field(gt=0)]
    years: Annotated[Number, Field(gt=0)]
    counts: dict[str, Annotated[Number, Field(ge=0)]]  # by factor

    def rates(self, factor_ids: Sequence[str]) -> FailureRates:
        counts = [self.counts[factor_id] for factor_id in factor_ids]
        return failure_rate(counts, length_km=self.length_km, years=self.years)


def history_of(inputs: Inputs) -> History | None:
    return History.read(inputs.own) if inputs.own else None


def rates_of(inputs: Inputs) -> FailureRates | None:
    """None unless every factor has a count."""
    history, ids = history_of(inputs), [factor.id for factor in inputs.indexes]
    return history.rates(ids) if history and ids and set(ids) <= history.counts.keys() else None


def with_suggested_judgements(inputs: Inputs) -> Inputs:
    """Each pair leans by its difference in probability, as a share of the largest probability."""
    rates = rates_of(inputs)
    if rates is None or rates.weights is None:
        raise Refusal(msg("no failure was counted, so the history gives no weights"))
    shares, judged = rates.weights, []
    for i, j in pairs_of(len(shares)):
        lean = _STRONGEST_STEP * (shares[i] - shares[j]) / max(shares)
        step = int(math.copysign(math.floor(abs(lean) + 0.5), lean))
        first, second = inputs.indexes[i].id, inputs.indexes[j].id
        judged.append(Judged(first=first, second=second, step=step, low=step - 1, high=step + 1))
    return inputs.changed(judgements={FACTORS: tuple(judged)}, weights={})
