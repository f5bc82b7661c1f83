"""Letting PostgreSQL store one batch while Python prepares the next, in one transaction."""

import sys
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager

from sqlalchemy import Connection, event

from geohazard.store.transaction import transaction_of

# The sender needs Python's lock many times a batch, and would wait 5 ms for it each time while the server idles.
_USUAL_TURN_S, _SHORT_TURN_S = sys.getswitchinterval(), 0.0002


class Backlog:
    """Writes that a thread sends in order. They go past SQLAlchemy, whose connections serve one thread."""

    def __init__(self, sender: ThreadPoolExecutor) -> None:
        self._sender = sender
        self._writes: deque[Future[object]] = deque()
        self._next_steps: list[Callable[[], None]] = []

    def add(self, write: Callable[[], object]) -> None:
        if self._next_steps:
            self.wait()
        self._writes.append(self._sender.submit(write))

    def then(self, step: Callable[[], None]) -> None:
        self._next_steps.append(step)

    def wait(self, *_: object) -> None:
        """Raises what the first write to fail raised."""
        while self._writes or self._next_steps:
            while self._writes:
                self._writes.popleft().result()
            steps, self._next_steps = self._next_steps, []
            for step in steps:
                step()


def backlog_of(connection: Connection) -> Backlog | None:
    under_way = transaction_of(connection).under_way
    return under_way if isinstance(under_way, Backlog) else None


def send(connection: Connection, write: Callable[[], object]) -> None:
    """Write with the driver's own cursor: through the backlog if there is one, or else now."""
    if backlog := backlog_of(connection):
        backlog.add(write)
    else:
        write()


@contextmanager
def writing_behind(connection: Connection) -> Iterator[None]:
    """Here bulk writes return before their rows are stored. Any other statement waits for them first."""
    if connection.dialect.driver != "psycopg":  # SQLite would fight for Python's lock at every row
        yield
        return
    sender = ThreadPoolExecutor(1, "backlog")
    transaction = transaction_of(connection)
    transaction.under_way = backlog = Backlog(sender)
    event.listen(connection, "before_cursor_execute", wait := backlog.wait)
    sys.setswitchinterval(_SHORT_TURN_S)
    try:
        yield
        wait()
    finally:
        sys.setswitchinterval(_USUAL_TURN_S)
        sender.shutdown(cancel_futures=True)  # nothing may be sent after a rollback
        event.remove(connection, "before_cursor_execute", wait)
        transaction.under_way = None
