"""Headers to fields, whatever their case, width, spacing or units."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache

from geohazard.refusal import Refusal, msg

# A file of rejected rows opens with these two, which are left out when it comes back.
REJECTION_HEADERS = {"en": ("Rejected row", "Why rejected"), "zh": ("被拒行号", "被拒原因")}

_PRIME = re.compile(r"(?<![a-z])([hv])\s*['’‘′ʹ`´]")
_NOT_ALPHANUMERIC = re.compile(r"[\W_]+")
_BRACKETED = re.compile(r"[(\[（【]([^()\[\]（）【】]*)[)\]）】]")
_TRAILING_UNIT = re.compile(
    r"(?<![\s_/,])[\s_/,]++(k?m|mm|in|ft|feet|mi|miles|英尺|英里|米|千米|公里|deg|degrees|dd|dms|度|°)\s*\Z",
    re.IGNORECASE,
)

# "Long W" and "纬度N". The letter stands apart, so "Latitudes" is not in the south.
_HEMISPHERE = re.compile(
    r"\A(lon|long|longitude|lat|latitude|经度|纬度)(?:[\s_°]+|(?<=度))([nsew])\Z", re.IGNORECASE
)


@lru_cache(maxsize=4096)
def fold(text: str) -> str:
    """The form in which names are compared: lower case, without accents, spaces or punctuation."""
    marked = _PRIME.sub(r"\1prime", unicodedata.normalize("NFKC", text.replace("´", "'")).casefold())
    return _NOT_ALPHANUMERIC.sub("", unicodedata.normalize("NFKD", marked))


@lru_cache(maxsize=4096)
def stem(header: str) -> str:
    """The folded header without its unit or its remarks in brackets."""
    return fold(_HEMISPHERE.sub(r"\1", _bare(header)))


def remarks(header: str) -> list[str]:
    """What `stem` leaves out, folded: "Chainage (m)" gives "m"."""
    found = _BRACKETED.findall(header[:200]) + _TRAILING_UNIT.findall(header[:200])
    return [fold(text) for text in found + [letter for _, letter in _HEMISPHERE.findall(_bare(header))]]


def _bare(header: str) -> str:
    return _TRAILING_UNIT.sub("", _BRACKETED.sub("", header[:200]).strip())


def ranked(*names: str) -> dict[str, int]:
    """The names of one field, the surest first. Each argument holds several, with spaces between."""
    folded = [fold(name) for group in names for name in group.split()]
    return {name: rank for rank, name in reversed(list(enumerate(folded)))}


def joined(qualifiers: str, nouns: str) -> str:
    return " ".join(qualifier + noun for qualifier in qualifiers.split() for noun in nouns.split())


def find_column(headers: Sequence[str], wanted: str) -> int:
    """The column that a user names in an option."""
    if wanted.strip() in headers:
        return headers.index(wanted.strip())
    if wanted in (names := unique_names(headers)):
        return names.index(wanted)
    for form in (fold, stem):
        for column, header in enumerate(headers):
            if header and form(header) == fold(wanted):
                return column
    raise Refusal(
        msg("the file has no column %(name)s; it has: %(headers)s", name=wanted, headers=listed(headers))
    )


def free_columns(headers: Sequence[str], taken: Mapping[str, int]) -> list[int]:
    used = set(taken.values())
    return [column for column in range(len(headers)) if column not in used]


def best_column(
    headers: Sequence[str], free: Iterable[int], field: str, names: Mapping[str, int]
) -> int | None:
    """The free column with the surest of a field's names. Refuses two that are named alike."""
    ranks = {
        column: (names[name], fold(headers[column]) != name, headers[column] != field)
        for column in free
        if (name := stem(headers[column])) in names
    }
    if not ranks:
        return None
    best, *equals = (column for column, rank in ranks.items() if rank == min(ranks.values()))
    if equals:
        raise Refusal(
            msg(
                "the columns %(first)s and %(second)s could both be %(field)s: "
                "rename one, or choose with --column %(field)s=HEADER",
                first=headers[best],
                second=headers[equals[0]],
                field=field,
            )
        )
    return best


def listed(headers: Sequence[str]) -> str:
    named = [header[:40] for header in headers if header]
    return ", ".join(named[:30]) + (", …" if len(named) > 30 else "")


def unique_names(headers: Sequence[str]) -> list[str]:
    """A name of its own for each column, also where the header is blank or repeated."""
    names: dict[str, None] = {}
    for number, header in enumerate(headers, 1):
        name = " ".join(header.split()) or f"column {number}"
        while name in names:
            name = f"{name} ({number})"
        names[name] = None
    return list(names)
