"""A message names a command's flag. A page names its own field in that flag's place."""

import re
from collections.abc import Callable

from geohazard.refusal import Message, msg

_LABELS = {
    "--crs": msg("Coordinate system"),
    "--encoding": msg("Encoding"),
    "--sheet": msg("Sheet"),
    "--all-sheets": msg("Read every sheet"),
    "--dates": msg("Order of dates"),
    "--decimal": msg("Decimal mark"),
    "--order": msg("Two coordinates in one cell"),
    "--kind": msg("Kind, where a row has none"),
    "--column": msg("Columns"),
    "--where": msg("Only rows whose column"),
    "--within": msg("Only this near the route"),
    "--rows-are": msg("What these rows are"),
    "--skip-bad-rows": msg("Store the good rows even if some are rejected"),
    "--gap": msg("Widest gap to bridge"),
    "--reverse": msg("Count the chainage from the other end"),
    "--use-measures": msg("Use the route's M values as its markers"),
    "--unit": msg("Unit"),
    "--point": msg("Code of the point"),
    "--time-zone": msg("Time zone"),
    "--map": msg("A column for each instrument"),
    "--probe-constant": msg("Inclinometer's constant"),
    "--daily-mm": msg("Daily threshold"),
    "--lhasa": msg("Call points out by"),
}
# With its argument, and any repeat of it: `--dates dmy or --dates mdy` is one field.
_ARGUMENT = r'(?: (?:"[^"]*=[^"]*"|[\w%()]+=(?:HEADER|INSTRUMENT:UNIT|列名|表头)|dmy|mdy|point|comma|mm|in)(?![a-z]))?'
_FLAG = re.compile(rf"(--[a-z]+(?:-[a-z]+)*){_ARGUMENT}(?:(?: or| 或)? \1{_ARGUMENT})*")


def without_flags(template: str, say: Callable[[Message], str]) -> str:
    """Only the template is reworded, so that a user's own text stays as it is."""
    if "--" not in template:
        return template
    return _FLAG.sub(lambda flag: f"“{say(_LABELS[flag[1]])}”" if flag[1] in _LABELS else flag[0], template)
