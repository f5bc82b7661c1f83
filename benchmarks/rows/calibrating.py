"""Fitting weights to 3,300 synthetic grades, as a whole command."""

from collections.abc import Iterator

from benchmarks.bench import PIPELINE, Bench
from benchmarks.measuring import Row, command_cost, versus
from geohazard.features.rules.services import rules
from tests.support.made_up_experts import judged_rows
from tests.support.register import Register


def rows(bench: Bench) -> Iterator[Row]:
    for store in bench.stores:
        settings, import_cost = bench.empty(store), bench.filled(store, 33_000).import_cost
        register = Register(bench.caller(settings), bench.folder)
        register.route(pipeline=PIPELINE)
        standard = rules.current_rules(register.caller).standard
        register.rows(*(row for row, _ in judged_rows(standard, round(3300 * bench.scale))))
        seconds = command_cost(settings, "calibrate", bench.folder / "fitted.json").seconds
        yield Row(
            "Calibrate on 3,300 grades against importing 33,000",
            store,
            versus(seconds, import_cost.seconds),
            seconds / import_cost.seconds,
            at_most=1,
        )
