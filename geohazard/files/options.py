"""What a user may say about a file that the file does not say itself."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from geohazard.common.route import Route
from geohazard.common.stationing import METRIC, Stationing

DateOrder = Literal["dmy", "mdy"]
PairOrder = Literal["lat-lon", "lon-lat"]
DecimalMark = Literal["point", "comma"]


class Wording(NamedTuple):
    """A cell that names no state of the catalogue. A factor's states are the same for every kind."""

    kind: str  # blank for a factor
    key: str
    text: str


@dataclass(frozen=True)
class ReadOptions:
    kind: str | None = None  # for rows whose own kind is blank or unsettled
    crs: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)  # field -> header
    encoding: str | None = None
    sheet: str | None = None  # a name, or a number from 1
    dates: DateOrder | None = None
    decimal: DecimalMark | None = None
    where: Sequence[tuple[str, str]] = ()  # (header, text that the cell must contain)
    kept_as_text: Sequence[str] = ()  # headers that are no field, whatever they are called
    kinds: Mapping[str, str] = field(default_factory=dict)  # the file's wording -> kind
    states: Mapping[Wording, str] = field(default_factory=dict)  # -> state, or blank for "cannot tell"
    order: PairOrder | None = None  # of two coordinates in one cell
    all_sheets: bool = False
    # These two are the pipeline's.
    stationing: Stationing = METRIC
    route: Route | None = None
