"""`explain` on planted sequences, and on small cases made by hand."""

import random
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks import networks, sequences
from benchmarks.network import scattered
from remezon.domain.event import Event
from remezon.domain.places import Position
from remezon.domain.station import Station
from remezon.motion.detections import measure_detections
from remezon.motion.measuring import Measuring
from remezon.motion.records import records_by_station
from remezon.sequence.agencies import agreeing
from remezon.sequence.explaining import explain
from remezon.sequence.identity import Homes, identified
from remezon.sequence.values import Act, Anchor, Authority, Confirmation, Detection, Origin, Ruling, Why
from remezon.simulation.stochastic import Scenario, accelerogram
from remezon.sites.profile_family import BEDROCK


@cache
def planted(seed):
    day = sequences.planned(seed, 15, 15, 2400)
    records = [sequences.recorded(day, number) for number in range(15)]
    return day, records, sequences.detections_of(records), sequences.origins_of(day)


def told(earthquakes):
    """Without the ids, which follow the order of arrival."""
    return sorted(
        (str(each.origin and each.origin.id), each.confirmation, sorted((m.detection[1:], m.why) for m in each.members))
        for each in earthquakes
    )


@pytest.mark.slow
def test_planted_sequences_are_recovered_at_a_rate():
    total = sequences.total_of(
        [sequences.score_of(seed, varied) for seed in range(100, 108) for varied in (False, True)]
    )
    assert total.earthquakes > 150 and total.wrong + total.left_out < 0.04 * total.clear_peaks, str(total)
    assert total.wrong < 0.01 * total.clear_peaks, str(total)
    assert len(total.missed) <= 0.02 * total.earthquakes and len(total.invented) <= 0.01 * total.earthquakes, str(total)


def test_the_score_sees_a_swap_a_loss_and_an_invention():
    day, records, detections, origins = planted(20)
    found = sequences.found_in(explain(detections, origins, []))
    one, other, *rest = (each for each in found if each.origin_id and len(each.peaks) > 10)
    swapped = [one._replace(peaks=other.peaks), other._replace(peaks=one.peaks), *rest]
    assert sequences.scored(day, records, swapped).wrong > 20 and sequences.scored(day, records, rest).missed
    assert sequences.scored(day, records, [*found, one._replace(origin_id=None)]).invented


@given(st.sampled_from([20, 21]), st.integers(0, 10**6))
def test_any_order_of_arrival_gives_the_same_answer(seed, order):
    _, _, detections, origins = planted(seed)
    chance = random.Random(order)
    later = [one._replace(id=n) for n, one in enumerate(chance.sample(detections, len(detections)))]
    reports = [replace(one, id=n) for n, one in enumerate(chance.sample(origins, len(origins)))]
    assert told(explain(later, reports, [])) == told(explain(detections, origins, []))


@given(st.sampled_from([20, 21]), st.floats(-600, 3000), st.sampled_from(["far", "tiny", "withdrawn"]))
def test_an_irrelevant_origin_changes_nothing(seed, time_s, kind):
    _, _, detections, origins = planted(seed)
    place, magnitude = {
        "far": ((-19.0, -70.0), 5.0),
        "tiny": ((-13.6, -75.9), 1.5),
        "withdrawn": ((-12.1, -77.3), 6.0),
    }[kind]
    extra = Origin(
        999, Event(Position(*place), sequences.START_S + time_s, 20, magnitude, "x"), withdrawn=kind == "withdrawn"
    )
    found = explain(detections, [*origins, extra], [])
    others = [each for each in found if extra not in each.origins]
    assert told(others) == told(explain(detections, origins, [])) and len(found) - len(others) == (kind != "withdrawn")


def front(time_s, gal, first_id=0, stations=range(6), **more):
    more |= {"duration_s": 7.0, "frequency_hz": 5.0, "purity": 0.35}
    return [
        Detection(first_id + n, f"S{n}", Position(-12 - n / 50, -77), time_s + n / 2, gal, 4, (0, 9000), **more)
        for n in stations
    ]


