"""From one city a great earthquake's peaks are a moderate one's, and its duration is not."""

from dataclasses import replace

import pytest

from benchmarks import cities, networks
from remezon import pipeline
from remezon.domain.measure import PGA
from remezon.mapping.estimating import search_for_source
from remezon.mapping.site_models import siting_for
from remezon.motion.measuring import Measuring
from remezon.products.impact import grounds_of
from remezon.readers.contents import Hints
from remezon.readers.formats import read_inputs
from remezon.source.duration import significant_duration_s
from remezon.source.locating import ROUGH
from remezon.source.model import MODEL


@pytest.mark.parametrize(
    ("magnitude", "km", "seconds"), [(4.5, 5, 3.88), (6, 30, 12.74), (7.2, 80, 28.38), (7.9, 190, 75.85)]
)
def test_the_duration_is_the_published_models(magnitude, km, seconds):
    """By pyGMM for a strike-slip fault, which is within 4 % of an unknown one."""
    assert significant_duration_s(magnitude, km) == pytest.approx(seconds, rel=0.04)


def alone(contents):
    return pipeline.measure(replace(contents, events=[], header_events=[]), Measuring())


@pytest.fixture(scope="module", params=[None, cities.ILLAPEL.time_s], ids=["no clocks", "clocks"])
def valparaiso(data, request):
    return cities.stations_of(cities.illapel(request.param))


@pytest.mark.slow
@pytest.mark.parametrize("stations", [slice(None), slice(0, 3), slice(3, 6), slice(6, 9)])
def test_illapel_from_valparaiso_is_a_great_earthquake_with_the_caution(valparaiso, stations):
    result = pipeline.fit_map(pipeline.Measured(valparaiso[stations], None, []), None)
    assert result.estimate.magnitude.median >= 7.5 and result.estimate.magnitude.high >= 8.3 and grounds_of(result)


@pytest.mark.slow
def test_a_rough_search_finds_a_great_earthquake_too(valparaiso):
    for count in range(3, 12):
        own = valparaiso[:count]
        found = search_for_source(own, PGA, siting_for(None, own, None, None), MODEL, ROUGH)().estimate
        assert found.magnitude.median >= 7.5, count


@pytest.mark.slow
def test_no_moderate_earthquake_on_a_coast_raises_the_caution(data):
    moderate = [contents for contents, true in map(networks.earthquake, networks.mexican()) if true.magnitude < 6.5]
    moderate += [
        read_inputs([data / name], Hints()) for name in ("records/aomori-2018", "networks/japan/2025-03-29.tar.xz")
    ]
    assert len(moderate) == 10 and not any(grounds_of(pipeline.fit_map(alone(each), None)) for each in moderate)
