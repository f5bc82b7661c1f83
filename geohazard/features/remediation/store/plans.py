"""Plans, and the points that one is made from."""

from collections.abc import Collection
from datetime import datetime
from typing import Any, NamedTuple

from sqlalchemy import Connection, delete, func, insert, select, update

from geohazard.features.register.store.tables import points, scores
from geohazard.features.remediation.store.plan_tables import plans
from geohazard.features.rules.model.standard import GRADES
from geohazard.store.columns import MAX_ID
from geohazard.store.tables import audit


class PlanRow(NamedTuple):
    id: int
    pipeline_id: int
    name: str
    budget: float
    choices: dict[str, Any]
    version: int
    author: str
    changed_at: datetime
    approver: str | None
    approved_at: datetime | None
    job_id: int | None
    totals: dict[str, Any] | None

    @property
    def total_budget(self) -> float:
        """`budget` is the first year's."""
        return float(self.budget + sum(self.choices.get("terms", {}).get("later_budgets", ())))


# A point that is screened out needs no money, unless later evidence has made it high.
_COUNTS = (scores.c.status != "screened_out") | (scores.c.grade_rank == 0)
_HAS_A_GRADE = scores.c.grade_rank < len(GRADES)  # from its answers, or from a floor alone
_ROWS = select(*(plans.c[name] for name in PlanRow._fields))


def by_id(connection: Connection, plan_id: int, *, lock: bool = False) -> PlanRow | None:
    if not 0 < plan_id <= MAX_ID:
        return None
    query = _ROWS.where(plans.c.id == plan_id)
    row = connection.execute(query.with_for_update() if lock else query).first()
    return PlanRow(*row) if row else None


def of_pipelines(connection: Connection, pipeline_ids: Collection[int]) -> list[PlanRow]:
    query = _ROWS.where(plans.c.pipeline_id.in_(pipeline_ids)).order_by(plans.c.id.desc())
    return [PlanRow(*row) for row in connection.execute(query)]


def figures_of(connection: Connection, plan_id: int) -> tuple[PlanRow, dict[str, Any] | None] | None:
    """The row with its details, read in one statement so that both are of one solve."""
    row = connection.execute(_ROWS.add_columns(plans.c.details).where(plans.c.id == plan_id)).first()
    return (PlanRow(*row[:-1]), row[-1]) if row else None


def with_figures(
    connection: Connection, pipeline_ids: Collection[int], after_id: int, limit: int
) -> list[tuple[PlanRow, dict[str, Any] | None]]:
    query = _ROWS.add_columns(plans.c.details).where(
        plans.c.pipeline_id.in_(pipeline_ids), plans.c.id > after_id
    )
    return [
        (PlanRow(*row[:-1]), row[-1]) for row in connection.execute(query.order_by(plans.c.id).limit(limit))
    ]


def add(connection: Connection, **values: Any) -> int:
    plan_id: int = connection.execute(insert(plans).values(values).returning(plans.c.id)).scalar_one()
    return plan_id


def change(connection: Connection, plan_id: int, **values: Any) -> None:
    connection.execute(update(plans).where(plans.c.id == plan_id).values(values))


def remove(connection: Connection, plan_id: int) -> None:
    connection.execute(delete(plans).where(plans.c.id == plan_id))


def assessed_ids(connection: Connection, pipeline_id: int, grade_rank: int | None = None) -> list[int]:
    """In the order of the ranking."""
    query = select(scores.c.point_id).where(scores.c.pipeline_id == pipeline_id, _HAS_A_GRADE, _COUNTS)
    if grade_rank is not None:
        query = query.where(scores.c.grade_rank == grade_rank)
    order = scores.c.grade_rank, scores.c.minus_risk, scores.c.code, scores.c.point_id
    return list(connection.scalars(query.order_by(*order)))


def count_unassessed(connection: Connection, pipeline_id: int) -> int:
    query = select(func.count()).where(scores.c.pipeline_id == pipeline_id, ~_HAS_A_GRADE, _COUNTS)
    return connection.execute(query).scalar_one()


def costs_changed_since(connection: Connection, pipeline_id: int, moment: datetime) -> bool:
    """A measure, or a quote for a point of this pipeline."""
    quoted = select(points.c.id).where(points.c.id == audit.c.details["point_id"].as_integer())
    is_ours = (audit.c.action != "quote") | quoted.where(points.c.pipeline_id == pipeline_id).exists()
    changes = select(audit.c.id).where(
        audit.c.subject.in_(("measure", "measures")), audit.c.at > moment, is_ours
    )
    return connection.scalar(changes.limit(1)) is not None
