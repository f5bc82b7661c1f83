"""The time, read in one place."""

from datetime import UTC, date, datetime


def now() -> datetime:
    return datetime.now(UTC)


def today() -> date:
    """The calendar day where the server stands."""
    return now().astimezone().date()