def origin(number, time_s, magnitude, name="", **more):
    return Origin(number, Event(Position(-11.8, -77), time_s, 20, magnitude, name or f"o{number}"), **more)


def sizes(earthquakes):
    return [(each.origin and each.origin.magnitude, len(each.members)) for each in earthquakes]


def test_size_decides_between_two_origins_that_time_cannot_tell_apart():
    small, large = origin(1, 991, 3.0, catalogue="a"), origin(2, 988, 5.8, catalogue="a")
    assert sizes(explain(front(1000, 80), [small, large], [])) == [(5.8, 6), (3.0, 0)]
    assert sizes(explain(front(1000, 0.3), [small, large], [])) == [(5.8, 0), (3.0, 6)]


def test_a_wrong_gain_stays_with_its_earthquake_where_the_map_can_show_it():
    detections = front(1000, 30)
    detections[2] = detections[2]._replace(pga_gal=3000)
    assert sizes(explain(detections, [], [])) == [(None, 6)]


@pytest.mark.parametrize(
    ("error_s", "gal", "why"), [(-18_000, 30, Why.WRONG_CLOCK), (70, 30, Why.WRONG_CLOCK), (70, 900, Why.ALONE)]
)
def test_a_wrong_clock_is_forgiven_only_if_the_size_fits(error_s, gal, why):
    stray = front(1000 + error_s, gal, stations=[6])
    found = explain([*front(1000, 30), *stray], [], [])
    assert [member.why for each in found for member in each.members if member.detection == stray[0]] == [why]
    assert sum(each.confirmation.holds for each in found) == 1


def test_p_waves_that_come_well_before_their_s_waves_are_no_earthquake_of_their_own():
    p_waves, s_waves = front(1000, 25), front(1014, 100, 10)
    assert sizes(explain([*p_waves, *s_waves], [], [])) == [(None, 12)]
    assert sizes(explain([*front(970, 25), *s_waves], [], [])) == [(None, 6)] * 2


def test_a_stray_burst_starts_no_earthquake_out_of_the_p_waves_of_another():
    stray = front(978, 900, 20, stations=[7])
    found = explain([*stray, *front(1000, 25), *front(1007, 100, 10)], [], [])
    assert [len(each.members) for each in found if each.confirmation.holds] == [12]


def test_a_far_origin_does_not_take_shaking_that_is_too_brief_to_be_its_own():
    far = Origin(1, Event(Position(-15.0, -75.0), 868, 20, 5.5, "far"))
    lasting = [one._replace(width_s=18) for one in front(1000, 3)]
    assert sizes(explain(lasting, [far], [])) == [(5.5, 6)]
    assert sizes(explain(front(1000, 3), [far], [])) == [(5.5, 0), (None, 6)]


def test_two_replays_never_share_an_earthquake():
    detections = [*front(1000, 30, 0, range(3), replay="a"), *front(1000, 30, 10, range(3, 6), replay="b")]
    assert sizes(explain(detections, [], [])) == [(None, 3)] * 2


def test_the_ranking_of_agencies_is_fixed_and_one_agencys_two_entries_are_two_earthquakes():
    first = origin(1, 990, 6.0, authority=Authority.FEED, catalogue="a")
    second = origin(2, 993, 6.6, authority=Authority.FEED - 1, catalogue="b")
    assert agreeing([second, first]) == agreeing([first, second]) == [[first, second]]
    assert len(agreeing([first, replace(second, catalogue="a")])) == 2


