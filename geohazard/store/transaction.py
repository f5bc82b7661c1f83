"""What travels with a connection for the length of one transaction."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, Protocol, TypeVar, cast

from sqlalchemy import Connection

if TYPE_CHECKING:
    from geohazard.store.database import Store

Step = Callable[[Connection], None]
_Step = TypeVar("_Step", bound=Step)


class WritesUnderWay(Protocol):
    """All that the rest of the program may ask of the write-behind."""

    def wait(self) -> None: ...
    def then(self, step: Callable[[], None]) -> None: ...


class Transaction:
    def __init__(self, store: "Store | None" = None, *, writes: bool = False) -> None:
        """A migration has no `store`, since it runs before one is open."""
        self._store = store
        self.writes = writes
        self.under_way: WritesUnderWay | None = None
        # On PostgreSQL, statements that travel with the commit: a lock that they take never waits on Python.
        self.with_the_commit: list[str] = []
        self._steps: dict[Callable[[], Step], Step] = {}
        self._last_steps: dict[Callable[[], Step], Step] = {}

    @property
    def store(self) -> "Store":
        if self._store is None:
            raise RuntimeError("this connection did not come from a Store")
        return self._store

    def attach_to(self, connection: Connection) -> Connection:
        return connection.execution_options(geohazard_transaction=self)

    def wait_for_writes(self) -> None:
        """A statement that goes past SQLAlchemy must not overtake the write-behind."""
        if self.under_way:
            self.under_way.wait()

    def once_stored(self, step: Callable[[], None]) -> None:
        """Take a step now or, rather than wait for the write-behind, just before the next statement."""
        if self.under_way:
            self.under_way.then(step)
        else:
            step()

    def before_commit(self, kind: Callable[[], _Step], *, last: bool = False) -> _Step:
        """This transaction's one `kind`, which is called just before it commits, and if `last` after the others."""
        if not self.writes:
            raise RuntimeError("this transaction only reads, and never commits")
        steps = self._last_steps if last else self._steps
        if kind not in steps:
            steps[kind] = kind()
        return cast(_Step, steps[kind])

    def finish(self, connection: Connection) -> None:
        """Take the steps that were left until the commit. A step may leave another."""
        while steps := self._steps or self._last_steps:
            steps.pop(next(iter(steps)))(connection)

    def commit(self, connection: Connection) -> None:
        self.finish(connection)
        if self.with_the_commit:
            with driver_in_use(connection) as driver:
                driver.execute("; ".join([*self.with_the_commit, "COMMIT"]))
        connection.commit()


def transaction_of(connection: Connection) -> Transaction:
    """A connection straight from an engine only reads."""
    return connection.get_execution_options().get("geohazard_transaction") or Transaction()


def driver_cursor(connection: Connection) -> Any:
    """For a statement that goes past SQLAlchemy, once all earlier writes are in."""
    transaction_of(connection).wait_for_writes()
    return connection.connection.cursor()


@contextmanager
def driver_in_use(connection: Connection) -> Iterator[Any]:
    """PostgreSQL's own connection, once all earlier writes are in. If it is lost, the pool is told."""
    transaction_of(connection).wait_for_writes()
    driver: Any = connection.connection.driver_connection
    try:
        yield driver
    except Exception:
        if driver.closed:
            connection.invalidate()
        raise
