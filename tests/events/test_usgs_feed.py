import json

import pytest

from geohazard.features.events.files.usgs_feed import read_feed
from geohazard.features.events.model.events import EventSettings
from geohazard.refusal import Refusal
from tests.support.quakes import feature, feed


def test_the_radius_is_linear_between_magnitudes():
    magnitudes = (3.99, 4, 4.5, 5, 6.5, 8, 9.1)
    assert [EventSettings().radius_km(each) for each in magnitudes] == [None, 10, 17.5, 25, 155, 400, 400]


def test_a_detail_file_is_a_feed_of_one():
    (quake,) = read_feed(json.dumps(feature(lon=190, time=1648612352648, place=None)).encode("utf-16")).quakes
    assert (quake.lon, quake.place) == (-170, "")
    assert quake.occurred_at.isoformat() == "2022-03-30T03:52:32.648000+00:00"


@pytest.mark.parametrize(
    "content", [b"", b"<html>", b"[]", b"\xff\xfe\xfd", b"[" * 10**5, feed(feature())[:-9]], ids=len
)
def test_what_is_no_feed_is_refused(content):
    with pytest.raises(Refusal, match="feed"):
        read_feed(content)


def test_each_bad_feature_is_named():
    bad = [feature(mag=float("nan")), feature(mag=True), feature(lat=91), feature(time=1e30), feature("")]
    quakes, problems = read_feed(
        feed(*bad, feature() | {"geometry": None}, None, feature(type=None), feature())
    )
    assert len(quakes) == 1
    columns = ["mag", "mag", "lat", "time", "id", "geometry", "properties", "type"]
    assert [(problem.row, problem.column) for problem in problems] == list(enumerate(columns, 1))


def test_a_time_in_seconds_is_not_taken_for_1970():
    (problem,) = read_feed(feed(feature(time=1648612352))).problems
    assert problem.describe() == "row 1, time: must be a time in milliseconds since 1970"
