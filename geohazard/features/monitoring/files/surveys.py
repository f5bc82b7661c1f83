"""Inclinometer surveys: a row for each depth, with the probe's readings on both faces."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from geohazard.core.import_summary import ImportSummary
from geohazard.features.monitoring.files.layouts import Choices, Source, unit_in
from geohazard.features.monitoring.files.readings import (
    Key,
    NumberColumn,
    RowReader,
    note_blanks,
    require_columns,
    unwanted_rows,
)
from geohazard.features.monitoring.model.inclinometer import Survey, lean_mm
from geohazard.features.monitoring.model.instruments import factor_of, unit_named
from geohazard.files.columns import Faults
from geohazard.files.options import ReadOptions
from geohazard.files.table import Table
from geohazard.refusal import Problem, Refusal, msg

_MAX_ROWS = 200_000
_SEGMENT_M, _DEEPEST_M = (0.1, 2), 1000
_CHECKSUM_SHARE = 0.002  # of the probe's constant: 1 mm in a segment of 500


def read_surveys(
    table: Table, columns: Mapping[str, int], choices: Choices, options: ReadOptions, summary: ImportSummary
) -> dict[Key, list[tuple[int, Survey]]]:
    """Each survey with its first row. A segment is as long as the least step between depths."""
    # A probe with one axis may leave the other's columns empty.
    has_b = any(name in columns and any(table.distinct_cells([columns[name]])) for name in ("b0", "b180"))
    names = ["depth", "a0", "a180", *(["b0", "b180"] if has_b else [])]
    require_columns(table, columns, *names)
    if not (constant := choices.probe_constant) or not 1 <= constant <= 1e7:
        raise Refusal.at(
            "probe_constant", msg("give the probe's constant with --probe-constant, such as 25000")
        )
    header = table.headers[columns["depth"]]
    if not (unit := unit_in(header) or choices.unit):
        raise Refusal.at(header, msg("no unit is given: add a column unit, or use --unit"))
    m_per_unit = factor_of("cover", unit_named(unit))
    reader, source = RowReader(table, columns, choices, options), Source([], choices.instrument or "", "mm")
    numbers = {columns[name]: NumberColumn(table, columns[name], options) for name in names}
    found: dict[tuple[Key, float], dict[float, list[float]]] = defaultdict(dict)
    rows_read = blanks = 0
    for rows in table.batches():
        rows_read += len(rows.numbers)
        if rows.numbers[-1] > _MAX_ROWS:
            raise Refusal(msg("this import takes at most %(most)s rows", most=_MAX_ROWS))
        faults = Faults(rows.numbers)
        times_s = reader.times(rows, faults).tolist()
        cells = np.column_stack([read(rows.columns[column], faults) for column, read in numbers.items()])
        unwanted = unwanted_rows(table, options, rows, faults)
        for place, labels in enumerate(reader.labels(rows)):
            depth, *faces = [*cells[place].tolist(), 0, 0][:5]
            problems = faults.by_place.get(place)
            if place in unwanted:
                summary.outside += 1
                continue
            if not problems and np.isnan(cells[place]).any():
                blanks += 1
                continue
            if not problems:
                own = found[
                    reader.key(labels, source)._replace(unit="mm", type="inclinometer"), times_s[place]
                ]
                first = own.setdefault(round(abs(depth) * m_per_unit, 4), [rows.numbers[place], *faces])
                if first[1:] != faces:
                    cause = msg(
                        "row %(row)s gives another value for the same instrument and time", row=first[0]
                    )
                    problems = [Problem(cause, rows.numbers[place], header)]
            summary.rejected += bool(problems)
            summary.note_problems(problems or [])
    if not rows_read:
        raise Refusal(msg("the file has a header but no rows"))
    note_blanks(summary, blanks)
    surveys = defaultdict(list)
    for (key, at_s), by_depth in found.items():
        surveys[key].append(_survey(at_s, by_depth, constant, summary))
    return surveys


def _survey(
    at_s: float, by_depth: Mapping[float, list[float]], constant: float, summary: ImportSummary
) -> tuple[int, Survey]:
    depths_m = sorted(by_depth, reverse=True)
    table = np.array([by_depth[depth] for depth in depths_m])
    first_row, step_m = int(table[:, 0].min()), float(np.abs(np.diff(depths_m)).min(initial=np.inf))
    if not _SEGMENT_M[0] <= step_m <= _SEGMENT_M[1] or depths_m[0] > _DEEPEST_M:
        cause = msg("a survey needs one time for all its rows, and depths from 0.1 to 2 m apart")
        raise Refusal.of([Problem(cause, first_row)])
    checksums = table[:, [1, 3]] + table[:, [2, 4]]
    is_odd = (np.abs(checksums - np.median(checksums, axis=0)) > _CHECKSUM_SHARE * constant).any(axis=1)
    for row in table[is_odd, 0][:3]:
        summary.warnings.append(
            msg("the checksum of row %(row)s is far from the survey's others", row=int(row))
        )
    segments = [
        [depth, lean_mm(a0, a180, 1000 * step_m, constant), lean_mm(b0, b180, 1000 * step_m, constant)]
        for depth, (_, a0, a180, b0, b180) in zip(depths_m, table.tolist(), strict=True)
    ]
    return first_row, Survey(at_s, segments)
