"""Engineers' own grades, outcomes and blind rounds. All of them are made up."""

from datetime import date
from uuid import uuid4

import numpy as np
import pytest
from sqlalchemy import update

from geohazard.common import clock
from geohazard.core.caller import Caller
from geohazard.core.row_import import RowImport
from geohazard.features.accounts.services import accounts
from geohazard.features.incidents.services.incident_import import import_incidents
from geohazard.features.register.services.inspections.inspections import submit_inspection
from geohazard.features.register.services.points import points
from geohazard.features.rules.model.standard import GRADES
from geohazard.features.validation.model import rates
from geohazard.features.validation.model.agreement import agreement
from geohazard.features.validation.services import blind_rounds, incident_matching, outcomes
from geohazard.features.validation.services.forecast import forecast
from geohazard.features.validation.services.validating import validate
from geohazard.refusal import Conflict, Forbidden, Refusal
from geohazard.store.tables import pipelines
from tests.support.fixtures_imports import run
from tests.support.register import answers, cells, scored_row, submission
from tests.support.web import on_sqlite


def events_by_grade(caller):
    return {grade: each.events for grade, each in validate(caller).by_grade.items() if each.events}


def test_kappa_of_a_table_worked_by_hand():
    # Squared misses sum to 5, and to 48 / 4 by chance.
    found = agreement([0, 1, 2, 4], [0, 2, 2, 2])
    assert (found.exact, found.within_one, found.kappa) == (0.5, 0.75, pytest.approx(1 - 5 / 12))
    assert agreement([1, 1], [1, 1]).kappa is None


def test_intervals_cover_the_true_rate_about_95_times_in_100():
    draw, covered, forecasts = np.random.default_rng(7), [], []
    for true, years in zip(draw.uniform(0.02, 0.3, 1500), draw.uniform(100, 1500, 1500), strict=True):
        high, low = (rates.rate(int(draw.poisson(each * years)), years) for each in (true, true / 5))
        covered.append(high.low <= true <= high.high)
        year = rates.expected({"high": high, "low": low}, {"high": 10, "low": 60})
        forecasts.append(year.low <= 22 * true <= year.high)
    assert 0.94 < np.mean(covered) < 0.975
    assert 0.94 < np.mean(forecasts) < 0.98
    assert rates.rate(0, 100) == (0, 100, None, 0, pytest.approx(0.03689, abs=1e-5))


def test_a_file_gives_grades_again_and_later_without_new_inspections(register, planner):
    register.route()
    row = cells("a", answers("best"))
    register.rows(row, cells("b", answers("worst"), expert_grade="High"))
    for _twice in range(2):
        register.rows(row | {"专家评级": "较高"})
    assert len(points.show_point(planner, register["a"].id).inspections) == 1
    experts = run("validate")[1]["experts"]
    assert (experts["count"], experts["exact"], experts["table"][1][4]) == (2, 0.5, 1)
    (missed,) = experts["missed"]
    assert (missed["code"], missed["grade"], len(missed["held_down_by"])) == ("a", "low", 3)
    assert register["a"].grade == "low"
    assert "28 more are needed" in " ".join(validate(planner).warnings())
    with pytest.raises(Refusal, match="expert_grade"):
        register.rows(row | {"expert_grade": "dreadful"})


def test_a_visit_on_or_after_the_day_cannot_flatter_the_result(register, planner):
    register.route()
    register.rows(cells("001", answers("best"), inspected_on="2025-01-01"))
    outcomes.record_outcome(planner, 1, date(2026, 1, 1), "exposed")
    submit_inspection(planner, str(uuid4()), submission(on="2026-01-01", answers=answers("worst")))
    found = validate(planner)
    assert register["001"].grade == "high"
    assert events_by_grade(planner) == {"low": 1}
    assert found.by_grade["low"].point_years == pytest.approx(1, abs=0.01)
    assert found.by_grade["high"].point_years == (clock.today() - date(2026, 1, 1)).days / 365.25
    assert found.auc < 0.5
    outcomes.record_outcome(planner, 1, date(2024, 6, 1), "moved")
    assert validate(planner).ungraded_events == 1


