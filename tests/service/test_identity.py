"""The service keeps its ids, and its silence, however the explanation changes its mind. The tests dictate it."""

import time

import pytest

from remezon.domain.measure import PGA, PGV
from remezon.domain.peaks import Peaks
from remezon.domain.places import Position
from remezon.domain.station import Station
from remezon.motion.detections import Measurement, Timing
from remezon.sequence.values import Confirmation, Detection, Earthquake, Member, Why
from remezon.service import associating
from remezon.store import tables
from remezon.store.earthquakes.sequence import News
from remezon.store.evidence import detections
from remezon.store.rows import RecordRow
from tests.service.people import DISTRICTS, Town

FIRST, SECOND = 0, 60  # two pulses' seconds


class Dictated(Town):
    def __init__(self, folder, monkeypatch):
        super().__init__(folder)
        self.subscribe(min_mmi=3)
        self._monkeypatch, self._start_s = monkeypatch, time.time() - 200

    def measurement(self, number, later_s):
        peak_s, gal = self._start_s + later_s, 150.0 + later_s + number
        station = Station("PE", f"S{number}", Position(*list(DISTRICTS.values())[number]))
        span = self._start_s - 30, self._start_s + 150
        peaks = Peaks(station, {PGA: gal, PGV: gal / 10}, duration_5_95_s=9.0, start_s=span[0], peak_s=peak_s)
        return Measurement(peaks, Timing(peak_s - 5, peak_s + 5, 4, span, span, 3.5, 0.4))

    def says(self, *groups, measured=(FIRST, SECOND), taken_for=Confirmation.STATIONS):
        """Each group of pulses is one earthquake. Returns the active events' ids."""

        def explain(found, *_, **__):
            def earthquake(group):
                own = [Member(one, Why.FITS_NEIGHBOURS) for one in found if round(one.peak_s - self._start_s) in group]
                return Earthquake((), tuple(own), taken_for, Position(-12.1, -77.2), self._start_s + group[0] - 8)

            return [earthquake(group) for group in groups]

        self._monkeypatch.setattr(associating, "explain", explain)
        news, blank = News(time.time()), RecordRow(*[None] * len(RecordRow._fields))
        with self.service.writing() as connection:
            for number in range(3):
                record = blank._replace(id=number + 1, drill=False, take="", folder="", arrived_s=news.arrived_s)
                found = [(self.measurement(number, later_s), False) for later_s in measured]
                written = detections.put_record(connection, record, found)
                news.detections.update(written.ids)
                news.events |= written.left
            associating.associate(connection, self.service, news)
        self.work()
        return [event["id"] for event in self.events()]

    @property
    def kinds(self):
        return [row.kind for row in self.rows()]


@pytest.fixture
def town(tmp_path, monkeypatch):
    return Dictated(tmp_path, monkeypatch)


def test_a_stored_detection_is_the_measured_one(town):
    town.says([FIRST], measured=[FIRST])
    with town.service.db.reading() as connection:
        ((stored, _, _),) = detections.where(connection, False, tables.peaks.c.record_id == 1)
    whence = {"source": stored.source, "arrived_s": stored.arrived_s}
    assert stored == Detection.of(stored.id, town.measurement(0, FIRST), None, **whence) and stored.purity == 0.4


def test_an_earthquake_that_is_merged_and_parted_again_keeps_its_id_and_is_told_once(town):
    both = town.says([FIRST], [SECOND])
    for _ in range(2):
        assert len(town.says([FIRST, SECOND])) == 1
        assert town.says([FIRST], [SECOND]) == both
    assert town.kinds == ["alert", "alert", "event.merged"]
    assert len(town.told("event.reinstated")) == 2


def test_an_earthquake_whose_rows_are_made_again_keeps_its_id(town):
    both = town.says([FIRST], [SECOND])
    assert town.says([FIRST], measured=[FIRST]) == both[:1]
    assert town.says([FIRST], [SECOND]) == both
    assert town.kinds == ["alert", "alert", "event.withdrawn", "event.reinstated"]


def test_an_earthquake_that_shares_all_its_detections_keeps_its_id(town):
    first, *later = (town.says([SECOND], [FIRST, SECOND]) for _ in range(3))
    assert len(first) == 2 and later == [first, first]


def test_an_id_that_an_operator_merged_is_not_given_again(town):
    first, second = town.says([FIRST], [SECOND])
    town.says([FIRST], [SECOND])
    with town.service.writing() as connection:
        associating.events.set_merged(connection, second, first, "tester")
    assert second not in town.says([FIRST], [SECOND])


def test_what_is_not_confirmed_does_not_revive_a_confirmed_event(town):
    _, second = town.says([FIRST], [SECOND])
    town.says([FIRST], measured=[FIRST])
    assert second not in town.says([FIRST], [SECOND], taken_for=Confirmation.AIR_WAVE)


@pytest.mark.parametrize("cause", [Confirmation.DISTANT_EARTHQUAKE, Confirmation.AIR_WAVE, Confirmation.NETWORK_FAULT])
def test_an_impostor_is_shown_as_what_it_was_taken_for_and_alerts_no_one(town, cause):
    town.says([FIRST], measured=[FIRST], taken_for=cause)
    (event,) = town.events()
    assert (event["confirmed"], event["unconfirmed_reason"]["code"]) == (False, f"taken_for_{cause}")
    assert event["max_mmi"] > 5 and not town.told() and not town.rows()
