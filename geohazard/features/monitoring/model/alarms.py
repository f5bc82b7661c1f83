"""What an instrument's readings call for, and the words and consequences of each level."""

from collections.abc import Mapping, Sequence
from datetime import UTC, datetime, timedelta
from typing import Any

import numpy as np

from geohazard.common.arrays import Floats
from geohazard.features.monitoring.model.instruments import COVER, MOVEMENT, STRAIN, Quantity
from geohazard.methods._movement_rule import LEVELS, MovementLimits, Trigger, Verdict, Window, averaged, judge
from geohazard.methods._movement_series import HOUR_S, Series, lengths
from geohazard.methods.gauge_strain import gauge_strain
from geohazard.refusal import Message, msg

HISTORY_DAYS = 30
SILENT = "silent"
LEVEL_LABELS = {"watch": msg("Watch"), "warning": msg("Warning"), "critical": msg("Critical")}
FLOORS = {"warning": "relatively_high", "critical": "high"}
REMIND_AFTER = {"watch": timedelta(days=7), "warning": timedelta(hours=12), "critical": timedelta(hours=1)}
CAUSE_LABELS = {
    "total": msg("Total movement"),
    "creep": msg("Steady creep"),
    "rate": msg("Rate of movement"),
    "acceleration": msg("Acceleration"),
    "level": msg("Water level"),
    "strain": msg("Strain"),
    "cover": msg("Depth of cover"),
    SILENT: msg("Silent"),
}
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def moment_at(at_s: float) -> datetime:
    return _EPOCH + timedelta(seconds=round(float(at_s), 3))


def moment_of(stored: float | str) -> datetime:
    return datetime.fromisoformat(stored) if isinstance(stored, str) else moment_at(stored)


def reason_of(cause: str, figure: float) -> Message:
    shown = f"{figure:.2f}" if cause in ("level", "cover") else f"{figure:.0f}"
    return {
        "total": msg("it has moved %(figure)s mm since the last review", figure=shown),
        "creep": msg("it is creeping at %(figure)s mm a year", figure=shown),
        "rate": msg("it is moving at %(figure)s mm a day", figure=shown),
        "acceleration": msg("it is accelerating towards failure, at %(figure)s mm a day", figure=shown),
        "level": msg("the water has risen %(figure)s m", figure=shown),
        "strain": msg("the strain has changed by %(figure)s με", figure=shown),
        "cover": msg("the cover is down to %(figure)s m", figure=shown),
        SILENT: msg("no reading has come for %(figure)s days", figure=shown),
    }[cause]


def forecast_json(window: Window | None) -> dict[str, Any] | None:
    if window is None:
        return None
    times = zip(("made_at", "earliest", "likeliest", "latest"), window, strict=False)
    return {name: moment_at(round(at_s)).isoformat() for name, at_s in times} | {
        "r_squared": round(window.r_squared, 3)
    }


def figures_of(quantity: Quantity, values: Floats, baseline: Floats, angles_deg: Sequence[float]) -> Floats:
    """One figure for each reading: what the chart draws."""
    if quantity is not MOVEMENT and quantity is not STRAIN:
        return values[:, 0]
    change = values - baseline
    if change.shape[1] == 1:
        return change[:, 0]
    if quantity is MOVEMENT:
        return lengths(change)
    # The fit is linear, so each gauge's share of it serves for every reading.
    shares = [gauge_strain(angles_deg=angles_deg, microstrain=one) for one in np.eye(3).tolist()]
    axial = change @ np.array([each.axial_microstrain for each in shares])
    turns = np.exp(1j * np.radians([each.most_tension_deg or 0 for each in shares]))
    bending = np.abs(change @ (turns * [each.bending_microstrain for each in shares]))
    return np.asarray(np.where(axial < 0, axial - bending, axial + bending))


def judge_readings(
    quantity: Quantity,
    limits: Mapping[str, Any],
    series: Series,
    start: Floats,
    angles_deg: Sequence[float],
    reviewed_s: float = -np.inf,
    earlier_days: Series | None = None,
) -> Verdict:
    """`start` is the position at the last review for movement, and otherwise the baseline."""
    if quantity is MOVEMENT:
        return judge(series, MovementLimits(**limits), start, reviewed_s, earlier_days)
    hourly, known_s = averaged(series, HOUR_S)
    figures = figures_of(quantity, hourly.values, start, angles_deg)
    if quantity is COVER:
        cause, sign = "cover", -1
    elif quantity is STRAIN:
        cause, sign, figures = "strain", 1, np.abs(figures)
    else:
        cause, sign, figures = "level", 1, figures - start[0]
    triggers = []
    for level, name in zip(LEVELS[1:], quantity.limits, strict=True):
        if limits[name] is not None:
            held = sign * figures >= sign * limits[name] - 1e-9
            if level == "critical":  # never on one reading, which warns in its place
                triggers.append(Trigger("warning", cause, known_s[held], figures[held]))
                held = held & np.r_[False, held[:-1]]
            triggers.append(Trigger(level, cause, known_s[held], figures[held]))
    return Verdict(triggers)
