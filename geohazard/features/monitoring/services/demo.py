"""The demo's synthetic instruments: a slide that has begun to accelerate, and a quiet stake."""

from collections.abc import Iterator
from datetime import timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from geohazard.common import clock
from geohazard.common.arrays import Floats
from geohazard.core.caller import Caller
from geohazard.core.row_import import RowImport
from geohazard.features.monitoring.files.layouts import Choices
from geohazard.features.monitoring.services import instruments
from geohazard.features.monitoring.services.instruments import Details
from geohazard.features.monitoring.services.reading_import import SentReading, import_readings, store_readings
from geohazard.features.monitoring.services.satellite import import_insar
from geohazard.features.pipelines.store.rows import PipelineRow
from geohazard.features.register.model.selection import Selection
from geohazard.features.register.store.lists import ranking
from geohazard.features.rules.model.records import SOIL_SLIDES
from geohazard.files.plain_csv import write_csv

_DAYS, _SURVEY_EVERY_DAYS, _SHEAR_DEPTH_M, _PROBE_CONSTANT = 150, 30, 4, 25_000


def add_instruments(author: Caller, pipeline: PipelineRow) -> None:
    with author.store.read() as connection:
        slides = ranking.page(connection, Selection((pipeline.id,), SOIL_SLIDES), 2)
    if not slides:
        return
    slide, noise = slides[0], np.random.default_rng(0).normal
    days = np.arange(_DAYS + 1.0)
    # Inverse velocity falls in a straight line, to zero six days from now. That is 40 mm so far.
    moved_mm = 12.3 * np.log((_DAYS + 6) / (_DAYS + 6 - days))
    now = clock.now().replace(minute=0, second=0, microsecond=0)
    times = [(now - timedelta(_DAYS - day)).isoformat() for day in days]

    def sent(
        code: str, name: str, type_id: str, unit: str, values: Floats, every: int = 1
    ) -> Iterator[SentReading]:
        for time, value in list(zip(times, values.reshape(len(days), -1).round(2).tolist(), strict=True))[
            ::every
        ]:
            yield SentReading(code, name, time, unit, value, type_id)

    position_mm = np.outer(moved_mm, [0.62, -0.55, -0.3]) + noise(0, 0.8, (len(days), 3))
    made_up = [
        *sent(slide.code, "E1", "extensometer", "mm", moved_mm + noise(0, 0.02, len(days))),
        *sent(slide.code, "G1", "gnss", "mm", position_mm, 5),
        *sent(slide.code, "P1", "piezometer", "m", 3 + moved_mm / 30 + 0.2 * np.sin(days / 9)),
        *sent(slides[-1].code, "S1", "stake", "mm", 1250 + noise(0, 0.7, len(days)), 30),
    ]
    store_readings(author, pipeline.name, made_up)
    instruments.add_instrument(author, slide.id, Details("I1", "inclinometer", "mm", pipe_depth_m=2))
    surveys = [
        (times[day], depth_m, lean, -lean)
        for day in range(0, _DAYS + 1, _SURVEY_EVERY_DAYS)
        for depth_m in (step / 2 for step in range(1, 21))
        for lean in [
            round(noise(0, 2) + 30 * moved_mm[day] * np.exp(-(((depth_m - _SHEAR_DEPTH_M) / 0.45) ** 2)))
        ]
    ]
    scatterers = [
        (
            slide.lon + east_m / 88_000,
            slide.lat + north_m / 111_000,
            noise(0, 1.5) - 30 * (np.hypot(east_m, north_m) < 45),
        )
        for east_m, north_m in noise(0, 60, (150, 2)).tolist()
    ]
    with TemporaryDirectory() as folder:
        survey_path, radar_path = Path(folder, "synthetic-surveys.csv"), Path(folder, "synthetic-radar.csv")
        write_csv(survey_path, ["time", "depth (m)", "a0", "a180"], surveys)
        write_csv(radar_path, ["lon", "lat", "velocity"], [list(map(float, row)) for row in scatterers])
        choices = Choices(slide.code, "I1", probe_constant=_PROBE_CONSTANT)
        import_readings(author, RowImport(survey_path, pipeline.name), choices)
        import_insar(author, RowImport(radar_path, pipeline.name), "mm", "Synthetic example 合成示例", 2000)
