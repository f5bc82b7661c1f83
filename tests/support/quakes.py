"""Made-up features in the USGS format."""

import json

from geohazard.common import clock

AN_HOUR_AGO_MS = round(clock.now().timestamp() - 3600) * 1000


def feature(source_id="us1", lon=109, lat=38, **properties):
    given = {"type": "earthquake", "mag": 4.5, "time": AN_HOUR_AGO_MS, "updated": 1, "place": "Made up"}
    geometry = {"type": "Point", "coordinates": [lon, lat, 10]}
    return {"type": "Feature", "id": source_id, "properties": given | properties, "geometry": geometry}


def feed(*features):
    return json.dumps({"type": "FeatureCollection", "features": features}).encode()
