"""How firm the ranking is: vary the weights, and keep how often each point's standing held."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from sqlalchemy import Connection

from geohazard.common.text import optional_text
from geohazard.core import jobs
from geohazard.core.caller import Caller
from geohazard.features.pipelines.services import pipelines
from geohazard.features.register.store import answers as answer_table
from geohazard.features.rule_changes.model.weight_sensitivity import TOP, Firmness, firmness, varied_weights
from geohazard.features.rule_changes.store import weight_sensitivity as stored
from geohazard.features.rule_changes.store.weight_sensitivity import FirmPoint, Run
from geohazard.features.rules.model.records import Answers
from geohazard.features.rules.services import rules
from geohazard.refusal import NotFound, Problem, Refusal, msg
from geohazard.store.dialects import lock

JOB = "firmness:vary"
LIMITS = {"range_percent": (0, 90), "trials": (10, 5_000), "seed": (0, 999_999_999)}
RUNS_KEPT = 5  # for each choice of pipelines
_AT_ONCE_CELLS = 2_000_000  # points × trials
_LAST_PLACE = 2**31 - 1


class NamedRun(NamedTuple):
    run: Run
    pipelines: list[str]
    rules_changed: bool


class RunPage(NamedTuple):
    named: NamedRun
    points: list[FirmPoint]
    next_after: int | None


def start(
    caller: Caller, pipeline_id: int | None, range_percent: float, trials: int, seed: int
) -> jobs.JobRow:
    """The job's result is the id of the run. Without a pipeline, all are ranked together."""
    caller.require("planner")
    numbers = {"range_percent": range_percent, "trials": trials, "seed": seed}
    if problems := [
        Problem(msg("must be a number from %(least)s to %(most)s", least=least, most=most), column=name)
        for name, (least, most) in LIMITS.items()
        if not least <= numbers[name] <= most
    ]:
        raise Refusal.of(problems)
    with caller.store.read() as connection:
        count = stored.count_scored(connection, pipelines.one_or_all_ids(caller, connection, pipeline_id))
    if count == 0:
        raise Refusal(msg("no point is assessed yet, so there is no ranking to test"))
    arguments = {"pipeline_id": pipeline_id, **numbers}
    return jobs.start_job(caller, JOB, arguments, at_once=count * trials <= _AT_ONCE_CELLS)


def vary(
    caller: Caller,
    on_progress: Callable[[float], None],
    pipeline_id: int | None,
    range_percent: float,
    trials: int,
    seed: int,
) -> int:
    caller.require("planner")
    with caller.store.read() as connection:
        pipeline_ids = sorted(pipelines.one_or_all_ids(caller, connection, pipeline_id))
        in_force = rules.in_force(caller.store, connection)
        count = stored.count_scored(connection, pipeline_ids)

        def points() -> Iterator[tuple[int, str, Answers]]:
            for done, point in enumerate(answer_table.of_pipelines(connection, pipeline_ids)):
                on_progress(0.9 * done / max(count, done + 1))
                yield point

        weights = varied_weights(in_force.catalogue, range_percent / 100, trials, seed)
        found = firmness(in_force.scorer, points(), weights)
    asked = {"pipeline_ids": pipeline_ids, "range_percent": range_percent, "trials": trials, "seed": seed}
    with caller.store.write() as connection:
        lock(connection, "firmness")
        run_id = stored.add(
            connection,
            found,
            catalogue_version=in_force.catalogue_version,
            standard_version=in_force.standard_version,
            author=caller.name,
            counts=_counts(found, trials),
            **asked,
        )
        for old in [run for run in stored.runs(connection) if run.pipeline_ids == pipeline_ids][RUNS_KEPT:]:
            stored.remove(connection, old.id)
        caller.audit(connection, "add", "firmness run", run_id, **asked)
    return run_id


def list_runs(caller: Caller) -> list[NamedRun]:
    with caller.store.read() as connection:
        return _visible_runs(caller, connection)


def show_run(
    caller: Caller, run_id: int, limit: int, after_place: int = 0, search: str = "", unsteady: bool = False
) -> RunPage:
    """`unsteady` keeps the points whose grade, or side of the top 50, changed in some trial."""
    text, after_place = optional_text("q", search, 200), min(max(after_place, 0), _LAST_PLACE)
    with caller.store.read() as connection:
        for named in _visible_runs(caller, connection):
            if named.run.id == run_id:
                points = stored.page(connection, named.run, after_place, limit + 1, text, unsteady)
                return RunPage(named, points[:limit], points[limit - 1].place if points[limit:] else None)
    raise NotFound(msg("there is no such run; only the latest are kept"))


def _visible_runs(caller: Caller, connection: Connection) -> list[NamedRun]:
    names = {pipeline.id: pipeline.name for pipeline in pipelines.visible(caller, connection)}
    now = rules.in_force(caller.store, connection)
    return [
        NamedRun(
            run,
            [names[pipeline_id] for pipeline_id in run.pipeline_ids],
            (run.catalogue_version, run.standard_version) != (now.catalogue_version, now.standard_version),
        )
        for run in stored.runs(connection)
        if names.keys() >= set(run.pipeline_ids)
    ]


def _counts(found: Firmness, trials: int) -> dict[str, int]:
    return {
        "points": len(found.point_id),
        "scored_elsewhere": int((~found.weighted).sum()),
        "grade_always_held": int((found.grade_held == trials).sum()),
        "top": len(found.point_id[:TOP]),
        "top_always_held": int((found.in_top[:TOP] == trials).sum()),
    }
