"""Warnings for positions that are each possible, but together suggest that the file was misread."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from geohazard.common.route import Route
from geohazard.common.stationing import Stationing
from geohazard.features.register.services.points.point_writer import Placed
from geohazard.files.chainages import LengthUnit, parse_chainage_km, unit_of_header, without_side
from geohazard.files.coordinates.outlines import first_long_line
from geohazard.refusal import Refusal, msg

FAR_FROM_ROUTE_M = 5000
MAX_HAZARD_M = 10_000
_MANY_IN_ONE_PLACE = 5
_CHAINAGE_SLACK_KM = 0.25
_FAR_ROWS_TRIED = 100
_PLAIN_POST = re.compile(r"K(\d{1,5})\+(\d{3})", re.ASCII).fullmatch


class PositionChecks:
    def __init__(self, route: Route | None, stationing: Stationing, *, is_filtered: bool) -> None:
        """With `is_filtered`, far rows are expected and left out."""
        self._route, self._stationing, self._is_filtered = route, stationing, is_filtered
        self._rows = self._whole_rows = self._far_rows = self._disagreeing_rows = 0
        self._shared: Counter[complex] = Counter()
        self._far_sample: list[complex] = []
        self._farthest = (0.0, 0)  # offset_m, row
        self._worst_chainage = (0.0, 0, "", 0.0)  # difference_km, row, cell, measured_km
        self._route_like_row: int | None = None

    def note_placed(self, placed: Sequence[Placed]) -> None:
        """Every row, also those that are too far to keep."""
        by_coordinates = [each for each in placed if each[0].lon is not None]
        at = np.array([complex(place.lon, place.lat) for _, place in by_coordinates], dtype=complex)
        self._rows += len(at)
        self._whole_rows += int(np.sum(at == at.round()))
        if not self._is_filtered and len(at):
            positions, counts = np.unique(at, return_counts=True)
            self._shared[complex(positions[counts.argmax()])] += int(counts.max())
        far = [each for each in by_coordinates if (each[1].offset_m or 0) > FAR_FROM_ROUTE_M]
        self._far_rows += len(far)
        self._farthest = max([self._farthest, *((place.offset_m or 0, record.row) for record, place in far)])
        wanted = _FAR_ROWS_TRIED - len(self._far_sample)
        self._far_sample += [complex(place.lon, place.lat) for _, place in far[:wanted]]

    def note_kept(self, kept: Sequence[Placed], chainage_header: str | None) -> None:
        if self._route_like_row is None:
            outlines = {record.row: record.outline_wkb for record, _ in kept if record.outline_wkb}
            self._route_like_row = first_long_line(outlines, MAX_HAZARD_M)
        if self._route is None or chainage_header is None:
            return
        unit = unit_of_header(chainage_header, self._stationing.units)
        for record, (_, _, measured_km, offset_m) in kept:
            if measured_km is None or not (cell := record.attributes.get(chainage_header)):
                continue
            apart_km = self._apart_km(cell, unit, measured_km)
            if apart_km > _CHAINAGE_SLACK_KM + (offset_m or 0) / 1000:
                self._disagreeing_rows += 1
                self._worst_chainage = max(self._worst_chainage, (apart_km, record.row, cell, measured_km))

    def _apart_km(self, cell: str, unit: LengthUnit, measured_km: float) -> float:
        """Nothing for a cell that is no chainage."""
        try:
            if post := _PLAIN_POST(cell):
                posted_km = int(post[1]) + int(post[2]) / 1000
            elif unit == "km" and cell.replace(".", "", 1).isdecimal():
                posted_km = float(cell)
            else:
                posted_km = parse_chainage_km(without_side(cell)[0], unit)
        except Refusal:
            return 0.0
        if not self._stationing.equations:
            return abs(posted_km - measured_km)
        return min(abs(km - measured_km) for km in self._stationing.places_km(posted_km) or [posted_km])

    def warnings(self) -> Iterator[str]:
        for at, count in self._shared.most_common(1):
            if count >= _MANY_IN_ONE_PLACE or count > max(1, self._rows / 2):
                yield msg(
                    "%(count)s points share the position %(place)s: check that the coordinates are their own",
                    count=count,
                    place=f"{at.real:.8g}, {at.imag:.8g}",
                )
        if self._whole_rows > max(1, self._rows / 2):
            yield msg(
                "%(count)s points lie on whole degrees, which are about 100 km apart: "
                "check whether minutes or decimals are missing",
                count=self._whole_rows,
            )
        yield from self._far_warnings()
        if self._disagreeing_rows:
            _, row, cell, measured_km = self._worst_chainage
            yield msg(
                "rows whose chainage and coordinates disagree: %(count)s. Row %(row)s says %(written)s, "
                "but lies at %(measured)s. The coordinates were used: check them, or upload markers",
                count=self._disagreeing_rows,
                row=row,
                written=cell[:40],
                measured=self._stationing.text(measured_km),
            )
        if self._route_like_row is not None:
            yield msg(
                "row %(row)s is a line over %(limit)s km long, and is read as one hazard point. "
                "If it is the route, upload it on the pipeline's page",
                row=self._route_like_row,
                limit=MAX_HAZARD_M // 1000,
            )

    def _far_warnings(self) -> Iterator[str]:
        if self._far_rows and not self._is_filtered:
            offset_m, row = self._farthest
            yield msg(
                "points more than %(limit)s km from the route: %(count)s; row %(row)s is %(farthest)s km away. "
                "Check the coordinate system and the order of the columns, or use --within",
                count=self._far_rows,
                limit=FAR_FROM_ROUTE_M // 1000,
                row=row,
                farthest=f"{offset_m / 1000:.1f}",
            )
        if self._route is None or self._far_rows <= self._rows / 2:
            return
        lon, lat = np.real(self._far_sample), np.imag(self._far_sample)
        cures = (
            (-lon, lat, msg("the sign of the longitude were changed")),
            (lon, -lat, msg("the sign of the latitude were changed")),
            (-lon, -lat, msg("both signs were changed")),
            (lat, lon, msg("longitude and latitude were swapped")),
            (-lat, lon, msg("they were swapped, and the longitude's sign changed")),
        )
        for east, north, cure in cures:
            if (
                np.abs(north).max() <= 90
                and np.median(self._route.locate(east, north)[1]) <= FAR_FROM_ROUTE_M
            ):
                yield msg(
                    "most points lie far from the route, but would lie beside it if %(cure)s", cure=cure
                )
                return
