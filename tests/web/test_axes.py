import pytest

from geohazard.web.axes import ticks_around, ticks_within


@pytest.mark.parametrize(
    ("low", "high", "ticks"),
    [
        (0, 37, [0, 10, 20, 30, 40]),
        (-0.25, 0.6, [-0.4, -0.2, 0, 0.2, 0.4, 0.6]),
        (0, 0, [0, 1]),
        (50, 50, [50, 55]),
    ],
)
def test_an_axis_takes_both_ends_in_even_when_they_are_one(low, high, ticks):
    assert ticks_around(low, high, 5) == ticks


def test_a_tick_on_an_end_is_not_lost_to_rounding():
    assert ticks_within(-0.3, 0.3, 0.1) == [-0.3, -0.2, -0.1, 0, 0.1, 0.2, 0.3]
