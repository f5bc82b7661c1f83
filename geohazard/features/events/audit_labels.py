"""This feature's words in the audit trail."""

from geohazard.core.audit_labels import AuditLabels
from geohazard.refusal import msg

AUDIT_LABELS = AuditLabels(
    actions={
        "import_rain": msg("Rain imported"),
        "move_deadline": msg("Deadline moved"),
        "revise": msg("Revised"),
        "set": msg("Address set"),
    },
    subjects={
        "earthquake feed": (msg("Earthquake feed"), "/earthquakes"),
        "earthquakes": (msg("Earthquakes"), "/earthquakes"),
        "event": (msg("Event"), "/events/{}"),
        "event_settings": (msg("Event settings"), "/events/settings"),
        "gauge": (msg("Rain gauge"), "/rain/{}"),
    },
    details={
        "antecedent_days": msg("Days of earlier rain"),
        "antecedent_percentile": msg("Percentile of earlier rain"),
        "deadline_hours": msg("Hours to the deadline"),
        "east": msg("East"),
        "first_day": msg("First day"),
        "history_days": msg("Days until an event is history"),
        "ignored": msg("Ignored"),
        "kinds_left_out": msg("Kinds left out"),
        "kinds_not_rain_driven": msg("Kinds that rain does not drive"),
        "last_day": msg("Last day"),
        "limit_mm": msg("Threshold (mm)"),
        "north": msg("North"),
        "not_visited": msg("Not visited"),
        "occurred_at": msg("Time"),
        "radius_km": msg("Radius (km)"),
        "radius_km_by_magnitude": msg("Radius by magnitude (km)"),
        "reach": msg("Reach"),
        "replaced_mm": msg("Replaced (mm)"),
        "rule": msg("Rule"),
        "source_id": msg("Id at the source"),
        "south": msg("South"),
        "unchanged": msg("Unchanged"),
        "west": msg("West"),
        "window_days": msg("Days counted"),
    },
)
