"""What the pipe's data and its measured strain offer as answers, and as figures for a stability analysis."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence

from sqlalchemy import Connection

from geohazard.core.caller import Caller
from geohazard.features.integrity.model.pipe import Pipe
from geohazard.features.integrity.services import evidence, settling
from geohazard.features.integrity.services.inline_runs import finding_of
from geohazard.features.integrity.services.pipe_data import PipeData
from geohazard.features.integrity.store import sections
from geohazard.features.integrity.store.runs import StandingFeature
from geohazard.features.pipelines.store import pipelines as pipeline_table
from geohazard.features.register.services.inspections.offers import Offer
from geohazard.features.register.store.rows import PointRow
from geohazard.features.rules.model.answers import DIAMETER_TO_WALL, state_for
from geohazard.features.rules.model.catalogue import Kind
from geohazard.refusal import msg

# The starting catalogue's states of `pipe_strain`, and the strains that part them.
_STRAIN_STATES, _STRAIN_LIMITS_PCT = ("absent", "slight", "marked", "severe"), (0.1, 0.2, 0.5)
_COVER_STATES, _COVER_LIMITS_M = ("minimal", "shallow", "normal", "deep"), (0.8, 1.2, 2)
_WELD_STATES = {"sound": "sound", "poor": "flawed"}


def offered_answers(
    caller: Caller, connection: Connection, sites: Sequence[tuple[PointRow, Kind]]
) -> list[list[Offer]]:
    stored = sections.of_pipelines(connection, {point.pipeline_id for point, _ in sites})
    pipes = {each.id: PipeData(each, stored[each.id]) for each in pipeline_table.every(connection)}
    near, found = evidence.features_near(connection, [point for point, _ in sites]), []
    for point, kind in sites:
        pipe_data, km = pipes[point.pipeline_id], point.chainage_km
        of_pipe = _of_pipe(pipe_data.at(km), kind) if pipe_data.section_at(km) else ()
        found.append([*of_pipe, *_of_features(near.get(point.id, ()))])
    return found


def pipe_figures(connection: Connection, point: PointRow) -> dict[str, float]:
    """By the keys of a stability analysis."""
    pipe = PipeData.read(connection, settling.pipeline_of(connection, point.pipeline_id)).at(
        point.chainage_km
    )
    figures = {"pipe_diameter_mm": pipe.diameter_mm, "cover_m": pipe.cover_m}
    return {key: value for key, value in figures.items() if value is not None}


def _of_pipe(pipe: Pipe, kind: Kind) -> Iterator[Offer]:
    index = kind.indexes_by_id.get(DIAMETER_TO_WALL)
    if (
        index
        and pipe.diameter_mm
        and pipe.wall_mm
        and (state := state_for(index, pipe.diameter_mm / pipe.wall_mm))
    ):
        source = msg(
            "%(diameter)s × %(wall)s mm, in the pipe data",
            diameter=f"{pipe.diameter_mm:g}",
            wall=f"{pipe.wall_mm:g}",
        )
        yield Offer(
            DIAMETER_TO_WALL, state, source, tuple(each.id for each in index.states if each.id != state)
        )
    if state := _WELD_STATES.get(pipe.weld_quality or ""):
        yield Offer("weld_condition", state, msg("the girth welds, in the pipe data"))
    if pipe.cover_m is not None:
        source = msg("%(cover)s m of cover, in the pipe data", cover=f"{pipe.cover_m:.2g}")
        yield Offer("impact_cover", _COVER_STATES[bisect_right(_COVER_LIMITS_M, pipe.cover_m)], source)


def _of_features(features: Sequence[StandingFeature]) -> Iterator[Offer]:
    for feature, _, run_on in features[:1]:
        level = bisect_right(_STRAIN_LIMITS_PCT, feature.strain_pct or 0) if feature.type == "bending" else -1
        yield Offer("pipe_strain", _STRAIN_STATES[level], finding_of(feature, run_on), _STRAIN_STATES[:level])
