"""This feature's words in the audit trail."""

from geohazard.core.audit_labels import AuditLabels
from geohazard.refusal import msg

AUDIT_LABELS = AuditLabels(
    actions={
        "add_station": msg("Station added"),
        "import_markers": msg("Markers imported"),
        "import_route": msg("Route imported"),
        "remove_markers": msg("Markers removed"),
        "remove_station": msg("Station removed"),
    },
    subjects={
        "pipeline": (msg("Pipeline"), "/pipelines/{}"),
    },
    details={
        "diameter_mm": msg("Diameter (mm)"),
        "pressure_mpa": msg("Pressure (MPa)"),
        "product": msg("Product"),
        "wall_mm": msg("Wall thickness (mm)"),
    },
)
