"""Blind rounds: engineers grade a sample of sites from the answers and photos, without our grade or each other's."""

import random
from collections import defaultdict
from itertools import combinations, zip_longest
from typing import NamedTuple

from sqlalchemy import Connection

from geohazard.common import clock
from geohazard.common.ranges import check_range
from geohazard.core.caller import Caller
from geohazard.core.checks import check_choice
from geohazard.features.pipelines.services import pipelines
from geohazard.features.register.store.rows import InspectionRow
from geohazard.features.rules.model.standard import GRADES
from geohazard.features.rules.services import rules
from geohazard.features.rules.services.rules import Rules
from geohazard.features.validation.model.agreement import Agreement, agreement
from geohazard.features.validation.store import history, rounds
from geohazard.features.validation.store.rounds import RoundRow
from geohazard.refusal import Conflict, Forbidden, NotFound, Refusal, msg
from geohazard.store.dialects import lock

MIN_SITES, MAX_SITES = 5, 500
_SUBJECT = "blind_round"


class RoundView(NamedTuple):
    row: RoundRow
    rules: Rules
    sites: list[InspectionRow]
    own_grades: dict[int, str]  # the caller's, by inspection
    graded_by: dict[str, int]  # how many sites each engineer has graded
    # Empty until the round is closed.
    with_us: dict[str, Agreement]
    with_each_other: dict[tuple[str, str], Agreement]


def list_rounds(caller: Caller) -> list[tuple[RoundRow, str]]:
    """Each with its pipeline's name."""
    with caller.store.read() as connection:
        names = {each.id: each.name for each in pipelines.visible(caller, connection)}
        return [(each, names[each.pipeline_id]) for each in rounds.of_pipelines(connection, names)]


def open_round(caller: Caller, pipeline_id: int, size: int, seed: int | None = None) -> int:
    """Sites are drawn in turn from each kind and grade, so that the rare ones are there too."""
    caller.require("planner")
    check_range("size", size, MIN_SITES, MAX_SITES)
    draw = random.Random(seed)
    with caller.store.write() as connection:
        strata = defaultdict(list)
        for inspection_id, *stratum in history.fully_answered(
            connection, pipelines.with_id(caller, connection, pipeline_id).id
        ):
            strata[tuple(stratum)].append(inspection_id)
        drawn = [
            draw.sample(ids, min(size, len(ids))) for ids in draw.sample(list(strata.values()), len(strata))
        ]
        sample = [each for turn in zip_longest(*drawn) for each in turn if each][:size]
        if len(sample) < MIN_SITES:
            raise Refusal(
                msg("a round needs at least %(count)s points with every question answered", count=MIN_SITES)
            )
        draw.shuffle(sample)
        round_id = rounds.add(
            connection,
            pipeline_id=pipeline_id,
            inspection_ids=sample,
            author=caller.name,
            opened_at=clock.now(),
        )
        caller.audit(connection, "open", _SUBJECT, round_id, count=len(sample))
    return round_id


def show_round(caller: Caller, round_id: int) -> RoundView:
    with caller.store.read() as connection:
        row, current = _with_id(caller, connection, round_id), rules.in_force(caller.store, connection)
        by_id, given = (
            history.inspections_by_id(connection, row.inspection_ids),
            rounds.grades_of(connection, [round_id]),
        )
    sites = [by_id[each] for each in row.inspection_ids]
    ranks: dict[str, dict[int, int]] = defaultdict(dict)
    for each in given:
        ranks[each.user_name][each.inspection_id] = GRADES.index(each.grade)
    own = {each.inspection_id: each.grade for each in given if each.user_id == caller.user_id}
    view = RoundView(row, current, sites, own, {name: len(each) for name, each in ranks.items()}, {}, {})
    if not row.closed_at:
        return view
    scores = current.scorer.score_many([each.kind for each in sites], [each.answers for each in sites])
    ours = {
        site.id: GRADES.index(score.grade)
        for site, score in zip(sites, scores, strict=True)
        if score.grade in GRADES
    }
    return view._replace(
        with_us={name: _agreement(theirs, ours) for name, theirs in ranks.items()},
        with_each_other={(a, b): _agreement(ranks[a], ranks[b]) for a, b in combinations(ranks, 2)},
    )


def give_grade(caller: Caller, round_id: int, inspection_id: int, grade: str | None) -> None:
    """None takes it back. It may be changed until the round is closed."""
    caller.require("inspector")
    if caller.user_id is None:
        raise Forbidden(msg("only a user who is signed in can grade"))
    if grade:
        check_choice("grade", grade, GRADES)
    with caller.store.write() as connection:
        lock(connection, _SUBJECT, round_id)
        row = _with_id(caller, connection, round_id)
        if inspection_id not in row.inspection_ids:
            raise NotFound(msg("there is no such inspection"))
        if row.closed_at:
            raise Conflict(msg("the round is closed, and its results have been seen"))
        rounds.put_grade(connection, round_id, inspection_id, caller.user_id, grade)
        # Without the grade, which an administrator who also grades could read there.
        caller.audit(connection, "grade_blind", _SUBJECT, round_id, inspection_id=inspection_id)


def close_round(caller: Caller, round_id: int) -> None:
    """For good: once the results are seen, nobody is blind any more."""
    caller.require("planner")
    with caller.store.write() as connection:
        lock(connection, _SUBJECT, round_id)
        if not _with_id(caller, connection, round_id).closed_at:
            rounds.change(connection, round_id, closed_at=clock.now())
            caller.audit(connection, "close", _SUBJECT, round_id)


def set_withdrawn(caller: Caller, round_id: int, is_withdrawn: bool) -> None:
    """A withdrawn round's grades count in no validation or fit."""
    caller.require("planner")
    with caller.store.write() as connection:
        if bool(_with_id(caller, connection, round_id).withdrawn_at) != is_withdrawn:
            rounds.change(connection, round_id, withdrawn_at=clock.now() if is_withdrawn else None)
            caller.audit(connection, "withdraw" if is_withdrawn else "restore", _SUBJECT, round_id)


def _agreement(first: dict[int, int], second: dict[int, int]) -> Agreement:
    shared = first.keys() & second.keys()
    return agreement([first[key] for key in shared], [second[key] for key in shared])


def _with_id(caller: Caller, connection: Connection, round_id: int) -> RoundRow:
    for row in rounds.of_pipelines(connection, pipelines.visible_ids(caller, connection)):
        if row.id == round_id:
            return row
    raise NotFound(msg("there is no such round"))
