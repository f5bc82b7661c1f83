from datetime import date
from io import BytesIO
from uuid import uuid4

import pytest

from geohazard.app.features import FEATURES
from geohazard.app.schema import metadata
from geohazard.features.register.services.inspections.inspections import submit_inspection
from geohazard.features.register.services.points import attachments, merging, point_history, points, retiring
from geohazard.refusal import Conflict, Forbidden, Refusal
from tests.support.register import answers, scored_row, submission


def merge(register, duplicate, kept):
    duplicate_id = register[duplicate].id
    grade = merging.preview_merge(register.caller, duplicate_id, kept).result.score.grade
    merging.merge_points(register.caller, duplicate_id, kept, grade)
    assert register[kept].grade == grade
    return points.show_point(register.caller, register[kept].id)


def test_a_merge_knows_every_column_that_refers_to_a_point():
    referring = [
        f"{table.name}.{key.parent.name}"
        for table in metadata.tables.values()
        for key in table.foreign_keys
        if key.target_fullname == "points.id"
    ]
    assert sorted(referring) == sorted(FEATURES.listed(lambda feature: feature.point_columns))


def test_a_merge_loses_nothing_and_outlasts_the_old_register(register, planner):
    rows = [scored_row("A", 0.01), scored_row("B", 0.9, name="Cliff", lat=38.0501), scored_row("C", 0.02)]
    register.rows(*rows)
    ids = {code: register[code].id for code in "ABC"}
    for code, content in (("A", b"both"), ("B", b"both"), ("B", b"own")):
        attachments.attach_to_point(planner, ids[code], BytesIO(content), f"{content.decode()}.txt")
    merge(register, "B", "A")
    card = merge(register, "A", "C")
    assert (len(card.inspections), card.point.name) == (3, "Cliff")
    files = attachments.attached_to(planner, "point", [ids["C"]])[ids["C"]]
    assert sorted(each.link.file_name for each in files) == ["both.txt", "own.txt"]
    history = point_history.history_of(planner, card)
    assert sorted(history.first_codes.values()) == ["A", "B"]
    assert {change.subject_id for change in history.changes} == set(ids.values())

    assert register.rows(*rows).unchanged == 3
    later = [row | {"inspected_on": "2026-06-01"} for row in rows[:2]]
    assert register.rows(*later).updated == 2
    assert register.rows(*later).unchanged == 2
    assert register.codes() == ["C"]
    assert (register["C"].grade, register["C"].lat) == ("high", 38.05)
    assert len(points.show_point(planner, ids["C"]).inspections) == 5

    assert submit_inspection(planner, uuid4(), submission("B")).point.id == ids["C"]
    with pytest.raises(Conflict, match="cannot be restored"):
        retiring.restore_point(planner, ids["B"])


def test_kinds_and_stale_previews(register, planner, inspector):
    bare = {"code": "vague", "kind": "landslide", "lon": 109.001, "lat": 38.05}
    register.rows(scored_row("rock", 0.9), scored_row("flow", 0.01, kind="debris_flow"), bare)
    rock_id = register["rock"].id
    assert {each.point.code for each in merging.suggest_duplicates(planner, rock_id)} == {"flow", "vague"}
    for code, grade, cause in (
        ("flow", "high", "different kinds"),
        ("rock", "high", "itself"),
        ("none", "high", "no point"),
        ("vague", "low", "has changed"),
    ):
        with pytest.raises(Refusal, match=cause):
            merging.merge_points(planner, rock_id, code, grade)
    with pytest.raises(Forbidden):
        merging.merge_points(inspector, rock_id, "vague", "high")
    submit_inspection(planner, uuid4(), submission("rock", answers=answers("worst")))
    card = merge(register, "rock", "vague")
    assert (card.point.kind, card.score.high_since) == ("rockfall", date(2026, 5, 13))


def test_a_retired_point_stays_out_until_it_is_restored(register, planner):
    register.rows(scored_row("001", 0.9))
    submit_inspection(planner, uuid4(), submission(answers=answers("worst")))
    before = register["001"]
    with pytest.raises(Refusal, match="say why"):
        retiring.retire_point(planner, before.id, 1, " ")
    with pytest.raises(Conflict):
        retiring.retire_point(planner, before.id, 7, "Dug out")
    retiring.retire_point(planner, before.id, 1, "Dug out")
    register.rows(scored_row("001", 0.9))
    assert register.codes() == []
    (retired,), more = retiring.list_retired(planner)
    assert (retired.ending.details["reason"], more) == ("Dug out", False)
    retiring.restore_point(planner, before.id)
    assert register["001"] == before
    assert before.high_since == date(2026, 5, 13)
