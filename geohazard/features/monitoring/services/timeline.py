"""A point's alarms, and what people decided about them, for its timeline."""

from collections.abc import Iterator

from sqlalchemy import Connection

from geohazard.common import clock
from geohazard.core.caller import MONITORING, Caller
from geohazard.features.monitoring.model.alarms import moment_of
from geohazard.features.monitoring.services.raising import headline
from geohazard.features.monitoring.store import alarms
from geohazard.features.register.model.timeline import Entry
from geohazard.features.register.services.points.points import PointCard
from geohazard.refusal import msg
from geohazard.store import audit

_DECISIONS = ("acknowledge_alarm", "close_alarm", "reopen_alarm")


def timeline_entries(_caller: Caller, connection: Connection, card: PointCard) -> Iterator[Entry]:
    names = {}
    for alarm, name, *_ in alarms.all_at(connection, card.point.id):
        names[alarm.instrument_id] = name
        for step in alarm.steps:
            yield Entry(
                headline(step["level"], card.point.code, name, step),
                moment_of(step["told_at"]),
                MONITORING,
                observed_on=clock.on_site(moment_of(step["raised_at"])).date(),
                path=f"/instruments/{alarm.instrument_id}",
            )
    # From the audit trail, which keeps a closing that was later undone.
    for change in audit.of_subjects(connection, "instrument", list(names), actions=_DECISIONS):
        name = names[change.subject_id or 0]
        what = {
            "acknowledge_alarm": msg("Alarm acknowledged: %(instrument)s", instrument=name),
            "close_alarm": msg("Alarm closed: %(instrument)s", instrument=name),
            "reopen_alarm": msg("Alarm reopened: %(instrument)s", instrument=name),
        }[change.action]
        path = f"/instruments/{change.subject_id}"
        yield Entry(what, change.at, change.actor, True, notes=(change.details.get("note"),), path=path)
