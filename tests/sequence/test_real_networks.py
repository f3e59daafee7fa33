"""Real networks with no origin: a main shock's aftershocks, and two long ruptures as their records grow."""

import pytest

from benchmarks import associating, networks
from benchmarks.growing import Course, confirmed, detections_in, outcome_of, own, strongest

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("data")]


def test_ridgecrests_aftershocks_are_those_of_its_catalogue():
    found = confirmed(detections_in(networks.earthquake("ridgecrest-2019")[0]))
    matched, unmatched = associating.against_the_catalogue((each.time_s, each.place) for each in found)
    assert matched >= associating.LEAST_MATCHED
    assert len(unmatched) <= associating.MOST_UNMATCHED
    listed = [one.id for each in found for one in own(each)]
    assert len(listed) == len(set(listed))


@pytest.mark.parametrize(("name", "cuts_s"), [("turkey", (20, 45, 70, 95)), ("pedernales", range(10, 130, 15))])
def test_a_long_rupture_is_one_earthquake_as_its_records_grow(name, cuts_s):
    course = Course.of(*networks.earthquake(name), cuts_s)
    outcome = outcome_of(course)
    assert max(strongest(course.whole).values()) > 1000
    assert (outcome.split_at, outcome.lost, outcome.missed) == ([], {}, False)
    assert all(confirmed(cut) for second, cut in course.cuts.items() if second > 40)
