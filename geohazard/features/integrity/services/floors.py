"""Strain and spans put floors under the grade, and a limit that is near brings the next visit forward."""

from collections.abc import Collection, Iterator, Sequence
from datetime import date

from sqlalchemy import ColumnElement, Connection, exists, select

from geohazard.features.integrity.model.limits import IntegrityLimits
from geohazard.features.integrity.services import evidence, limits
from geohazard.features.integrity.services.evidence import PipeEvidence
from geohazard.features.integrity.services.inline_runs import finding_of
from geohazard.features.integrity.store import checks
from geohazard.features.integrity.store.tables import inline_features, pipe_checks
from geohazard.features.register.model.floors import Floor
from geohazard.features.register.services.scores import current_score
from geohazard.features.register.services.scores.score_followers import (
    Demands,
    PointsToScore,
    ScoreFollower,
    WrittenScores,
)
from geohazard.features.register.store import floor_history
from geohazard.features.register.store.floor_history import PastFloor
from geohazard.refusal import msg
from geohazard.store.precompiled import IsAKey

STRAIN, SPAN, INLINE_STRAIN, WRINKLE = "strain", "span", "inline_strain", "wrinkle"


class PipeFollower(ScoreFollower):
    def has_a_say(self, is_in_batch: IsAKey) -> ColumnElement[bool]:
        return exists().where(is_in_batch(pipe_checks.c.point_id)) | select(inline_features.c.id).exists()

    def sees_a_say_in(self, batch: PointsToScore) -> bool:
        return any(
            "span_m" in (each.submission or ()) for visits in batch.histories.values() for each in visits
        )

    def before_write(self, connection: Connection, batch: PointsToScore) -> Demands:
        found = {} if batch.are_new else evidence.of_points(connection, batch.points, batch.histories)
        if not found:
            return Demands()
        current, past = limits.in_force(connection), floor_history.of_points(connection, found)
        floors, due_by = {}, {}
        for point_id, own in found.items():
            earlier = [each for each in past if each.point_id == point_id]
            floors[point_id] = [
                _since_first_seen(floor, earlier, own) for floor in _floors(own, point_id, current)
            ]
            seen = [each.inspected_on for each in batch.histories[point_id] if each.status == "accepted"]
            days = [
                each.margin.visit_by(max(filter(None, [*seen, each.check.holds_on]))) for each in own.strains
            ]
            if any(days):
                due_by[point_id] = min(filter(None, days))
        return Demands(due_by, floors)

    def after_write(self, connection: Connection, written: WrittenScores) -> None:
        """New points were scored without a query, so those beside a feature get their floors now."""
        new = [score for point_id, score in written.new.items() if point_id not in written.old]
        if near := evidence.features_near(connection, new, may_have_merged=False):
            current_score.refresh_points(connection, near)


def follow_readings(connection: Connection, point_ids: Collection[int]) -> None:
    if checked := {
        check.point_id for check in checks.standing(connection, point_ids) if check.sort == "strain"
    }:
        current_score.refresh_points(connection, checked)


def _floors(own: PipeEvidence, point_id: int, current: IntegrityLimits) -> Iterator[Floor]:
    relieve = msg("Relieve the stress, or stop the ground, before the limit is reached.")
    for check, margin in own.strains:
        if grade := current.grade_of(margin.share_used):
            reason = msg(
                "%(moved)s m of ground movement has used %(share)s%% of the pipe's strain capacity.",
                moved=f"{margin.used_m:.2f}",
                share=int(100 * margin.share_used),
            )
            details = {
                "share_used": round(margin.share_used, 3),
                "limit_on": margin.limit_on and str(margin.limit_on),
            }
            yield Floor(
                STRAIN,
                grade,
                reason,
                relieve,
                margin.as_of,
                str(check.id),
                f"/pipe-checks/{check.id}",
                details,
            )
    if (span := own.span) and (grade := current.grade_of(span.share_used)):
        lengths = {"span": f"{span.span_m:g}", "allowable": f"{span.allowable_m:.1f}"}
        yield Floor(
            SPAN,
            grade,
            msg("The pipe spans %(span)s m, where %(allowable)s m is allowable.", **lengths),
            msg("Support the span, or lower the pipe."),
            span.measured_on,
            path=f"/pipe-checks/{span.check.id}" if span.check else f"/points/{point_id}#pipe",
            details={"share_used": round(span.share_used, 3), "span_m": span.span_m},
        )
    for kind, cause, action in (
        ("wrinkle", WRINKLE, msg("Dig it up, and cut it out or sleeve it.")),
        ("bending", INLINE_STRAIN, relieve),
    ):
        worst = next((each for each in own.features if each.feature.type == kind), None)
        if worst and (grade := "high" if kind == "wrinkle" else current.grade_of(worst.feature.share_used)):
            feature, path = worst.feature, f"/pipe/runs/{worst.feature.run_id}"
            details = {"share_used": round(feature.share_used, 3), "strain_pct": feature.strain_pct}
            yield Floor(
                cause, grade, finding_of(feature, worst.run_on), action, worst.run_on, "", path, details
            )


def _since_first_seen(floor: Floor, earlier: Sequence[PastFloor], own: PipeEvidence) -> Floor:
    """New readings, a new run, a revised check or a mistake undone do not restart the time for mitigation."""
    relieved_on = own.reliefs[-1].relieved_on if own.reliefs and floor.cause != WRINKLE else date.min

    def is_the_same(past: PastFloor) -> bool:
        has_come_back = (
            floor.cause != SPAN and past.entry["path"] == floor.path and past.observed_on > relieved_on
        )
        return (past.cause, past.grade) == (floor.cause, floor.grade) and (
            past.ended_at is None or has_come_back
        )

    days = [past.observed_on for past in earlier if is_the_same(past)]
    return floor._replace(observed_on=min([*days, floor.observed_on or date.max]))
