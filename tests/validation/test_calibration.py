"""Fitting weights to synthetic grades and outcomes."""

import json
import random
from datetime import date, timedelta

import pytest

from geohazard.common import clock
from geohazard.core.row_import import RowImport
from geohazard.features.rule_changes.services import rule_drafts
from geohazard.features.rules.model.calibration_notice import calibration_notices
from geohazard.features.rules.model.catalogue import Catalogue
from geohazard.features.rules.model.standard import GRADES
from geohazard.features.rules.services import rules
from geohazard.features.validation.services import calibrating
from geohazard.features.validation.services.outcomes import import_outcomes
from geohazard.refusal import Conflict, Forbidden, Refusal
from tests.support.fixtures_imports import run
from tests.support.made_up_experts import judged_rows
from tests.support.web import on_sqlite


def judged(register, count, **options):
    register.route()
    return list(judged_rows(rules.current_rules(register.caller).standard, count, **options))


@on_sqlite
@pytest.mark.parametrize(("kind", "seed"), [("clay_landslide", 1), ("rockfall", 2), ("river_washout", 3)])
def test_300_grades_bring_agreement_on_unseen_sites_to_85_percent(register, tmp_path, kind, seed):
    register.rows(*(row for row, _ in judged(register, 300, kind_id=kind, seed=seed)))
    before = rules.current_rules(register.caller)
    status, answer = run("calibrate", tmp_path / "fitted.json")
    (found,) = answer["kinds"]
    assert (status, found["kind"], found["count"], found["better"]) == (0, kind, 300, True)
    assert found["before"] < 0.8
    assert found["after"] >= 0.85
    fitted = Catalogue.read(json.loads((tmp_path / "fitted.json").read_text("utf-8")))
    assert [each.id for each in fitted.kinds if each.fitted] == [kind]
    assert rules.current_rules(register.caller).catalogue == before.catalogue


@on_sqlite
@pytest.mark.parametrize("seed", range(3))
def test_noise_is_no_better_and_leaves_the_weights_alone(register, planner, seed):
    draw = random.Random(seed)
    register.rows(
        *(row | {"expert_grade": draw.choice(GRADES)} for row, _ in judged(register, 200, seed=seed))
    )
    found = calibrating.calibrate(planner)
    assert found.proposals[0].why_not.startswith("no better")
    assert found.catalogue == found.in_force
    with pytest.raises(Refusal, match="no kind has better weights"):
        calibrating.put_in_draft(planner, calibrating.digest_of(found))


@on_sqlite
def test_too_few_grades_say_how_many_more(register, planner):
    register.rows(*(row for row, _ in judged(register, 12)))
    assert "18 more grades" in calibrating.calibrate(planner).proposals[0].why_not


def test_weights_go_to_the_draft_and_the_notice_follows_the_kind(register, planner, inspector):
    register.rows(*(row for row, _ in judged(register, 150)))
    found = calibrating.calibrate(planner)
    assert found.proposals[0].moves
    with pytest.raises(Forbidden):
        calibrating.calibrate(inspector)
    with pytest.raises(Conflict, match="has changed"):
        calibrating.put_in_draft(planner, "what was on another page")
    for _twice in range(2):
        calibrating.put_in_draft(planner, calibrating.digest_of(found))
    draft = rule_drafts.show_draft(planner, "catalogue").rulebook
    assert rules.current_rules(planner).catalogue == found.in_force != draft
    assert calibration_notices(draft, "en", "clay_landslide") == [
        f"Clay landslide: weights fitted on {clock.today()} to 150 engineers' grades and 0 outcomes."
    ]
    assert calibration_notices(draft, "en", "rockfall") == [draft.note.en]

    edited = draft.model_dump(mode="json")
    first, second = next(each for each in edited["kinds"] if each["id"] == "clay_landslide")["indexes"][:2]
    first["weight"], second["weight"] = second["weight"], first["weight"]
    assert calibration_notices(Catalogue.read(edited), "en", "clay_landslide") == [draft.note.en]


@on_sqlite
@pytest.mark.parametrize("follows_the_judge", [True, False])
def test_outcomes_alone_can_fit_weights_unless_they_are_noise(register, planner, follows_the_judge):
    draw, sites = random.Random(5), judged(register, 900)
    register.rows(*(row | {"expert_grade": "", "inspected_on": "2016-01-01"} for row, _ in sites))
    happened = [
        {"code": row["code"], "date": date(2016, 1, 2) + timedelta(day), "outcome": "moved"}
        for row, p_r in sites
        for day in range(0, 3600, 90)
        if draw.random() < (p_r / 4 if follows_the_judge else 0.01)
    ]
    import_outcomes(planner, RowImport(register.file(*happened), "Line"))
    (found,) = calibrating.calibrate(planner).proposals
    assert (found.basis, found.events, bool(found.weights)) == ("outcomes", len(happened), follows_the_judge)
