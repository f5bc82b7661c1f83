"""What the steel says at each point: margins of strain, spans and in-line features."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from sqlalchemy import Connection

from geohazard.core.stored_messages import unpacked
from geohazard.features.integrity.model.margin import Margin, Movement, margin_of
from geohazard.features.integrity.services import limits, settling
from geohazard.features.integrity.services.pipe_data import PipeData
from geohazard.features.integrity.store import checks, nearby, runs
from geohazard.features.integrity.store.checks import CheckRow, ReliefRow
from geohazard.features.integrity.store.nearby import PointBeside
from geohazard.features.integrity.store.runs import StandingFeature
from geohazard.features.register.store.rows import InspectionRow, PointRow, ScoreRow, recency
from geohazard.features.remediation.store import work
from geohazard.methods.free_span import free_span
from geohazard.refusal import Refusal
from geohazard.store.transaction import transaction_of

# Taken where no check of the span has been made.
USUAL_FLOOD_M_S = 2.0
USUAL_YIELD_MPA = 290
IN_WATER = ("river_washout", "debris_flow")
_WIDEST_MATCH_DEG = 0.02


class StrainEvidence(NamedTuple):
    check: CheckRow
    margin: Margin


class SpanEvidence(NamedTuple):
    span_m: float
    measured_on: date
    allowable_m: float | None
    check: CheckRow | None  # None where the allowable span comes from the pipe's data alone

    @property
    def share_used(self) -> float:
        if self.allowable_m is None or not self.span_m:
            return 0
        return self.span_m / max(self.allowable_m, 0.1)


@dataclass
class PipeEvidence:
    strains: list[StrainEvidence] = field(default_factory=list)
    span_checks: list[CheckRow] = field(default_factory=list)
    span: SpanEvidence | None = None
    features: list[StandingFeature] = field(default_factory=list)
    reliefs: list[ReliefRow] = field(default_factory=list)


def of_points(
    connection: Connection, points: Sequence[PointRow], histories: Mapping[int, Sequence[InspectionRow]]
) -> dict[int, PipeEvidence]:
    """Points with none are absent. For most points this is two queries that find nothing."""
    found: dict[int, PipeEvidence] = defaultdict(PipeEvidence)
    standing = checks.standing(connection, [point.id for point in points])
    for point_id, features in features_near(connection, points).items():
        found[point_id].features = features
    if concerned := {*found, *(check.point_id for check in standing)}:
        for relief in checks.reliefs(connection, concerned):
            found[relief.point_id].reliefs.append(relief)
    for check in standing:
        own = found[check.point_id]
        if check.sort == "span":
            own.span_checks.append(check)
        else:
            own.strains.append(StrainEvidence(check, _margin(connection, check, own.reliefs)))
    for own in found.values():  # relief frees a bend, but mends no wrinkle
        relieved_on = own.reliefs[-1].relieved_on if own.reliefs else date.min
        own.features = [
            each for each in own.features if each.feature.type == "wrinkle" or each.run_on >= relieved_on
        ]
    pipe_data: dict[int, PipeData] = {}
    spans = {
        point.id: measured
        for point in points
        if (
            measured := _measured_span(
                histories[point.id], found[point.id].span_checks if point.id in found else []
            )
        )
    }
    for order in work.of_points(connection, spans, ["verified"]) if spans else ():
        # A span that was measured before its verified repair is no longer there.
        if "span" in (order.mends or ()) and spans.get(order.point_id, (0, date.max))[1] < (
            order.done_on or date.min
        ):
            del spans[order.point_id]
    for point in points:
        span_checks = found[point.id].span_checks if point.id in found else []
        if measured := spans.get(point.id):
            if point.pipeline_id not in pipe_data:
                pipe_data[point.pipeline_id] = PipeData.read(
                    connection, settling.pipeline_of(connection, point.pipeline_id)
                )
            allowable = allowable_span(
                pipe_data[point.pipeline_id], point.kind, point.chainage_km, span_checks
            )
            found[point.id].span = SpanEvidence(*measured, *allowable)
    return dict(found)


def features_near(
    connection: Connection, points: Sequence[PointRow] | Sequence[ScoreRow], *, may_have_merged: bool = True
) -> dict[int, list[StandingFeature]]:
    """Worst first. A feature speaks for every point within reach, so the order in which they came is no matter."""
    by_id = {point.id if isinstance(point, PointRow) else point.point_id: point for point in points}
    taken_in = nearby.places_taken_in(connection, by_id) if may_have_merged else []
    lats = [place.lat for place in points] + [place.lat for place in taken_in]
    standing = (
        runs.standing(connection, min(lats) - _WIDEST_MATCH_DEG, max(lats) + _WIDEST_MATCH_DEG)
        if lats
        else []
    )
    if not standing:
        return {}
    places = [PointBeside(point_id, each.code, each.lon, each.lat) for point_id, each in by_id.items()]
    places += taken_in
    near = settling.within(places, [each.feature for each in standing], limits.in_force(connection).match_m)
    found: dict[int, set[int]] = defaultdict(set)
    for place, positions in zip(places, near, strict=True):
        if own := [at for at in positions if standing[at].pipeline_id == by_id[place.id].pipeline_id]:
            found[place.id].update(own)
    return {
        point_id: sorted(
            (standing[at] for at in positions), key=lambda each: (-each.feature.share_used, each.feature.id)
        )
        for point_id, positions in found.items()
    }


def allowable_span(
    pipe_data: PipeData, kind: str, chainage_km: float | None, span_checks: Sequence[CheckRow]
) -> tuple[float | None, CheckRow | None]:
    """The least that a check gives, or else what the pipe's data give."""
    if span_checks:
        check = min(span_checks, key=lambda each: unpacked(each.results)["allowable_span_m"])
        return unpacked(check.results)["allowable_span_m"], check
    pipe = pipe_data.at(chainage_km)
    with suppress(Refusal):  # figures that no pipe can have give no span
        if pipe.diameter_mm and pipe.wall_mm:
            hoop_mpa = (pipe.pressure_mpa or 0) * pipe.diameter_mm / (2 * pipe.wall_mm)
            return free_span(
                diameter_mm=pipe.diameter_mm,
                wall_mm=pipe.wall_mm,
                # A steel of unknown grade is at least strong enough for its pressure, at the usual design factor.
                yield_mpa=pipe.yield_mpa or max(USUAL_YIELD_MPA, hoop_mpa / 0.72),
                pressure_mpa=pipe.pressure_mpa or 0,
                contents_kg_m3=pipe.contents_kg_m3(pipe_data.pipeline.product),
                current_m_s=USUAL_FLOOD_M_S if kind in IN_WATER else 0,
            ).allowable_span_m, None
    return None, None


def _margin(connection: Connection, check: CheckRow, reliefs: Sequence[ReliefRow]) -> Margin:
    start_m, start_on = check.inputs["movement_m"], check.holds_on
    if reliefs and reliefs[-1].relieved_on >= start_on:
        start_m, start_on = 0.0, reliefs[-1].relieved_on
    since: Movement | None = None
    for movement_since in transaction_of(connection).store.features.hooked("movement_since"):
        since = movement_since(connection, check.point_id, start_on)
    return margin_of(unpacked(check.results)["variants"]["described"], start_m, start_on, since)


def _measured_span(
    history: Sequence[InspectionRow], span_checks: Sequence[CheckRow]
) -> tuple[float, date] | None:
    """The latest. Of an inspection and a check on one day, the longer."""
    spanned = [each for each in history if each.submission and "span_m" in each.submission]
    measured = [(check.holds_on, check.inputs["span_m"]) for check in span_checks if "span_m" in check.inputs]
    last = max((each for each in spanned if each.status == "accepted"), key=recency, default=None)
    if last and last.submission and last.inspected_on:
        measured.append((last.inspected_on, last.submission["span_m"]))
    return max(measured)[::-1] if measured else None
