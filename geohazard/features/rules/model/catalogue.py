"""The catalogue: what is asked at each kind of hazard, and what each answer scores."""

import hashlib
from collections import Counter
from collections.abc import Iterable
from datetime import date
from functools import cached_property
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from geohazard.common.frozen_model import Document, Number, Storable
from geohazard.features.rules.model.records import UNCLASSIFIED
from geohazard.methods._index_checks import normalised_weights
from geohazard.methods._judgements import judgement, reciprocal_matrix
from geohazard.methods.index_scoring import FACTOR_RANGES, MAX_SCORE
from geohazard.refusal import Refusal, msg

PARTS = ("H", "H_prime", "S", "V", "V_prime")
FACTORS = ("PH", "SP", "DI", "RC")
# The parts in which a higher score lowers P_R.
WORKS_PARTS = ("H_prime", "V_prime")

Id = Annotated[str, Field(pattern=r"^[^\s\x00]([^\n\x00]*[^\s\x00])?$", max_length=100)]
Judgement = Annotated[float, BeforeValidator(judgement)]


class Text(Document):
    en: Storable
    zh: Storable

    def pick(self, lang: str) -> str:
        """The text in a language such as `zh` or `zh_Hans`, or in the other where that is blank."""
        return (self.zh or self.en) if lang.startswith("zh") else (self.en or self.zh)


class State(Document):
    """`up_to` is the exclusive upper limit of a state that follows from a figure in the pipe's records."""

    id: Id
    score: Annotated[Number, Field(ge=0, le=MAX_SCORE)]
    label: Text
    up_to: Number | None = None


class Index(Document):
    id: Id
    part: str
    weight: Annotated[Number, Field(ge=0, le=1)]
    label: Text
    help: Text
    states: Annotated[tuple[State, ...], Field(min_length=2)]

    @cached_property
    def states_by_id(self) -> dict[str, State]:
        return {state.id: state for state in self.states}

    @cached_property
    def best_state(self) -> State:
        """The state that gives the lowest P_R."""
        return (max if self.part in WORKS_PARTS else min)(self.states, key=lambda state: state.score)

    @cached_property
    def worst_state(self) -> State:
        return (min if self.part in WORKS_PARTS else max)(self.states, key=lambda state: state.score)

    @model_validator(mode="after")
    def _check(self) -> Self:
        _check_part(self.part)
        if self.id in PARTS or self.id in FACTORS:
            raise Refusal(msg("the id %(id)s is reserved", id=self.id))
        _check_unique(state.id for state in self.states)
        return self


class Calibration(Document):
    """What a kind's weights were fitted to, and their agreement on unseen sites before and after."""

    fitted_on: date
    grades: Annotated[int, Field(ge=0)]
    outcomes: Annotated[int, Field(ge=0)]
    before: Number
    after: Number
    synthetic: bool
    weights_digest: Id


class Kind(Document):
    """`position_index` is the index of S whose 0 means "out of reach".

    `judgements` holds the AHP matrix behind a part's weights, in the order of its indexes.
    """

    id: Id
    label: Text
    aliases: tuple[Storable, ...] = ()
    limits: Literal["plain", "bracketed"]
    position_index: str | None = None
    indexes: tuple[Index, ...]
    judgements: dict[str, tuple[tuple[Judgement, ...], ...]] = Field(default_factory=dict)
    calibration: Calibration | None = None

    @cached_property
    def weights_digest(self) -> str:
        """Of all that a fit depends on."""
        scored = [
            (i.id, i.part, i.weight, [(state.id, state.score) for state in i.states]) for i in self.indexes
        ]
        return hashlib.sha256(repr((self.limits, scored)).encode()).hexdigest()[:16]

    @property
    def fitted(self) -> Calibration | None:
        """The record of a fit holds only until someone changes a weight or a score."""
        is_current = self.calibration and self.calibration.weights_digest == self.weights_digest
        return self.calibration if is_current else None

    @cached_property
    def indexes_by_id(self) -> dict[str, Index]:
        return {index.id: index for index in self.indexes}

    @cached_property
    def indexes_by_part(self) -> dict[str, tuple[Index, ...]]:
        return {part: tuple(index for index in self.indexes if index.part == part) for part in PARTS}

    @model_validator(mode="after")
    def _check_indexes(self) -> Self:
        if self.id == UNCLASSIFIED:
            raise Refusal(msg("the id %(id)s is reserved", id=self.id))
        _check_unique(index.id for index in self.indexes)
        for part, indexes in self.indexes_by_part.items():
            normalised_weights([index.weight for index in indexes], f"{self.id} {part}")
        can_be_out_of_reach = [i.id for i in self.indexes_by_part["S"] if i.best_state.score == 0]
        if self.position_index is not None and self.position_index not in can_be_out_of_reach:
            raise Refusal(msg("position_index must name an index of S with a state that scores 0"))
        return self

    @model_validator(mode="after")
    def _check_judgements(self) -> Self:
        for part, matrix in self.judgements.items():
            _check_part(part)
            if len(reciprocal_matrix(matrix)) != len(self.indexes_by_part[part]):
                raise Refusal(msg("the judgements of %(part)s need one row for each index", part=part))
        return self


class FactorState(Document):
    id: Id
    value: Number
    label: Text
    up_to: Number | None = None


class Factor(Document):
    id: Id
    label: Text
    help: Text
    states: Annotated[tuple[FactorState, ...], Field(min_length=1)]

    @cached_property
    def states_by_id(self) -> dict[str, FactorState]:
        return {state.id: state for state in self.states}

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.id not in FACTORS:
            raise Refusal(msg("the consequence factors must be PH, SP, DI and RC, once each"))
        _check_unique(state.id for state in self.states)
        least, most = FACTOR_RANGES[self.id]
        if not all(least <= state.value <= most for state in self.states):
            limits = {"least": f"{least:g}", "most": f"{most:g}"}
            raise Refusal(msg("%(name)s must be from %(least)s to %(most)s", name=self.id, **limits))
        return self


class Catalogue(Document):
    format: Literal[1] = 1
    note: Text
    kinds: Annotated[tuple[Kind, ...], Field(min_length=1)]
    consequence: tuple[Factor, ...]

    @cached_property
    def kinds_by_id(self) -> dict[str, Kind]:
        return {kind.id: kind for kind in self.kinds}

    @cached_property
    def factors_by_id(self) -> dict[str, Factor]:
        return {factor.id: factor for factor in self.consequence}

    def kind(self, kind_id: str) -> Kind:
        """Refuses an id that is not in the catalogue, `unclassified` included."""
        if kind_id not in self.kinds_by_id:
            known = ", ".join(self.kinds_by_id)
            raise Refusal.at(
                "kind", msg("%(kind)s is not one of the kinds: %(known)s", kind=kind_id, known=known)
            )
        return self.kinds_by_id[kind_id]

    def factor(self, factor_id: str) -> Factor:
        return self.factors_by_id[factor_id]

    @model_validator(mode="after")
    def _check(self) -> Self:
        _check_unique(kind.id for kind in self.kinds)
        if sorted(factor.id for factor in self.consequence) != sorted(FACTORS):
            raise Refusal(msg("the consequence factors must be PH, SP, DI and RC, once each"))
        return self


def _check_part(part: str) -> None:
    if part not in PARTS:
        raise Refusal(msg("%(part)s is not one of the parts H, H_prime, S, V and V_prime", part=part))


def _check_unique(ids: Iterable[str]) -> None:
    for repeated, count in Counter(ids).items():
        if count > 1:
            raise Refusal(msg("the id %(id)s is used twice", id=repeated))
