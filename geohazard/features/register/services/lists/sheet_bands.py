"""The features' bands of a pipeline's alignment sheet."""

from geohazard.core.caller import Caller
from geohazard.features.pipelines.services import linear_referencing, pipelines
from geohazard.features.register.model.sheet_bands import Band, thinned


def bands_along(caller: Caller, pipeline_id: int) -> list[Band]:
    """Those that have something to show."""
    with caller.store.read() as connection:
        pipelines.with_id(caller, connection, pipeline_id)
        route = linear_referencing.route_of(caller.store, connection, pipeline_id)
        if route is None:
            return []
        bands: list[Band] = [
            band_of(caller, connection, pipeline_id) for band_of in caller.store.features.hooked("sheet_band")
        ]
    return [
        band._replace(marks=thinned(band.marks, route.length_km))
        for band in sorted(bands, key=lambda band: band.id)
        if band.marks
    ]
