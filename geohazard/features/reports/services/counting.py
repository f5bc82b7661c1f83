"""The worker's chore that keeps the census close behind the register."""

from datetime import date, timedelta

from geohazard.common import clock
from geohazard.features.register.store import changes
from geohazard.features.reports.store import census
from geohazard.features.reports.store.census import Progress
from geohazard.store import bulk
from geohazard.store.database import Store

TREND_MONTHS = 12
_POINTS_AT_ONCE = 2000


def month_ends(today: date) -> list[date]:
    days = [today]
    while len(days) < TREND_MONTHS:
        days.append(days[-1].replace(day=1) - timedelta(days=1))
    return days[::-1]


def counted_days(today: date) -> list[date]:
    """With this month's own end, so that they last the month."""
    return month_ends((today.replace(day=1) + timedelta(days=31)).replace(day=1) - timedelta(days=1))


def catch_up(store: Store) -> None:
    """It counts without the write lock, and stores a little at a time. Any worker carries on where one stopped."""
    days = counted_days(clock.today())
    with store.read() as connection:
        stored, latest = census.progress(connection), changes.latest(connection).isoformat()
        ends = census.ends_of(days)
        begun = stored if stored and stored.month_ends == ends else Progress(ends)
        if begun.counted_at == latest:
            return
        changed = census.changed_since(connection, begun.counted_at) or ()
    left = [each for each in changed if each > begun.last_id]
    goal = begun.goal or latest
    chunks = list(bulk.in_chunks(left, _POINTS_AT_ONCE)) or [[]]
    for some in chunks:
        is_last = some is chunks[-1]
        reached = Progress(ends, goal) if is_last else Progress(ends, begun.counted_at, goal, some[-1])
        with store.read() as connection:
            counted = census.recount(connection, days, some)
        with store.write() as connection:
            if not census.advance(connection, stored, reached, counted):
                return
        stored = reached
