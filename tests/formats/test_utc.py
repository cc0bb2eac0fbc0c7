import math

import numpy as np
import pytest

from rephase.formats import utc

DATES = [
    "2025-03-10T01:02:03Z",
    "2016-12-31T23:59:59.999999",
    "2016-12-31T23:59:60.5Z",
    "2017-01-01T00:00:00Z",
    "2025-069T01:00+02:00",
    "1999-01-01",
]


@pytest.mark.parametrize(
    "bad", ["", "NaT", "2025-02-30T00:00:00Z", "2025-03-10T00:00:60Z", "1971-01-01"]
)
def test_many_dates_are_read_as_each_one_is(bad):
    *instants, unread = utc.parse_all([*DATES, bad]).tolist()
    assert instants == [utc.parse(each) for each in DATES]
    assert math.isnan(unread)


def test_numpys_dates_are_utc():
    dates = ["1972-01-01", "2016-12-31", "2017-01-01"]
    assert utc.instants(np.array(dates, "datetime64[D]")).tolist() == list(map(utc.parse, dates))
