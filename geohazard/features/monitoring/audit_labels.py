"""This feature's words in the audit trail."""

from geohazard.core.audit_labels import AuditLabels
from geohazard.features.monitoring.model.alarms import CAUSE_LABELS, LEVEL_LABELS
from geohazard.refusal import msg

# The form of limits uses these too.
LIMIT_LABELS = {
    "watch_mm": msg("Watch: movement since the last review (mm)"),
    "watch_mm_year": msg("Watch: steady rate (mm a year)"),
    "warning_mm": msg("Warning: movement since the last review (mm)"),
    "warning_mm_day": msg("Warning: rate (mm a day)"),
    "critical_mm_day": msg("Critical: rate (mm a day)"),
    "critical_r_squared": msg("Critical: least fit of the forecast (0 to 1)"),
    "critical_days": msg("Critical: forecast within (days)"),
    "watch_rise_m": msg("Watch: rise over the baseline (m)"),
    "warning_rise_m": msg("Warning: rise over the baseline (m)"),
    "critical_rise_m": msg("Critical: rise over the baseline (m)"),
    "watch_microstrain": msg("Watch: change of strain (με)"),
    "warning_microstrain": msg("Warning: change of strain (με)"),
    "critical_microstrain": msg("Critical: change of strain (με)"),
    "watch_cover_m": msg("Watch: cover down to (m)"),
    "warning_cover_m": msg("Warning: cover down to (m)"),
    "critical_cover_m": msg("Critical: cover down to (m)"),
}

AUDIT_LABELS = AuditLabels(
    actions={
        "acknowledge_alarm": msg("Alarm acknowledged"),
        "add_readings": msg("Readings stored"),
        "close_alarm": msg("Alarm closed"),
        "import_insar": msg("Satellite movement imported"),
        "raise_alarm": msg("Alarm raised"),
        "remove_insar": msg("Satellite movement removed"),
        "reopen_alarm": msg("Alarm reopened"),
        "reset": msg("Reset recorded"),
        "restore_reading": msg("Reading restored"),
        "strike_out": msg("Reading struck out"),
        "undo_reset": msg("Reset undone"),
    },
    subjects={"instrument": (msg("Instrument"), "/instruments/{}")},
    words={("instrument", "level"): LEVEL_LABELS, ("instrument", "cause"): CAUSE_LABELS},
    details={
        **LIMIT_LABELS,
        "angles_deg": msg("Angles of the gauges"),
        "baseline": msg("Baseline"),
        "interval_hours": msg("Hours between readings"),
        "is_retired": msg("Out of service"),
        "level": msg("Alarm level"),
        "pipe_depth_m": msg("Depth of the pipe"),
        "time": msg("Time"),
        "type": msg("Type"),
        "unit": msg("Unit"),
    },
)
