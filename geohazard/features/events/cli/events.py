"""`geohazard events`."""

from collections.abc import Iterable, Iterator
from typing import Any

import click

from geohazard.core.command_line.access import local_caller
from geohazard.core.command_line.output import reports_with

_LINE = "{:>6}  {:<10}  {:<10}  {:<7}  {:>6}  {}"
_CODES_SHOWN = 5


def _event_table(events: Iterable[dict[str, Any]]) -> Iterator[str]:
    count = 0
    for count, event in enumerate(events, 1):
        if count == 1:
            yield _LINE.format("id", "date", "cause", "state", "points", "worst first")
        codes = event["points"]
        worst = ", ".join(codes[:_CODES_SHOWN]) + (", …" if len(codes) > _CODES_SHOWN else "")
        yield _LINE.format(event["id"], event["date"], event["cause"], event["state"], len(codes), worst)
    if not count:
        yield "No event affects a point."


@click.command()
@click.option("--pipeline", metavar="NAME", help="Only this pipeline.")
@reports_with(_event_table)
def events(pipeline: str | None) -> Iterator[dict[str, Any]]:
    """List the events that affect a point, history included."""
    from geohazard.features.events.services.event_views import events_with_codes

    return events_with_codes(local_caller(), pipeline)