def test_outcomes_arrive_twice_are_withdrawn_and_stay_withdrawn(register, planner, inspector, viewer):
    def upload(*rows):
        return outcomes.import_outcomes(planner, RowImport(register.file(*rows), "Line"))

    register.route()
    register.rows(scored_row("a", 0.5))
    row = {"编号": "a", "发生日期": "2026-07-01", "结果": "露管"}
    assert (upload(row, row | {"结果": "leak"}).added, upload(row).unchanged) == (2, 1)
    outcomes.record_outcome(inspector, 1, date(2026, 7, 1), "exposed")
    for _ in range(2):
        outcomes.record_outcome(inspector, 1, date(2026, 7, 1), "exposed", "Over 3 m")
    assert len(outcomes.list_outcomes(viewer, 1)) == 3
    assert events_by_grade(planner) == {"high": 1}
    for each in outcomes.list_outcomes(viewer, 1):
        with pytest.raises(Forbidden):
            outcomes.withdraw_outcome(inspector, 1, each.id, "It was the next slope.")
        outcomes.withdraw_outcome(planner, 1, each.id, "It was the next slope.")
    assert (upload(row).added, events_by_grade(planner)) == (0, {})
    for wrong, cause in (
        ({"编号": "b"}, "no point"),
        ({"发生日期": "2999-01-01"}, "future"),
        ({"结果": "?!"}, "one of"),
    ):
        with pytest.raises(Refusal, match=cause):
            upload(row | wrong)


def test_an_incident_is_confirmed_dismissed_or_missed(register, planner):
    def states():
        listed = incident_matching.list_matches(planner, 1)
        return {each.incident.row.code: (each.is_confirmed, each.is_missed) for each in listed}

    register.route()
    register.rows(scored_row("a", 0.5))
    near = {"code": "near", "date": "2026-07-01", "cause": "滑坡", "chainage": 5.6}
    rows = near, near | {"code": "far", "chainage": 9}, near | {"code": "rust", "cause": "腐蚀"}
    import_incidents(planner, RowImport(register.file(*rows), "Line"))
    assert (states(), events_by_grade(planner)) == ({"near": (False, False), "far": (False, True)}, {})
    incident_matching.set_dismissed(planner, 1, "near", True)
    assert states()["near"] == (False, True)
    incident_matching.confirm_match(planner, 1, "near", 1, "leak")
    assert (states()["near"], events_by_grade(planner)) == ((True, False), {"high": 1})
    outcomes.withdraw_outcome(planner, 1, 1, "The report names another slope.")
    assert states()["near"] == (False, False)


def test_a_blind_round_tells_nothing_until_it_is_closed(register, planner, admin, store):
    register.route()
    register.rows(
        *(cells(str(n), answers("worst" if n < 3 else "best"), lat=38 + n / 500) for n in range(30))
    )
    first, second = (accounts.add_user(admin, name, "inspector", None) for name in ("first", "second"))
    first, second = (Caller(store, user.name, "inspector", user_id=user.id) for user in (first, second))
    round_id = blind_rounds.open_round(planner, 1, 6)
    sites = blind_rounds.show_round(first, round_id).sites
    assert sum(each.point_id <= 3 for each in sites) == 3
    for site in sites:
        blind_rounds.give_grade(first, round_id, site.id, "high" if site.point_id <= 3 else "low")
        blind_rounds.give_grade(second, round_id, site.id, "high")
    assert (blind_rounds.show_round(first, round_id).with_us, validate(first).experts.pairs) == ({}, 0)
    blind_rounds.close_round(planner, round_id)
    view = blind_rounds.show_round(first, round_id)
    assert [view.with_us["first"].exact, *(each.exact for each in view.with_each_other.values())] == [1, 0.5]
    assert validate(first).experts.pairs == 6
    with pytest.raises(Conflict):
        blind_rounds.give_grade(second, round_id, sites[0].id, "low")
    blind_rounds.set_withdrawn(planner, round_id, True)
    assert validate(first).experts.pairs == 0


@on_sqlite
def test_a_forecast_needs_a_real_record_with_enough_events(register, planner):
    register.route()
    register.rows(*(scored_row(str(n), 0.5, lat=38 + n / 500, inspected_on="2020-01-01") for n in range(10)))
    for point_id in range(1, 11):
        assert forecast(planner, validate(planner)) is None
        outcomes.record_outcome(planner, point_id, date(2021, 1, point_id), "moved")
    year = forecast(planner, validate(planner)).as_it_stands
    assert year.low < year.events == pytest.approx(3652.5 / (clock.today() - date(2020, 1, 1)).days)
    with planner.store.write() as connection:
        connection.execute(update(pipelines).values(synthetic=True))
    assert forecast(planner, validate(planner)) is None
    assert list(validate(planner).by_grade) == list(GRADES)


@on_sqlite
def test_a_red_flag_that_stood_through_a_blank_answer_is_the_grade_that_an_event_met(register, planner):
    register.route()
    sound = answers("best", "clay_landslide")
    register.rows(
        cells("001", sound | {"pipe_strain": "severe"}, "clay_landslide", inspected_on="2025-01-01")
    )
    submit_inspection(
        planner, str(uuid4()), submission(on="2025-06-01", answers=sound | {"pipe_strain": None})
    )
    outcomes.record_outcome(planner, 1, date(2026, 1, 1), "leak")
    assert events_by_grade(planner) == {register["001"].grade: 1} == {"high": 1}
