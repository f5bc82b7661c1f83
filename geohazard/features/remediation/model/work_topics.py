"""The topic under which each step of an order is announced."""

from geohazard.refusal import msg

TOPICS = {
    "propose": ("work_proposed", msg("Work proposed")),
    "approve": ("work_approved", msg("Work approved")),
    "start": ("work_started", msg("Work started")),
    "finish": ("work_done", msg("Work finished")),
    "verify": ("work_verified", msg("Work verified")),
    "unverify": ("work_unverified", msg("Verification withdrawn")),
    "reopen": ("work_reopened", msg("Order reopened")),
    "cancel": ("work_cancelled", msg("Order cancelled")),
}