def test_a_ruling_holds_against_the_evidence_and_for_stations_that_come_later():
    early, late = front(1000, 30), front(1200, 50, 10)
    merge = Ruling(1, Act.MERGE, "kept", Anchor(frozenset({0, 1})), Anchor(frozenset({10, 11})))
    assert [(each.name, len(each.members)) for each in explain([*early, *late], [], [merge])] == [("kept", 12)]
    (lone,) = explain(early[:1], [], [Ruling(1, Act.CONFIRM, "kept", Anchor(frozenset({0})))])
    assert lone.confirmation == Confirmation.OPERATOR


def test_an_id_that_people_have_seen_is_kept_when_two_events_prove_to_be_one():
    earthquakes = explain(front(1000, 30), [origin(1, 991, 5.0)], [])
    homes = Homes(dict.fromkeys(range(6), "stations"), {1: "prediction"})
    assert [identified(earthquakes, homes, seen) for seen in ({"stations"}, {"prediction"})] == [
        ["stations"],
        ["prediction"],
    ]


def test_a_great_origin_takes_nothing_that_shook_before_it():
    later = Origin(1, Event(Position(-13.5, -77), 1040, 30, 8.0, "later"))
    assert sizes(explain(front(1000, 80), [later], [])) == [(None, 6), (8.0, 0)]


def confirmed_in(traces, contents):
    detections = []
    for key, records in records_by_station(traces, contents.epochs).items():
        station = Station(*key, next(each.position for each in records if each.position))
        for found in measure_detections(station, records, Measuring(measures=())):
            detections.append(Detection.of(len(detections), found, records[0].span_s))
    return [each for each in explain(detections, [], []) if each.confirmation.holds]


def test_real_records_that_are_added_up_come_apart_again(data):
    """Pleasant Hill, and then itself again at half its size. Each station must give its peak to each."""
    contents, _ = networks.earthquake("pleasant-hill-2019")
    for apart_s in (20, 35, 60):
        traces = []
        for trace in contents.traces:
            samples, shift = trace.samples - np.median(trace.samples), round(apart_s * trace.rate_hz)
            traces.append(replace(trace, samples=np.pad(samples, (0, shift)) + np.pad(samples, (shift, 0)) / 2))
        one, other = confirmed_in(traces, contents)
        peaks = [
            {m.detection.station: m.detection.pga_gal for m in each.members if m.why == Why.FITS_NEIGHBOURS}
            for each in (one, other)
        ]
        assert len(peaks[0]) == 11 and peaks[1] == pytest.approx({code: gal / 2 for code, gal in peaks[0].items()}, 0.1)


@pytest.mark.parametrize(("unfinished", "expected"), [(True, [12]), (False, [6, 6])])
def test_two_fronts_are_told_apart_only_once_the_shaking_has_died_down(unfinished, expected):
    detections = [*front(1000, 40, unfinished=unfinished), *front(1025, 20, 10, unfinished=unfinished)]
    assert [len(each.members) for each in explain(detections, [], [])] == expected


def test_a_rupture_in_two_pulses_with_no_origin_is_one_earthquake_at_a_rate():
    """As Pisco was in Lima, where its peaks alone give a magnitude near 6.5."""

    def confirmed(seed):
        chance, start_s, records = np.random.default_rng(seed), sequences.START_S, []
        first = Event(Position(-13.0, -77.0), start_s + 40, 39.0, chance.uniform(7.4, 7.9))
        pulses = [
            Scenario(replace(first, time_s=first.time_s + after_s), 100, sequences.RATE_HZ, 40 + after_s, 400)
            for after_s in (0, chance.uniform(50, 90))
        ]
        for code, position in scattered(8):
            waves = [accelerogram(each, position, [BEDROCK], chance) for each in pulses]
            gal = sum(wave * peak / np.abs(wave[:2]).max() for wave, peak in zip(waves, (68, 199), strict=True))
            records.append(sequences.Recorded(code, position, start_s, gal * chance.lognormal(0, 0.3), None, None))
        return sum(each.confirmation.holds for each in explain(sequences.detections_of(records), [], []))

    assert [confirmed(seed) for seed in range(40)] == [1] * 40
