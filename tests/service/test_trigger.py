"""The trigger, fed directly in the data's time."""

import numpy as np
import pytest

from remezon.domain.places import Position
from remezon_workers.live.channel import Packet
from remezon_workers.live.network import Network
from tests.kit import burst

RATE, SIZE, START = 100.0, 400, 1.7e9


def network_of(count):
    network = Network("test", 3, 0.3)
    for n in range(count):
        station = network.station(f"S{n}")
        station.position, station.gains = Position(-12 + 0.02 * n, -77), {"HNE": 1 / 4000}
    return network


def feed(network, counts, start_s=START, harm=lambda packets: packets):
    stations = list(network.stations.values())
    for first, n in harm([(first, n) for first in range(0, counts.shape[1], SIZE) for n in range(len(counts))]):
        samples = counts[n, first : first + SIZE]
        packet = Packet(start_s + first / RATE, start_s + (first + len(samples)) / RATE, b"")
        network.receive(stations[n], "HNE", RATE, packet, samples)


def test_a_day_of_noise_with_spikes_steps_and_dropouts_declares_nothing():
    network, random = network_of(12), np.random.default_rng(0)
    for hour in range(24):
        counts = random.normal(0, 30, (12, 360_000))
        for n, at in zip(random.integers(0, 12, 60), random.integers(0, 350_000, 60), strict=True):
            kind = at % 3
            counts[n, at : (at + 2, None, at + 3000)[kind]] = (
                0 if kind == 2 else counts[n, at : (at + 2, None)[kind]] + random.normal(0, 1e6)
            )
        counts[hour % 12, 100_000:108_000] += 4000 * burst(30, hour)  # a lorry
        counts[:, 200_000] += 5e6  # the telemetry's own glitches, at every station at once
        counts[:, 300_000:306_000] = 0
        feed(
            network, counts, START + 3600 * hour, lambda packets: [each for each in packets if random.random() > 0.002]
        )
    assert not network.episodes
    assert sum(len(station.onsets) for station in network.stations.values()) >= 20  # the lorries did trigger
    assert max(len(station.channels["HNE"].packets) for station in network.stations.values()) <= 31


def shaking(onsets_and_peaks, seconds=500):
    counts = np.random.default_rng(1).normal(0, 30, (6, seconds * 100))
    for n, row in enumerate(counts):
        for seed, (onset_s, gal) in enumerate(onsets_and_peaks):
            row += 4000 * burst(gal, 10 * n + seed, seconds=seconds, onset_s=onset_s + 0.5 * n)
    return counts


def test_a_three_minute_rupture_is_one_event_and_its_aftershock_another():
    feed(network := network_of(6), shaking([*((40 + 20 * n, 60 if n in (3, 4) else 300) for n in range(9)), (400, 40)]))
    assert [episode.onset_s - START for episode in network.episodes] == pytest.approx([40, 400], abs=2)
    assert 220 < network.episodes[0].end_s - START < 360


def test_a_long_rupture_outlasts_a_lull_that_would_end_a_short_one():
    first_pulse = [(40 + 6 * n, 68) for n in range(5)]
    feed(network := network_of(6), shaking([*first_pulse, (130, 199)]))
    feed(brief := network_of(6), shaking([(64, 68), (130, 199)]))
    assert (len(network.episodes), len(brief.episodes)) == (1, 2)


def test_repeats_disorder_a_wrong_clock_and_late_data_leave_one_whole_window():
    network, counts = network_of(7), shaking([(40, 100)], 160)

    def harm(packets):
        packets = [each for each in packets if each[1] != 5]
        packets[60], packets[65] = packets[65], packets[60]
        return [each for packet in packets for each in (packet, packet)]

    network.receive(network.stations["S6"], "HNE", RATE, Packet(START + 1e6, START + 1e6 + 4, b""), np.zeros(SIZE))
    feed(network, counts, harm=harm)
    (episode,) = network.episodes
    on_time = len(episode.packets)
    feed(network, counts, harm=lambda packets: [each for each in packets if each[1] == 5])
    assert len(network.episodes) == 1 and episode.end_s
    assert (len(episode.packets) - on_time) * 5 == pytest.approx(on_time, abs=5)


def test_streams_that_begin_in_the_shaking_declare_it_from_their_first_sample():
    network, random = network_of(3), np.random.default_rng(0)
    fading = np.exp(-np.arange(12_000) / 1500)
    feed(network, random.normal(0, 30, (3, 12_000)) + random.normal(0, 100 * 4000, (3, 12_000)) * fading)
    (episode,) = network.episodes
    assert episode.onset_s < START + 1 and episode.peak_gal > 100
