"""What a plan is made from, and the figures that it keeps."""

from datetime import date, datetime
from typing import Any, Literal, NamedTuple

from geohazard.common.frozen_model import Document
from geohazard.features.rules.model.catalogue import Text

# Stored plans are read back into these records, so a new field goes last and has a default.

MAX_YEARS = 10
ALLOWED_GAP = 0.005  # over several years; one year is solved exactly
PER_MONEY = 1_000_000  # a benefit is the risk removed for this much money

# Why a point forces nothing.
Reason = Literal["no_measure", "no_cure", "currency", "unanswered", "excluded", "work", "accepted"]
# Why a point is treated.
Why = Literal["pinned", "floor", "strain", "high", "value"]


class Standing(NamedTuple):
    p_r: float
    e: float
    probability_class: str
    consequence_class: str
    grade: str

    @property
    def risk(self) -> float:
        return self.p_r * self.e

    @property
    def is_scored(self) -> bool:
        """A point without answers has a grade only from its floors, and adds nothing to the sum of risk."""
        return bool(self.probability_class)


class Offer(NamedTuple):
    """A measure that a plan may buy at a point, at today's price."""

    key: str
    label: Text
    cost: float
    is_example_cost: bool
    after: Standing
    is_monitoring: bool = False
    yearly_cost: float = 0.0
    mends: tuple[str, ...] = ()
    floors_removed: int = 0
    floors_left: tuple[str, ...] = ()
    grade_on_evidence: str | None = None


class Site(NamedTuple):
    """A graded point, as it stood when the plan was solved."""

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
    floor: str | None = None  # the worst grade of its floors, an override aside
    mitigate_by: date | None = None
    limit_on: date | None = None  # when its strain reaches the limit
    least_risk: float | None = None  # of a provisional point
    carried: Standing | None = None  # where approved work will take it

    @property
    def deadline(self) -> date | None:
        days = None if self.high_for_want_of_answers else self.mitigate_by, self.limit_on
        return min(filter(None, days), default=None)


class Terms(Document):
    """All that a planner sets besides the first year's budget."""

    later_budgets: tuple[float, ...] = ()
    starts_on: date | None = None  # by default, the day on which it is solved
    inflation_pct: float = 0.0
    mobilisation_cost: float = 0.0
    neighbours_km: float = 2.0
    least_benefit: float = 0.0
    follows: int | None = None  # the plan whose later years these are


class Exclusion(Document):
    reason: str
    author: str
    at: datetime


class Choices(Document):
    """The planner's own, by point. A pin names an option's key, or with None leaves that to the solver."""

    pinned: dict[int, str | None] = {}  # noqa: RUF012
    excluded: tuple[int, ...] = ()
    why_excluded: dict[int, Exclusion] = {}  # noqa: RUF012
    funded: dict[int, tuple[str, ...]] = {}  # noqa: RUF012 - the keys of monitoring and the like
    running: dict[int, tuple[str, ...]] = {}  # noqa: RUF012 - those that an earlier year has set up
    terms: Terms = Terms()


class PlanItem(NamedTuple):
    site: Site
    offer: Offer
    is_pinned: bool
    year: int = 1
    price: float | None = None  # in that year's money, with its share of a mobilisation
    mobilisation: float = 0.0
    why: Why | None = None

    @property
    def cost(self) -> float:
        return self.offer.cost if self.price is None else self.price

    @property
    def removed(self) -> float:
        return max(0.0, self.site.before.risk - self.offer.after.risk)


class PlanYear(NamedTuple):
    starts_on: date
    ends_on: date
    budget: float
    cost: float
    risk_after: float


class MissedDeadline(NamedTuple):
    site: Site
    year: int  # in which the work is due
    more_money: float  # that this year would need, for this point alone
    has_passed: bool
    planned_year: int | None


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
    removed_by_open_work: float = 0.0
    years: list[PlanYear] = []  # noqa: RUF012
    is_plain: bool = True  # one year at today's prices, and so comparable with going down the ranking
    below_least_benefit: int = 0  # points with a measure that was not worth its price
    priced_otherwise: int = 0  # points with a measure in another currency

    def for_audit(self) -> dict[str, Any]:
        """The main figures. The plan itself keeps the rest."""
        return self.model_dump(
            include={name for name, field in Totals.model_fields.items() if field.is_required()}
        )

    @property
    def is_close_enough(self) -> bool:
        return self.is_optimal or (len(self.years) > 1 and self.gap <= ALLOWED_GAP)

    @property
    def risk_after(self) -> float:
        return max(0.0, self.risk_before - self.removed_by_open_work - self.risk_removed)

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
    watched: list[PlanItem] = []  # noqa: RUF012 - monitoring and the like, an item for each year
    missed: list[MissedDeadline] = []  # noqa: RUF012
    other_budgets: list[tuple[float, list[float]]] = []  # noqa: RUF012 - a share of the budgets, and risk by year
    worth_a_visit: list[int] = []  # noqa: RUF012

    @property
    def first_year(self) -> list[PlanItem]:
        return [item for item in (*self.items, *self.watched) if item.year == 1]
