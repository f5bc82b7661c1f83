"""Accepting offered answers in bulk, for indexes that nobody has answered."""

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any, NamedTuple
from uuid import uuid4

from sqlalchemy import Connection

from geohazard.common import clock
from geohazard.core.caller import Caller
from geohazard.features.pipelines.services import pipelines
from geohazard.features.register.services.inspections.offers import Offer, offers_for
from geohazard.features.register.services.scores import current_score
from geohazard.features.register.store import inspections, points
from geohazard.features.register.store.rows import InspectionRow, PointRow, made_at
from geohazard.features.rules.model.catalogue import Kind
from geohazard.features.rules.services import rules
from geohazard.features.rules.services.rules import Rules
from geohazard.features.screening.model.measured_states import MEASURED
from geohazard.features.screening.store import findings

PAGE_POINTS = 50
_SCANNED_POINTS = 2000


class Gaps(NamedTuple):
    point: PointRow
    kind: Kind
    in_force: InspectionRow | None
    offers: list[Offer]

    @property
    def ticket(self) -> str:
        """What the planner saw. If it no longer holds, nothing is accepted for the point."""
        answers = ",".join(f"{offer.index_id}={offer.state_id}" for offer in self.offers)
        return f"{self.point.id}:{self.in_force.id if self.in_force else 0}:{answers}"


def _unanswered(kind: Kind, in_force: InspectionRow | None) -> set[str]:
    """One index must not displace a whole part that was scored elsewhere."""
    answers = in_force.answers if in_force else {}
    return {each.id for each in kind.indexes if answers.get(each.id) is None and each.part not in answers}


def _open_points(connection: Connection, current: Rules, rows: Sequence[PointRow]) -> list[Gaps]:
    """Not those whose next inspection already waits for review."""
    histories, found = inspections.of_points(connection, [point.id for point in rows]), []
    for point in sorted(rows, key=lambda point: point.id):
        kind, history = current.catalogue.kinds_by_id.get(point.kind), histories[point.id]
        if kind and not point.retired_at and all(visit.status != "pending" for visit in history):
            found.append(Gaps(point, kind, current_score.scoring_inspection(point, history), []))
    return [each for each in found if _unanswered(each.kind, each.in_force).intersection(MEASURED)]


def _with_offers(caller: Caller, connection: Connection, gaps: Sequence[Gaps]) -> list[Gaps]:
    offered = offers_for(caller, connection, [(each.point, each.kind.id) for each in gaps])
    filled = (
        each._replace(
            offers=[offers[name] for name in sorted(offers.keys() & _unanswered(each.kind, each.in_force))]
        )
        for each, offers in zip(gaps, offered, strict=True)
    )
    return [each for each in filled if each.offers]


def list_gaps(caller: Caller, pipeline_id: int, after_id: int = 0) -> tuple[list[Gaps], int | None]:
    """A page of points, and the id after which the next page starts."""
    caller.require("planner")
    with caller.store.read() as connection:
        pipelines.with_id(caller, connection, pipeline_id)
        current = rules.in_force(caller.store, connection)
        kinds = [kind.id for kind in current.catalogue.kinds if kind.indexes_by_id.keys() & MEASURED]
        ids = findings.provisional_ids(connection, pipeline_id, kinds, after_id, _SCANNED_POINTS)
        left = _open_points(connection, current, points.by_ids(connection, ids))
        shown: list[Gaps] = []
        while left and len(shown) < PAGE_POINTS:
            batch, left = left[: PAGE_POINTS - len(shown)], left[PAGE_POINTS - len(shown) :]
            shown += _with_offers(caller, connection, batch)
    return shown, left[0].point.id - 1 if left else ids[-1] if len(ids) == _SCANNED_POINTS else None


def accept_offers(
    caller: Caller, pipeline_id: int, tickets: Collection[str], word: Callable[[str], str] = str
) -> int:
    """Gives the number of points that were answered. Safe to repeat. `word` translates the note.

    A desk review takes the day and time of the inspection that it completes. So it moves no due date, answers no
    call-out, and gives way to any later visit, however late that arrives.
    """
    caller.require("planner")
    numbers = (ticket.partition(":")[0] for ticket in tickets)
    ids = [int(each) for each in numbers if each.isdecimal() and len(each) < 18][:PAGE_POINTS]
    with caller.store.read() as connection:  # measuring is slow, and must hold no lock
        pipelines.with_id(caller, connection, pipeline_id)
        rows = [point for point in points.by_ids(connection, ids) if point.pipeline_id == pipeline_id]
        gaps = _with_offers(
            caller, connection, _open_points(connection, rules.in_force(caller.store, connection), rows)
        )
    chosen = {each.point.id: each for each in gaps if each.ticket in tickets}
    with caller.store.write() as connection:
        current = rules.held_in_force(caller.store, connection)
        held = _open_points(connection, current, points.by_ids(connection, list(chosen), lock=True))
        unchanged = [chosen[each.point.id] for each in held if each[:3] == chosen[each.point.id][:3]]
        if unchanged:
            _store(caller, connection, current, unchanged, word)
    return len(unchanged)


def _store(
    caller: Caller, connection: Connection, current: Rules, gaps: Sequence[Gaps], word: Callable[[str], str]
) -> None:
    rows = []
    for inspection_id, (point, kind, in_force, offers) in zip(
        inspections.next_ids(connection, len(gaps)), gaps, strict=True
    ):
        added: Mapping[str, str] = {offer.index_id: offer.state_id for offer in offers}
        answers = {**(in_force.answers if in_force else {}), **added}
        sources = "\n".join(word(offer.source) for offer in offers)
        rows.append(
            current_score.scored_inspection(
                current,
                current.scorer.score(kind.id, answers),
                inspection_id,
                point.id,
                kind.id,
                answers,
                inspected_on=in_force.inspected_on if in_force else None,
                status="accepted",
                author=caller.name,
                received_at=clock.now(),
                user_id=caller.user_id,
                uuid=str(uuid4()),
                visit_kind="desk_review",
                note=sources,
                submission=_link_to(in_force) if in_force else None,
            )
        )
        caller.audit(connection, "accept_measured", "point", point.id, answers=added)
    inspections.add(connection, rows)
    current_score.refresh(connection, current, [each.point for each in gaps])


def _link_to(base: InspectionRow) -> dict[str, Any]:
    """Voiding any inspection that it `completes` voids the desk review too."""
    earlier = (base.submission or {}).get("completes", [])
    return {"observed_at": made_at(base).isoformat(), "completes": [*earlier, base.id]}
