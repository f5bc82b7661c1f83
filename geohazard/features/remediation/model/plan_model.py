"""What a plan is made from, and the figures that it keeps."""

from datetime import datetime
from typing import Literal, NamedTuple

from geohazard.common.frozen_model import Document
from geohazard.features.rules.model.catalogue import Text

# Why a point forces nothing.
Reason = Literal["no_measure", "unanswered", "excluded", "work", "accepted"]


class Standing(NamedTuple):
    p_r: float
    e: float
    probability_class: str
    consequence_class: str
    grade: str

    @property
    def risk(self) -> float:
        return self.p_r * self.e


class Offer(NamedTuple):
    """A measure that lowers a point's risk."""

    key: str
    label: Text
    cost: float
    is_example_cost: bool
    after: Standing


class Site(NamedTuple):
    """An assessed point, as it stood when the plan was solved."""

    id: int
    code: str
    name: str | None
    kind: str
    lon: float
    lat: float
    chainage_km: float | None
    before: Standing
    provisional: bool
    high_for_want_of_answers: bool
    in_hand: Literal["work", "accepted"] | None


class Exclusion(Document):
    reason: str
    author: str
    at: datetime


class Choices(Document):
    """The planner's own, by point. A pin names an option's key, or with None leaves that to the solver."""

    pinned: dict[int, str | None] = {}  # noqa: RUF012
    excluded: tuple[int, ...] = ()
    why_excluded: dict[int, Exclusion] = {}  # noqa: RUF012


class PlanItem(NamedTuple):
    site: Site
    offer: Offer
    is_pinned: bool


class Totals(Document):
    """Risk is the sum of P_R × E over the pipeline's assessed points."""

    catalogue_version: int
    standard_version: int
    currency: str
    cost: float
    risk_before: float
    risk_removed: float
    removed_down_the_ranking: float
    shortfall: float
    is_optimal: bool
    gap: float
    points_treated: int
    grades_before: dict[str, int]
    grades_after: dict[str, int]

    @property
    def risk_after(self) -> float:
        return max(0.0, self.risk_before - self.risk_removed)

    @property
    def gain_over_ranking(self) -> float:
        return self.risk_removed - self.removed_down_the_ranking


class Details(Document):
    """Lists are in the order of the ranking."""

    items: list[PlanItem]
    unfunded: list[PlanItem]  # high points that a shortfall leaves, each with its cheapest cover
    apart: list[tuple[Site, Reason]]
    cells_before: list[tuple[str, str, int]]  # the classes of probability and consequence, and the points
    cells_after: list[tuple[str, str, int]]
    curve_short: list[tuple[float, float]]  # (budget, risk left) below the cheapest cover
    curve: list[tuple[float, float]]  # and from it on
