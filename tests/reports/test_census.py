"""Whether the worker is up to date, behind or half way, the overview and the report are those of a recount."""

from contextlib import closing
from datetime import timedelta

import pytest

from geohazard.app.bootstrap import open_store
from geohazard.common import clock
from geohazard.core.caller import Caller
from geohazard.features.admin.services.backup import back_up
from geohazard.features.admin.services.restore import restore_backup
from geohazard.features.reports.services import counting
from geohazard.features.reports.services.counting import catch_up, counted_days
from geohazard.features.reports.services.overview import show_overview
from geohazard.features.reports.services.summary import chosen_period, summarise
from geohazard.features.reports.store import census
from geohazard.features.reports.store.census import Census
from geohazard.settings import Settings
from tests.formats import frozen
from tests.support.mixed_changes import MixedChanges
from tests.support.register import scored_row


def is_recent(store):
    with store.read() as connection:
        return Census.if_recent(connection, [1], counted_days(clock.today())) is not None


def figures(caller):
    every = show_overview(caller)
    summary = summarise(caller, 1, [], chosen_period(clock.today() - timedelta(150)))
    told = every.trend, every.attention, sorted(every.kilometres), every.stretches
    return *told, summary.became_high, summary.no_longer_high


def check(caller):
    assert is_recent(caller.store)
    found = figures(caller)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Census, "if_recent", lambda *_: None)
        assert found == figures(caller)
    return found


def test_through_mixed_changes_a_restore_and_a_new_month(admin, store, settings, tmp_path, monkeypatch):
    monkeypatch.setattr(counting, "_POINTS_AT_ONCE", 7)
    mixed, seen = MixedChanges(admin, tmp_path, seed=3), []
    mixed.register.rows(scored_row("elsewhere", 0.9), pipeline="No route")
    assert not is_recent(store)
    catch_up(store)
    for number, change in enumerate(mixed.one_by_one(3)):
        if change == "change_of_weights" or number % 4 == 0:
            catch_up(store)
        seen.append(check(admin))
    for number, counts in enumerate(
        zip(*((*each[1], each[-2].points, each[-1].points) for each in seen), strict=True)
    ):
        assert len(set(counts)) > 1, f"figure {number} has not moved"

    mixed.change_by_late_visits()
    back_up(settings, store.features, tmp_path / "backup.zip")
    restore_backup(elsewhere := Settings(tmp_path / "restored", None, "none"), tmp_path / "backup.zip")
    with closing(open_store(elsewhere)) as restored:
        assert check(Caller.at_command_line(restored)) == check(admin)

    later = clock.now() + timedelta(31)
    monkeypatch.setattr(clock, "now", lambda: later)
    assert not is_recent(store)
    catch_up(store)
    check(admin)


def test_a_second_worker_and_a_write_come_between_the_count_and_its_storing(
    admin, store, tmp_path, monkeypatch
):
    monkeypatch.setattr(counting, "_POINTS_AT_ONCE", 7)
    mixed, recount, turns = MixedChanges(admin, tmp_path, seed=4), census.recount, []

    def overtaken(*arguments):
        turns.append(counted := recount(*arguments))
        if len(turns) == 2:
            mixed.change_by_late_visits()
            catch_up(store)
        return counted

    monkeypatch.setattr(census, "recount", overtaken)
    catch_up(store)
    assert [len(each.rows) for each in turns] == [
        7,
        7,
        7,
        7,
        3,
    ]  # the second began where the first had stored
    check(admin)
    catch_up(store)
    check(admin)


def test_an_upgraded_store_is_scanned_until_the_worker_has_counted_it(tmp_path):
    with closing(open_store(Settings(frozen.unpack_store(tmp_path / "old", "0.1.0")))) as store:
        scanned = figures(caller := Caller.at_command_line(store))
        assert scanned[2]
        catch_up(store)
        assert check(caller) == scanned
