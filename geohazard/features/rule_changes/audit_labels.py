"""This feature's words in the audit trail."""

from geohazard.core.audit_labels import AuditLabels
from geohazard.refusal import msg

AUDIT_LABELS = AuditLabels(
    actions={
        "add expert": msg("Expert added"),
        "compare": msg("Comparisons given"),
        "count in": msg("Expert counted in"),
        "discard draft": msg("Draft discarded"),
        "edit draft": msg("Draft edited"),
        "leave out": msg("Expert left out"),
        "put in draft": msg("Weights put in the draft"),
    },
    subjects={
        "firmness run": (msg("Firmness run"), "/firmness/{}"),
        "weight round": (msg("Round of weights"), "/weights/{}"),
    },
    details={
        "expert": msg("Expert"),
        "experts": msg("Experts"),
        "part": msg("Part"),
        "range_percent": msg("Range (per cent)"),
        "restored": msg("Restored"),
        "revision": msg("Revision"),
        "seed": msg("Seed"),
        "trials": msg("Trials"),
        "weights": msg("Weights"),
    },
)
