"""One synthetic gauge. Its storms are old enough to be history, so they make nothing due."""

from datetime import timedelta
from random import Random

from geohazard.common import clock
from geohazard.core.caller import Caller
from geohazard.features.demo.files.demo import demo_route
from geohazard.features.events.model.rain import Reading
from geohazard.features.events.services.rain_import import RainImport, store_readings
from geohazard.features.pipelines.store.rows import PipelineRow

_DAYS = 540
_STORM_MM_BY_DAYS_AGO = {480: 58.4, 151: 71.2, 150: 52.6, 118: 63.0}
_OUTAGE_DAYS_AGO = range(200, 212)


def add_gauge(caller: Caller, pipeline: PipelineRow) -> None:
    random, route, today = Random(1), demo_route(), clock.today()
    lon, lat = route[len(route) // 4]
    readings = []
    for row, days_ago in enumerate(range(_DAYS, 0, -1), 1):
        shower_mm = round(min(random.expovariate(1 / 7), 45), 1) if random.random() < 0.22 else 0.0
        mm = None if days_ago in _OUTAGE_DAYS_AGO else _STORM_MM_BY_DAYS_AGO.get(days_ago, shower_mm)
        readings.append(Reading(row, "Synthetic gauge", today - timedelta(days_ago), mm, lon, lat))
    store_readings(caller, readings, RainImport(pipeline.name, daily_mm=50), "demo")
