"""A filled store with a server and a worker, and a spell of load on it."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack

from sqlalchemy import select

from benchmarks.bench import PIPELINE
from benchmarks.faults.checks import count_visits, recount_faults
from benchmarks.faults.outcome import Outcome, Pace
from benchmarks.faults.phones import NO_ANSWER, Phones, Visit
from benchmarks.faults.processes import Command, FaultBench, wait_until
from benchmarks.faults.readers import Browser
from geohazard.common.roles import Role
from geohazard.features.accounts.services import accounts, tokens
from geohazard.features.exchange.services.point_import import PointImport, import_points
from geohazard.features.register.store.rows import PointRow
from geohazard.features.register.store.tables import points
from tests.support.postgis import free_port

_POINTS = 3300
_ROLES: tuple[Role, ...] = ("inspector", "planner")
_CATCH_UP_S = 180
_NEVER_LOGGED = ("database is locked", "deadlock detected")


class Site(ExitStack):
    def __init__(self, bench: FaultBench, store: str) -> None:
        super().__init__()
        self.bench = bench
        settings = bench.empty(store)
        self.caller = caller = bench.caller(settings)
        self.register = bench.register_file(_POINTS)
        import_points(caller, PointImport(self.register, PIPELINE))
        with caller.store.read() as connection:
            query = select(points).order_by(points.c.id)
            self.points = list(map(PointRow._make, connection.execute(query)))
        self._tokens: dict[str, str] = {
            role: tokens.create_token(caller, accounts.add_user(caller, role, role, None).id, "phone")
            for role in _ROLES
        }
        self._port = free_port()
        self._log = settings.home / "log"
        self.server = Command(settings, self._log, "serve", "--port", self._port, "--no-worker")
        self.worker = Command(settings, self._log, "worker")
        self._browser = Browser(self._port)

    def start(self) -> None:
        for command in (self.server, self.worker):
            self.callback(command.kill)
            command.start()
        self._wait_for_health()
        self._browser.sign_in()

    def _wait_for_health(self) -> None:
        try:
            wait_until(lambda: self._browser.status_of("/healthz") == 200, "/healthz", 60)
        except TimeoutError as error:
            raise TimeoutError(f"{error}; the log ends:\n{self._log.read_text()[-2000:]}") from None

    def load(
        self,
        visits: Sequence[Visit],
        per_s: float,
        meanwhile: Callable[[], None] = lambda: None,
        *,
        may_be_down: bool = False,
    ) -> Outcome:
        phones = Phones(self._port, self._tokens, visits)
        with self._browser.browsing() as pages:
            phones.start()
            try:
                meanwhile()
            except BaseException:
                phones.finish(0)
                raise
            phones.finish(max(phones.elapsed_s(), phones.visits[-1].due_s) + _CATCH_UP_S)
        self._wait_for_health()
        count = count_visits(self.caller.store, visits)
        repeats = sum(len(visit.statuses[1:]) for visit in visits)
        outcome = Outcome(count, Pace.of(visits, per_s), repeats, pages, phones.refusals)
        outcome.faults += [*count.faults(), *recount_faults(self.caller.store)]
        outcome.faults += self._wrong_answers(outcome, visits, may_be_down)
        return outcome

    def _wrong_answers(self, outcome: Outcome, visits: Sequence[Visit], may_be_down: bool) -> Iterator[str]:
        expected = {200, 201, NO_ANSWER, 503} if may_be_down else {200, 201}
        if wrong := outcome.pages.keys() - expected:
            yield f"pages answered {sorted(wrong)}"
        if wrong := {status for visit in visits for status in visit.statuses} - expected - {503}:
            yield f"inspections were answered {sorted(wrong)}"
        log = self._log.read_text(errors="replace")
        for words in _NEVER_LOGGED:
            if words in log or any(words in refusal for refusal in outcome.refusals):
                yield f'the store said "{words}"'
        if "Traceback" in log:
            yield f"the log holds a traceback:\n{log[log.index('Traceback') :][:6000]}"
