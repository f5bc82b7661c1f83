"""This feature's words in the audit trail."""

from geohazard.core.audit_labels import AuditLabels
from geohazard.refusal import msg

AUDIT_LABELS = AuditLabels(
    actions={
        "accept_risk": msg("Risk accepted"),
        "approve": msg("Approved"),
        "cancel": msg("Cancelled"),
        "comment": msg("Comment added"),
        "finish": msg("Work finished"),
        "propose": msg("Proposed"),
        "quote": msg("Quote given"),
        "solve": msg("Plan solved"),
        "unverify": msg("Verification withdrawn"),
        "verify": msg("Work verified"),
    },
    subjects={
        "acceptance": (msg("Accepted risk"), "/points/{}"),
        "currency": (msg("Currency"), "/measures"),
        "measure": (msg("Measure"), "/measures/{}"),
        "measures": (msg("Measures"), "/measures"),
        "plan": (msg("Plan"), "/plans/{}"),
        "work_order": (msg("Work order"), "/work/{}"),
        "work_roles": (msg("Roles for work"), "/work/roles"),
    },
    details={
        "actual_cost": msg("Actual cost"),
        "budget": msg("Budget"),
        "cost": msg("Cost"),
        "currency": msg("Currency"),
        "description": msg("Scope of work"),
        "done_on": msg("Finished on"),
        "expires_on": msg("Expires on"),
        "grades_after": msg("Grades after"),
        "grades_before": msg("Grades before"),
        "is_monitoring": msg("Monitoring"),
        "is_optimal": msg("Proven optimal"),
        "is_ruled_out": msg("Ruled out"),
        "label_en": msg("Name in English"),
        "label_zh": msg("Name in Chinese"),
        "marked_done_at": msg("Marked as done at"),
        "measures": msg("Measures"),
        "parts": msg("Parts"),
        "plan_id": msg("Plan number"),
        "planned_cost": msg("Planned cost"),
        "removed_down_the_ranking": msg("Risk removed going down the ranking"),
        "risk_before": msg("Risk before"),
        "risk_removed": msg("Risk removed"),
        "shortfall": msg("Shortfall"),
        "started_on": msg("Started on"),
    },
)
