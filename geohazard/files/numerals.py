"""Numbers as people type them, with either decimal mark."""

import math
import re
import unicodedata
from decimal import Decimal

from geohazard.files.options import DecimalMark
from geohazard.refusal import Refusal, msg

_LONGEST = 100
# Applied first, since NFKC would turn º into o and ″ into two primes.
_LOOKALIKES = str.maketrans(
    dict.fromkeys("−–—‐‑", "-")
    | dict.fromkeys("º˚ᵒ⁰", "°")
    | dict.fromkeys("′’‘´`ʹ", "'")
    | dict.fromkeys("″”“〃ʺ", '"')
    # Raised, lowered and circled digits mark footnotes: 7① is not 71.
    | dict.fromkeys("¹²³⁴⁵⁶⁷⁸⁹₀₁₂₃₄₅₆₇₈₉⓪", "?")
    | dict.fromkeys(map(chr, (*range(0x2460, 0x249C), *range(0x3251, 0x3260), *range(0x32B1, 0x32C0))), "?")
    | {"。": "."}
)
_BLANKS = frozenset({"", "-", "--", "/", "?", "n/a", "na", "null", "none", "unknown", "无", "未知", "不详"})
_ERROR = re.compile(r"#(?:[A-Z/0_]+[!?]|N/A|#+)|Err:\d+")
_MYRIADS = {"万": 10**4, "亿": 10**8}
_MARKS: dict[DecimalMark, tuple[str, str]] = {"point": (".", ","), "comma": (",", ".")}
_FORMS: dict[DecimalMark, re.Pattern[str]] = {
    name: re.compile(
        rf"[+-]?(?:(?:[1-9]\d{{0,2}}(?:[{group} ']\d{{3}})+|\d+)(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:[eE][+-]?\d+)?",
        re.ASCII,
    )
    for name, (mark, group) in _MARKS.items()
}
UNCALCULATED = "#UNCALCULATED!"


class ErrorCell(str):
    """A workbook's error, as against text that looks like one."""


class StoredNumber(str):
    """A number that a file holds as one. Its mark is a point, whatever the text around it uses."""


class StoredNumber1904(StoredNumber):
    """As a date, it counts days from 1904."""


def stored_number(value: float) -> StoredNumber:
    return StoredNumber(repr(value).removesuffix(".0"))


def plain(text: str) -> str:
    """Trimmed, with full-width characters and look-alike signs in their plain forms."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text.translate(_LOOKALIKES))
    return text.strip()


def plain_if_short(text: str) -> str:
    """Nothing for an overlong cell: its start alone might be a valid value."""
    text = plain(text)
    return text if len(text) <= _LONGEST else ""


def shown(text: str) -> str:
    """A cell, short enough to quote in a message."""
    return text if len(text) <= 40 else text[:39] + "…"


def is_blank(text: str) -> bool:
    """Whether a cell says that there is no value."""
    return plain(text).casefold() in _BLANKS


def refuse_spreadsheet_error(text: str) -> None:
    if text == UNCALCULATED:
        raise Refusal(
            msg("the cell holds a formula with no saved result: recalculate the workbook and save it")
        )
    if isinstance(text, ErrorCell) or _ERROR.fullmatch(text):
        raise Refusal(msg("the cell holds an error: %(text)s", text=shown(text)))


def readings(text: str, largest: float = math.inf) -> dict[DecimalMark, float]:
    """What the text means under each decimal mark. Where there are two, one over `largest` is dropped."""
    if isinstance(text, StoredNumber) and math.isfinite(stored := float(text)):
        return dict.fromkeys(_MARKS, stored + 0.0)
    text = plain(text)
    found: dict[DecimalMark, float] = {}
    for name, form in _FORMS.items():
        if len(text) <= _LONGEST and form.fullmatch(text):
            digits = text.replace(",", "") if name == "point" else text.replace(".", "").replace(",", ".")
            if math.isfinite(value := float(digits.replace(" ", "").replace("'", ""))):
                found[name] = value + 0.0
    return {name: value for name, value in found.items() if abs(value) <= largest} or found


def parse_number(text: str, decimal: DecimalMark | None = None, largest: float = math.inf) -> float:
    """Without `decimal`, either mark is taken, but "1,234" is refused unless 1234 is over `largest`."""
    found = readings(text, math.inf if decimal else largest)
    if decimal in found:
        return found[decimal]
    if not found:
        refuse_spreadsheet_error(text)
        raise Refusal(msg("%(text)s is not a number", text=shown(text)))
    if decimal is not None:
        raise Refusal(msg("%(text)s does not use the same decimal mark as the rest", text=shown(text)))
    if len(set(found.values())) > 1 and "," in plain(text):
        raise Refusal(
            msg(
                "%(text)s could mean %(small)s or %(large)s: write one of those",
                text=shown(text),
                small=f"{found['comma']:g}",
                large=f"{found['point']:g}",
            )
        )
    return next(iter(found.values()))


def parse_amount(text: str, decimal: DecimalMark | None = None) -> float:
    """A sum of money. Chinese counts these in 万 and 亿, and marks their decimals with a point."""
    figures = plain(text)
    if factor := _MYRIADS.get(figures[-1:]):
        found = readings(figures[:-1]).get("point")
        if found is not None and math.isfinite(amount := float(Decimal(repr(found)) * factor)):
            return amount
    return parse_number(text, decimal)


def parse_money(text: str) -> float:
    """A sum as it is typed. 200,000 is read as pages print it, but 60.000 may well be sixty thousand."""
    found = readings(text)
    if len(set(found.values())) < 2:
        return parse_amount(text)
    if "," in plain(text):
        return found["point"]
    raise Refusal(
        msg(
            "%(text)s could mean %(small)s or %(large)s: write one of those",
            text=shown(text),
            small=f"{found['point']:.2f}".removesuffix(".00"),
            large=f"{found['comma']:.0f}",
        )
    )
