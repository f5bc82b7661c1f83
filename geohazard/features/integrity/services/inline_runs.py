"""Reading in-line runs with their growth and their points, and withdrawing a run or clearing a feature."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from sqlalchemy import Connection

from geohazard.common import clock
from geohazard.common.text import required_text
from geohazard.core.caller import Caller
from geohazard.features.integrity.model.inline import SAME_FEATURE_M, growth_pct
from geohazard.features.integrity.services import limits, settling
from geohazard.features.integrity.store import nearby, runs
from geohazard.features.integrity.store.nearby import PointBeside
from geohazard.features.integrity.store.runs import FeatureRow, RunRow
from geohazard.features.pipelines.services import linear_referencing, pipelines
from geohazard.features.pipelines.services.linear_referencing import Position
from geohazard.features.pipelines.store.rows import PipelineRow
from geohazard.features.register.model.submission import MAX_NOTE_LENGTH
from geohazard.features.register.services.points import triage
from geohazard.refusal import Message, NotFound, msg

MAX_NEW_CANDIDATES = 500


class ListedFeature(NamedTuple):
    row: FeatureRow
    chainage_km: float
    point: PointBeside | None
    earlier: FeatureRow | None
    earlier_on: date | None
    growth_pct: float | None


class RunView(NamedTuple):
    run: RunRow
    pipeline: PipelineRow
    features: list[ListedFeature]  # bending and wrinkles, worst first


def list_runs(caller: Caller, pipeline_id: int) -> list[RunRow]:
    """Newest first."""
    with caller.store.read() as connection:
        return runs.of_pipeline(connection, pipelines.with_id(caller, connection, pipeline_id).id)[::-1]


def show_run(caller: Caller, run_id: int) -> RunView:
    with caller.store.read() as connection:
        run, pipeline = _with_id(caller, connection, run_id)
        route = linear_referencing.route_of(caller.store, connection, pipeline.id)
        earlier_runs = {
            each.id: each.run_on
            for each in runs.of_pipeline(connection, pipeline.id)
            if each.run_on < run.run_on and not each.withdrawn_at
        }
        every = [each for each in runs.features_of(connection, [run.id, *earlier_runs]) if _is_finding(each)]
        reach_m = limits.in_force(connection).match_m
        on_line = nearby.points_beside(connection, pipeline.id, reach_m)
    assert route  # a run is imported along one, and a route is only ever replaced
    own, earlier = ([each for each in every if (each.run_id == run.id) == wanted] for wanted in (True, False))
    km, listed = settling.chainages_km(route, own), []
    near = zip(
        own,
        settling.within(own, on_line, reach_m),
        settling.within(own, earlier, SAME_FEATURE_M),
        strict=True,
    )
    for each, points_at, earlier_at in near:
        alike = (earlier[at] for at in earlier_at if earlier[at].type == each.type)
        before = max(alike, key=lambda other: earlier_runs[other.run_id], default=None)
        point = on_line[points_at[0]] if points_at else None
        since = (earlier_runs[before.run_id], growth_pct(each, before)) if before else (None, None)
        listed.append(ListedFeature(each, km[each.id], point, before, *since))
    listed.sort(key=lambda each: (each.row.type != "wrinkle", -(each.row.strain_pct or 0)))
    return RunView(run, pipeline, listed)


def set_withdrawn(caller: Caller, run_id: int, reason: str | None, *, is_withdrawn: bool) -> None:
    caller.require("planner")
    reason = required_text("reason", reason or "", MAX_NOTE_LENGTH) if is_withdrawn else None
    with caller.store.write() as connection:
        run, pipeline = _with_id(caller, connection, run_id)
        route = settling.hold(connection, pipeline.id)
        if bool(run.withdrawn_at) != is_withdrawn:
            runs.change(connection, run_id, withdrawn_at=clock.now() if is_withdrawn else None)
            caller.audit(
                connection, "withdraw" if is_withdrawn else "restore", "inline_run", run_id, reason=reason
            )
            settling.settle(connection, pipeline, route)


def set_cleared(
    caller: Caller, run_id: int, feature_id: int, reason: str | None, *, is_cleared: bool
) -> None:
    """For a feature that was cut out, or that a dig showed to be harmless."""
    caller.require("planner")
    reason = required_text("reason", reason or "", MAX_NOTE_LENGTH) if is_cleared else None
    with caller.store.write() as connection:
        _, pipeline = _with_id(caller, connection, run_id)
        settling.hold(connection, pipeline.id)
        feature = next(
            (each for each in runs.features_of(connection, [run_id]) if each.id == feature_id), None
        )
        if feature is None:
            raise NotFound(msg("there is no such feature; the run may have been imported again"))
        runs.set_cleared(connection, feature_id, reason)
        action = "clear_feature" if is_cleared else "restore"
        caller.audit(
            connection, action, "inline_run", run_id, code=feature.code, id=feature.row, reason=reason
        )
        settling.settle_features(connection, pipeline.id, [feature_id])


def add_candidates(caller: Caller, connection: Connection, pipeline: PipelineRow) -> Sequence[str]:
    """One for each place with strain and no point. One that was screened out counts as a point. Returns warnings."""
    current = limits.in_force(connection)
    worst_first = sorted(
        (
            each
            for each in runs.standing(connection)
            if each.pipeline_id == pipeline.id
            and (
                (each.feature.strain_pct or 0) >= current.candidate_strain_pct
                or current.grade_of(each.feature.share_used)
            )
        ),
        key=lambda each: -each.feature.share_used,
    )
    features = [each.feature for each in worst_first]
    on_line = nearby.points_beside(connection, pipeline.id, current.match_m) if features else []
    covered = {at for at, near in enumerate(settling.within(features, on_line, current.match_m)) if near}
    wanted = []
    for at, neighbours in enumerate(settling.within(features, features, current.match_m)):
        if at not in covered:
            wanted.append(worst_first[at])
            covered.update(neighbours)
    for feature, _, run_on in wanted[:MAX_NEW_CANDIDATES]:
        position = Position(feature.lon, feature.lat)
        triage.add_candidate(caller, connection, pipeline.id, position, finding_of(feature, run_on))
    if len(wanted) > MAX_NEW_CANDIDATES:
        counts = {"count": len(wanted), "most": MAX_NEW_CANDIDATES}
        return [
            msg("%(count)s places have strain and no point; the worst %(most)s became candidates", **counts)
        ]
    return [
        msg("places with strain and no point, which become candidates: %(count)s", count=len(wanted))
    ] * bool(wanted)


def finding_of(feature: FeatureRow, run_on: date) -> Message:
    if feature.type == "wrinkle":
        return msg("The in-line run of %(day)s found a wrinkle here.", day=str(run_on))
    return msg(
        "The in-line run of %(day)s found a bending strain of %(strain)s%%, which is %(share)s%% of the pipe's limit.",
        day=str(run_on),
        strain=f"{feature.strain_pct:.2f}",
        share=int(100 * feature.share_used),
    )


def _is_finding(feature: FeatureRow) -> bool:
    return feature.type in ("bending", "wrinkle")


def _with_id(caller: Caller, connection: Connection, run_id: int) -> tuple[RunRow, PipelineRow]:
    run = runs.by_id(connection, run_id)
    if run is None or not pipelines.sees(caller, connection, run.pipeline_id):
        raise NotFound(msg("there is no such run"))
    return run, pipelines.with_id(caller, connection, run.pipeline_id)
