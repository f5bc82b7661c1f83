"""The states, steps and fields of work, as pages name them."""

from geohazard.common import clock
from geohazard.features.remediation.store.acceptances import AcceptanceRow
from geohazard.features.remediation.store.work import OrderRow
from geohazard.refusal import Message, msg
from geohazard.web.language import current_language

STATES = {
    "proposed": msg("Proposed"),
    "approved": msg("Approved"),
    "in_progress": msg("In progress"),
    "done": msg("Work done"),
    "verified": msg("Verified"),
    "cancelled": msg("Order cancelled"),
}

STEPS = {
    "propose": msg("Propose work"),
    "approve": msg("Approve the order"),
    "edit": msg("Edit the order"),
    "start": msg("Start the work"),
    "finish": msg("Mark as done"),
    "reopen": msg("Reopen the order"),
    "cancel": msg("Cancel the order"),
    "accept_risk": msg("Accept as it is"),
}

ACTIONS = {
    "propose": STATES["proposed"],
    "approve": STATES["approved"],
    "start": msg("Work started"),
    "finish": STATES["done"],
    "verify": STATES["verified"],
    "reopen": msg("Order reopened"),
    "cancel": STATES["cancelled"],
    "edit": msg("Order edited"),
    "attach": msg("Document added"),
    "detach": msg("Document removed"),
}

FIELDS = {
    "external_id": msg("Number in your own system"),
    "owner": msg("Owner"),
    "deadline": msg("Deadline"),
    "planned_cost": msg("Planned cost"),
    "actual_cost": msg("Actual cost"),
    "description": msg("Scope of work"),
    "started_on": msg("Started on"),
    "done_on": msg("Finished on"),
}

_ACCEPTANCE_ENDINGS = {
    "withdrawn": msg("Acceptance withdrawn"),
    "replaced": msg("Acceptance replaced"),
    "expired": msg("Acceptance expired"),
    "worse": msg("Acceptance ended: the point got worse"),
    "regraded": msg("Acceptance ended: the point left the grade"),
    "retired": msg("Acceptance ended: the point was retired"),
}


def ending_of(acceptance: AcceptanceRow) -> Message:
    """For one that no longer stands, though the worker may not have marked it yet."""
    if acceptance.ending:
        return _ACCEPTANCE_ENDINGS[acceptance.ending]
    return msg("Acceptance expired") if acceptance.expires_on < clock.today() else msg("Acceptance lapsed")


def order_title(order: OrderRow) -> str:
    return order.label[current_language()] or order.label["en"] or order.label["zh"]
