"""Earthquakes from a USGS feed, and their call-outs."""

from collections.abc import Collection, Sequence
from datetime import timedelta
from typing import Any, NamedTuple

from sqlalchemy import Connection

from geohazard.common import clock
from geohazard.common.gc_tuning import collecting_seldom
from geohazard.core.caller import Caller
from geohazard.features.events.files.usgs_feed import read_feed
from geohazard.features.events.model.earthquakes import Quake
from geohazard.features.events.model.events import day_on_site
from geohazard.features.events.model.quake_revisions import Revisions
from geohazard.features.events.services import event_settings, events
from geohazard.features.events.store import earthquakes
from geohazard.features.events.store.events import by_sources
from geohazard.refusal import Problem, Refusal

_MAX_LISTED = 50


class Imported(NamedTuple):
    counts: dict[str, int]
    problems: list[Problem]

    def as_json(self) -> dict[str, Any]:
        problems = [problem.as_json() for problem in self.problems]
        return self.counts | {"rejected": len(problems), "problems": problems}


@collecting_seldom()
def import_feed(
    caller: Caller, content: bytes, *, dry_run: bool = False, skip_bad_rows: bool = False
) -> Imported:
    caller.require("planner")
    reports, problems = read_feed(content)
    if problems and not skip_bad_rows:
        raise Refusal.of(problems)
    with caller.store.write(dry_run=dry_run) as connection:
        caller.require_every_pipeline(connection)
        events.hold(caller, connection)
        known = earthquakes.known_as(connection, {each for report in reports for each in report.ids})
        revisions = Revisions(known)
        counts = revisions.take(reports)
        before = {quake.source_id: quake for quake in known}
        after = revisions.quakes.values()
        earthquakes.save(connection, [quake for quake in after if quake != before.get(quake.source_id)])
        # The unchanged too: the radii may have changed since.
        _call_out(caller, connection, after)
        if counts["added"] or counts["updated"]:
            caller.audit(connection, "import", "earthquakes", None, **counts)
    return Imported(counts, problems)


def latest_quakes(caller: Caller) -> list[tuple[Quake, float | None]]:
    """Those large enough to have a radius, each with it in km."""
    caller.require("viewer")
    with caller.store.read() as connection:
        settings = event_settings.in_force(connection)
        quakes = earthquakes.latest(connection, settings.radius_km_by_magnitude[0][0], most=_MAX_LISTED)
    return [(quake, settings.radius_km(quake.magnitude or 0)) for quake in quakes]


def set_radii(caller: Caller, steps: Sequence[tuple[float | None, float | None]]) -> None:
    """Steps of magnitude and km. The earthquakes that are not yet history are matched again."""
    caller.require("admin")
    with caller.store.write() as connection:
        events.hold(caller, connection)
        settings = event_settings.save_changes(caller, connection, {"radius_km_by_magnitude": steps})
        since = clock.now() - timedelta(days=settings.history_days + 1)
        _call_out(caller, connection, earthquakes.latest(connection, 0, since=since))


def _call_out(caller: Caller, connection: Connection, quakes: Collection[Quake]) -> None:
    """A quake that has never had a radius makes no event."""
    settings, drafts = event_settings.in_force(connection), []
    recorded = by_sources(connection, "earthquake", [quake.source_id for quake in quakes])
    for quake in quakes:
        event = recorded.get(quake.source_id)
        km = None if quake.magnitude is None else settings.radius_km(quake.magnitude)
        if quake.is_earthquake and (km or event):
            drafts.append(_draft(quake, km))
        elif event:
            events.withdraw_event(caller, connection, event.id)
    events.record_events(caller, connection, drafts)


def _draft(quake: Quake, km: float | None) -> events.EventDraft:
    if quake.occurred_at is None or quake.lon is None or quake.lat is None:
        raise ValueError(f"{quake.source_id} has no time or epicentre")
    day = day_on_site(quake.occurred_at, quake.lon)
    return events.EventDraft(
        kind="earthquake",
        source_id=quake.source_id,
        cause="earthquake",
        occurred_at=quake.occurred_at,
        first_day=day,
        last_day=day,
        reach=events.Circle(quake.lon, quake.lat, km) if km else None,
        details={"magnitude": quake.magnitude, "place": quake.place},
    )
