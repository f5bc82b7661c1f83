"""The time and the site's time zone, read in one place."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import UTC, date, datetime, time, timedelta, tzinfo

_zone: tzinfo | None = None
_days_back = ContextVar("days_back", default=0)


def use_zone(zone: tzinfo | None) -> None:
    """For this whole process; core/site_zone.py keeps it in step with the store. None is the server's own."""
    global _zone
    _zone = zone


def chosen_zone() -> tzinfo | None:
    return _zone


def now() -> datetime:
    return datetime.now(UTC) - timedelta(_days_back.get())


@contextmanager
def turned_back(days: int) -> Iterator[None]:
    """For the demo's made-up past, and in this thread alone."""
    token = _days_back.set(days)
    try:
        yield
    finally:
        _days_back.reset(token)


def on_site(moment: datetime) -> datetime:
    """The same instant, as the site's clocks show it."""
    return moment.astimezone(_zone)


def today() -> date:
    """The calendar day on site."""
    return on_site(now()).date()


def latest_day() -> date:
    """Any later day lies in the future, wherever its site is."""
    return max(today() + timedelta(days=1), (now() + timedelta(hours=14)).date())


def moment_on(day: date, at: time = time.min) -> datetime:
    """The instant at which the site's clocks show this day and time."""
    shown = datetime.combine(day, at)
    try:
        return shown.replace(tzinfo=_zone) if _zone else shown.astimezone()
    except (OverflowError, OSError, ValueError):  # the system knows no offset for so remote a day
        return shown.replace(tzinfo=UTC)


def shown(moment: datetime, *, seconds: bool = False) -> str:
    """As in 2026-05-13 14:30 UTC+8. The offset keeps a printed record true if the zone is changed."""
    local = on_site(moment)
    offset = f"{local:%z}"
    hours, minutes = int(offset[1:3]), int(offset[3:5])
    zone = f"UTC{offset[0]}{hours}" if hours or minutes else "UTC"
    clock_time = local.time().isoformat("seconds" if seconds else "minutes")
    return f"{local.date()} {clock_time} {zone}" + (f":{minutes:02d}" if minutes else "")
