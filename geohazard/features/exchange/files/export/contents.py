"""What every writer of an export is given."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from geohazard.common.stationing import Stationing
from geohazard.features.rules.model.catalogue import Catalogue
from geohazard.features.rules.model.records import Answers
from geohazard.refusal import Message, msg

SYNTHETIC_NOTICE = msg("Synthetic data for demonstration: these are not real hazards.")


class ExportedPoint(NamedTuple):
    """The fields before `synthetic` are the first columns of a table, under these names."""

    pipeline: str
    code: str
    name: str | None
    kind: str
    kind_wording: str | None
    lon: float
    lat: float
    chainage_km: float | None
    offset_m: float | None
    grade: str
    provisional: bool
    p_r: float | None
    p_r_min: float | None
    e: float | None
    inspected_on: date | None
    next_due: date | None
    matrix_grade: str
    raised_by: str | None  # each floor's reason, worst first
    mitigate_by: date | None
    status: str
    work_state: str | None
    work_deadline: date | None
    accepted_until: date | None
    synthetic: bool
    answers: Answers  # those that set the score
    attributes: dict[str, str]
    outline_wkb: bytes | None


class ExportedLine(NamedTuple):
    """Entries of `path` and `posts` are lon, lat and chainage in km."""

    name: str
    path: list[list[float]]
    posts: list[list[float]]


@dataclass(frozen=True)
class Export:
    points: Iterable[ExportedPoint]  # worst first; can be read once
    count: int
    kinds: frozenset[str]
    attribute_names: Sequence[str]
    has_outlines: bool
    synthetic: bool
    pipelines: Sequence[str]
    lines: Callable[[], list[ExportedLine]]
    catalogue: Catalogue
    made_on: date
    stationings: Mapping[str, Stationing]  # by pipeline


@dataclass(frozen=True)
class Legend:
    """Words and colours, for the formats that people read and programs do not."""

    say: Callable[[Message], str]
    kind_labels: Mapping[str, str]
    grade_labels: Mapping[str, str]
    grade_colours: Mapping[str, str]  # as #rrggbb
