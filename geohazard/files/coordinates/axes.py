"""Judging a file's coordinates as a whole: degrees or metres, and which of the two runs east."""

from collections.abc import Sequence

import numpy as np

from geohazard.common.arrays import Floats
from geohazard.files.coordinates import crs as systems
from geohazard.files.headers import stem
from geohazard.refusal import Refusal, msg

X_NAMES = "x x坐标 坐标x xcoord xcoordinate coordx pointx xwgs84 wgs84x"
Y_NAMES = X_NAMES.replace("x", "y")


class Axes:
    """The first batch with coordinates decides; a later row that disagrees is a problem of its own.

    Only X and Y may be north first, as surveyors write them. Other headers say what they hold.
    """

    def __init__(self, crs: str | None, headers: Sequence[str | None], is_chosen: bool) -> None:
        self.is_projected = crs is not None and systems.is_projected(crs)
        self.may_be_north_first = not is_chosen and stem(headers[0] or "") in X_NAMES.split()
        self.is_north_first = False
        self._crs = crs
        self._headers = headers
        self._is_decided = False

    def examine(self, x: Floats, y: Floats) -> list[str]:
        """Refuses coordinates that are wrong as a whole, and returns any warnings."""
        is_placed = (x != 0) | (y != 0)
        if self._is_decided or not is_placed.any():
            return []
        self._is_decided = True
        x, y = x[is_placed], y[is_placed]
        warnings = self._examine_metres(self._crs, x, y) if self._crs and self.is_projected else []
        if not self.is_projected:
            self._examine_degrees(x, y)
        if self.is_north_first:
            warnings.append(
                msg("%(x)s was read as north and %(y)s as east", x=self._headers[0], y=self._headers[1])
            )
        return warnings

    def _examine_degrees(self, x: Floats, y: Floats) -> None:
        if np.mean((np.abs(x) > 360) & (np.abs(y) > 360)) > 0.5:
            raise systems.projected_refusal(x, y)
        only_if_swapped = int(np.sum((np.abs(x) <= 90) & (np.abs(y) > 90) & (np.abs(y) <= 180)))
        only_as_written = int(np.sum((np.abs(y) <= 90) & (np.abs(x) > 90) & (np.abs(x) <= 180)))
        if only_if_swapped > only_as_written and only_if_swapped >= min(len(x), max(2, len(x) / 10)):
            self._swap()

    def _examine_metres(self, crs: str, x: Floats, y: Floats) -> list[str]:
        if np.mean((np.abs(x) <= 180) & (np.abs(y) <= 180)) > 0.5:
            raise Refusal(
                msg("the coordinates look like degrees, but %(crs)s is projected: check --crs", crs=crs)
            )
        as_written, swapped = systems.share_in_area(crs, x, y) > 0.5, systems.share_in_area(crs, y, x) > 0.5
        if swapped and not as_written:
            self._swap()
        elif swapped and self.may_be_north_first and systems.calls_north_x(crs):
            raise Refusal(
                msg(
                    "either of %(x)s and %(y)s could run east: "
                    "name the easting with --column lon=HEADER and the northing with --column lat=HEADER",
                    x=self._headers[0],
                    y=self._headers[1],
                )
            )
        elif not as_written:
            return [msg("the points lie outside the area for which %(crs)s is meant: check --crs", crs=crs)]
        return []

    def _swap(self) -> None:
        if self.may_be_north_first:
            self.is_north_first = True
        elif self._headers[0] is None:
            raise Refusal(msg("longitude and latitude look swapped: a geometry has the longitude first"))
        else:
            raise Refusal(
                msg(
                    'longitude and latitude look swapped: mend the headers, or give --column "lon=%(lat)s" '
                    '--column "lat=%(lon)s"',
                    lon=self._headers[0],
                    lat=self._headers[1],
                )
            )
