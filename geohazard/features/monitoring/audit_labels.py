"""This feature's words in the audit trail."""

from geohazard.core.audit_labels import AuditLabels
from geohazard.features.monitoring.model.instruments import LIMIT_LABELS
from geohazard.refusal import msg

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
