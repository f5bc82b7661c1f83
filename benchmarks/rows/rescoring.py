"""Scoring the whole register again under new weights."""

import time
from collections.abc import Iterator

from benchmarks.bench import Bench
from benchmarks.measuring import Row, versus
from geohazard.features.register.services.scores import rescoring
from geohazard.features.rules.model.scoring import Scorer
from geohazard.features.rules.services import rules
from geohazard.store.transaction import transaction_of
from tests.support.other_rules import with_other_weights


def rows(bench: Bench) -> Iterator[Row]:
    for store in bench.stores:
        settings, import_cost = bench.filled(store, 330_000)
        caller = bench.caller(settings)
        old = rules.current_rules(caller)
        new = rules.Rules(2, 1, Scorer(with_other_weights(old.catalogue), old.standard))
        # Rolled back, since other rows use this store.
        with caller.store.write() as connection:
            started = time.perf_counter()
            rescoring.rescore_all(connection, new)
            transaction_of(connection).finish(connection)
            seconds = time.perf_counter() - started
            connection.rollback()
        times = versus(seconds, import_cost.seconds)
        yield Row(
            "Re-score 330,000 against importing them",
            store,
            times,
            seconds / import_cost.seconds,
            at_most=0.2,
        )
