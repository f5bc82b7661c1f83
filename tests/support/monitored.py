"""A pipeline with two points, and made-up readings for it."""

from datetime import timedelta

from geohazard.common import clock
from geohazard.core.row_import import RowImport
from geohazard.features.monitoring.files.layouts import Choices
from geohazard.features.monitoring.services import alarms
from geohazard.features.monitoring.services.reading_import import SentReading, import_readings, store_readings
from geohazard.features.monitoring.store import alarms as alarm_table
from geohazard.features.monitoring.store import instruments, readings
from geohazard.files.options import ReadOptions
from tests.support.register import scored_row


def failing(count, days_left=2.0, step_days=1.0):
    """Its inverse velocity falls in a straight line, to zero `days_left` after the last reading."""
    from math import log

    span = days_left + (count - 1) * step_days
    return [round(150 * log(span / (span - step * step_days)), 3) for step in range(count)]


class Monitored:
    def __init__(self, register, folder):
        self.register, self.caller, self.folder = register, register.caller, folder
        self.now = clock.now().replace(microsecond=0) - timedelta(minutes=1)
        register.route()
        seen = str(clock.today() - timedelta(10))
        register.rows(
            scored_row("a", 0.01, lon=109.0003, inspected_on=seen),
            scored_row("b", 0.01, lat=38.02, inspected_on=seen),
        )

    def sent(self, values, name="C1", unit="mm", days_ago=0, step_days=1.0, point="a"):
        """The last is read `days_ago`."""
        times = [self.now - timedelta(days_ago + step_days * back) for back in reversed(range(len(values)))]
        return [
            SentReading(point, name, at.isoformat(), unit, value if isinstance(value, list) else [value])
            for at, value in zip(times, values, strict=True)
        ]

    def send(self, values, *arguments, **options):
        return store_readings(self.caller, "Line", self.sent(values, *arguments, **options))

    def upload(self, text, options=None, skip=False, **choices):
        path = self.folder / "readings.dat"
        path.write_text(text, "utf-8", newline="")
        request = RowImport(path, "Line", options or ReadOptions(), skip_bad_rows=skip)
        return import_readings(self.caller, request, Choices(**choices))

    def instruments(self):
        with self.caller.store.read() as connection:
            return {each.instrument.name: each.instrument for each in instruments.of_pipeline(connection, 1)}

    def stored(self, name="C1"):
        with self.caller.store.read() as connection:
            return readings.between(connection, self.instruments()[name])

    def levels(self):
        return {each["instrument"]: each["level"] for each in alarms.list_open(self.caller)}

    def seen(self, name="C1"):
        """The instrument's id, and the state of its last alarm."""
        key = self.instruments()[name].id
        with self.caller.store.read() as connection:
            return key, alarms.state_of(alarm_table.of_instrument(connection, key)[0])
