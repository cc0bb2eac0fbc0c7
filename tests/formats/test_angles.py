"""Longitudes as people write them."""

import pytest

from rephase.errors import InvalidRequestError
from rephase.formats.angles import parse_longitude


@pytest.mark.parametrize(
    ("text", "degrees_east"),
    [("19,2°E", 19.2), ("W 75° 30'", -75.5), ("10° 15' 36\" E", 10.26), ("−0°0′18″", -0.005)],
)
def test_minutes_and_seconds_share_the_sign_of_the_degrees(text, degrees_east):
    assert parse_longitude(text) == pytest.approx(degrees_east)


@pytest.mark.parametrize("text", ["-137 W", "E 10 W", "361", "10° 60'", "10° 0' 60\""])
def test_a_doubtful_longitude_is_refused(text):
    with pytest.raises(InvalidRequestError, match="write it as 137 W"):
        parse_longitude(text)
