"""The default rule, on made-up series and on real slopes."""

import csv
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from geohazard.methods.movement import replay_movement
from tests.support.monitored import failing

START = datetime(2020, 1, 1, tzinfo=UTC)


def replay(values, step_days=1.0):
    times = [START + timedelta(step * step_days) for step in range(len(values))]
    return replay_movement(times=times, displacement_mm=list(values))


@pytest.mark.parametrize(("step_days", "noise_mm"), [(1, 0), (1 / 24, 0.5), (1 / 1440, 2)])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_failure_is_critical_a_day_ahead_however_often_it_is_read(step_days, noise_mm, sign):
    count = round(30 / step_days) + 1
    noise = np.random.default_rng(1).normal(0, noise_mm, count)
    found = replay(sign * np.array(failing(count, 1, step_days)) + noise, step_days)
    assert found.level == "critical"
    assert (
        START + timedelta(16) < found.alarms[-1].raised_at < START + timedelta(30)
    )  # 10 mm a day from day 16
    assert found.forecast.earliest <= START + timedelta(31) <= found.forecast.latest


@pytest.mark.parametrize("mm_day", [0, 3, 12])
@pytest.mark.parametrize("wild_mm", [-900, 40, 900])
def test_one_wild_reading_is_never_critical_nor_a_zeroing(mm_day, wild_mm):
    for place in range(1, 16):
        values = mm_day * np.arange(16.0)
        values[place] += wild_mm
        found = replay(values)
        assert found.level != "critical"
        assert not found.zeroed_at


def test_noise_and_the_sun_raise_nothing_but_slow_creep_shows_through_them():
    hours = np.arange(24 * 200)
    still = 3 * np.sin(2 * np.pi * hours / 24) + np.random.default_rng(2).normal(0, 0.5, len(hours))
    assert replay(still, 1 / 24).level == "none"
    assert replay(still + 10 * hours / 8766, 1 / 24).level == "none"
    assert [each.cause for each in replay(still + 20 * hours / 8766, 1 / 24).alarms] == ["creep"]


def test_a_zeroing_is_no_movement_and_the_total_runs_on_through_it():
    found = replay([*range(0, 80, 2), *range(0, 30, 2)])
    assert found.zeroed_at == (START + timedelta(40),)
    assert (found.alarms[-1].cause, found.alarms[-1].raised_at) == ("total", START + timedelta(51))
    assert "rate" not in {each.cause for each in found.episodes}


@pytest.mark.parametrize(
    ("name", "failed"), [("preonzo", "2012-05-15T02:45"), ("ohto", "2004-08-10"), ("agoyama", "1972-12-02")]
)
def test_real_failures_are_critical_a_day_ahead(shared_data, name, failed):
    rows = list(csv.reader((shared_data / f"readings/failed-{name}.csv").read_text().splitlines()))[1:]
    known = [
        row for row in rows if datetime.fromisoformat(row[0]) <= datetime.fromisoformat(failed) - timedelta(1)
    ]
    found = replay_movement(
        times=[datetime.fromisoformat(time) for time, _ in known],
        displacement_mm=[float(mm) for _, mm in known],
    )
    assert found.level == "critical"


def test_cleveland_corral_has_four_false_criticals_and_none_of_its_zeroings_is_movement(shared_data):
    rows = list(csv.reader((shared_data / "readings/cleveland-corral.csv").read_text().splitlines()))[4:]
    found = replay_movement(
        times=[datetime.strptime(row[0], "%m/%d/%Y").replace(tzinfo=UTC) for row in rows],
        displacement_mm=[10 * float(row[1]) if row[1] else None for row in rows],
    )
    assert [each.raised_at.year for each in found.episodes if each.level == "critical"] == [
        2003,
        2005,
        2006,
        2011,
    ]
    assert not [each for each in found.episodes if each.cause == "rate" and each.raised_at.month == 10]
