"""The life of a work order, and which inspection shows what the work achieved."""

from datetime import date, datetime
from typing import NamedTuple

STATES = ("proposed", "approved", "in_progress", "done", "verified", "cancelled")
UNFINISHED = ("proposed", "approved", "in_progress")
OPEN = (*UNFINISHED, "done")
COMMITTED = ("approved", "in_progress")


class Step(NamedTuple):
    sources: tuple[str, ...]
    target: str


# What people do. No step leads to `verified`: only an inspection does.
STEPS = {
    "approve": Step(("proposed",), "approved"),
    "start": Step(("approved",), "in_progress"),
    "finish": Step(("in_progress",), "done"),
    "reopen": Step(("done",), "in_progress"),
    "cancel": Step(UNFINISHED, "cancelled"),
}

# The lowest role that may do each thing, until an administrator says otherwise.
STARTING_ROLES = {
    "propose": "inspector",
    "approve": "planner",
    "edit": "planner",
    "start": "inspector",
    "finish": "inspector",
    "reopen": "planner",
    "cancel": "planner",
    "accept_risk": "planner",
}


def steps_from(state: str) -> list[str]:
    return [name for name, step in STEPS.items() if state in step.sources]


def is_late(state: str, deadline: date | None, today: date) -> bool:
    return state in UNFINISHED and deadline is not None and deadline < today


def follows_work(
    done_on: date, marked_done_at: datetime, inspected_on: date | None, made_at: datetime | None
) -> bool:
    """Whether a visit saw the finished work. On the day itself, only a known later time shows that."""
    if inspected_on is None or inspected_on < done_on:
        return False
    return inspected_on > done_on or (made_at is not None and made_at >= marked_done_at)
