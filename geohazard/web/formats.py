"""Values as pages print them. Each function is also a template filter of the same name."""

import math
from datetime import datetime
from decimal import ROUND_FLOOR, Decimal

from geohazard.common import clock
from geohazard.common.money import money_in
from geohazard.core.caller import COMMAND_LINE, FIRST_USE, MONITORING, SYNTHETIC
from geohazard.refusal import msg
from geohazard.web.frame import frame_value
from geohazard.web.language import Language, translate
from geohazard.web.stationings import stationing_of

UNKNOWN = "–"


def chainage(km: float | None, owner: object = None) -> str:
    """62.382 is K62+382, or whatever the posts of `owner` say: see `stationing_of`."""
    return UNKNOWN if km is None else stationing_of(owner).text(km)


def offset(metres: float | None, owner: object = None) -> str:
    return UNKNOWN if metres is None else stationing_of(owner).offset_text(metres)


def route_length(km: float, owner: object = None, decimals: int = 3) -> str:
    return stationing_of(owner).length_text(km, decimals)


def p_r(value: float | None) -> str:
    """Rounded down, so that 0.19996 does not read as the limit 0.2 of a band that it is not in."""
    if value is None:
        return UNKNOWN
    shown = Decimal(f"{value:.10f}").quantize(Decimal("0.0001"), ROUND_FLOOR)
    return "<0.0001" if value > 0 and not shown else str(shown)


def e_figure(value: float | None) -> str:
    """Rounded down like P_R, so that 89.996 does not read as the limit 90."""
    return UNKNOWN if value is None else f"{math.floor(round(value * 100, 6)) / 100:g}"


def money(amount: float | None, unit: str | None = None) -> str:
    """Without a unit, in today's currency."""
    if amount is None:
        return UNKNOWN
    return money_in((frame_value("currency") or "") if unit is None else unit, amount)


def moment(at: datetime | None, seconds: bool = False) -> str:
    """In the site's time zone."""
    return clock.shown(at, seconds=seconds) if at else UNKNOWN


def author(name: str, language: Language | None = None) -> str:
    """The authors that are not people have a name in each language."""
    names = {
        COMMAND_LINE: msg("(command line)"),
        FIRST_USE: msg("(first use)"),
        MONITORING: msg("(monitoring)"),
        SYNTHETIC: msg("(synthetic)"),
    }
    return translate(names[name], language) if name in names else name


def sentence(text: str) -> str:
    """A refusal's cause begins in lower case, to follow a colon. Alone on a page it takes a capital."""
    first_word = text.partition(" ")[0]
    return text[:1].upper() + text[1:] if first_word.isalpha() and first_word.islower() else text


def kind_label(kind: str) -> str:
    """A kind that has left the catalogue shows its id."""
    labels: dict[str, str] = frame_value("kind_labels") or {}
    return labels.get(kind, kind)
