"""What is expected of each cause of shaking before any station is heard: every prior of the score of a sequence."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Priors:
    """Orders of magnitude, for a city by a subduction zone. docs/figures.md has what halving or doubling each does."""

    # How often each cause shakes a station, in s. Its size may be anywhere in a range of e^8.
    earthquake_every_s: float = 3600.0  # one that no agency has given yet
    distant_every_s: float = 86_400.0
    air_wave_every_s: float = 86_400.0
    network_fault_every_s: float = 864_000.0
    station_fault_every_s: float = 3000.0  # a pulse, a lorry, a slammed door
    knock_every_s: float = 20.0  # of a low-cost sensor, on a bad day
    crest_every_s: float = 30.0  # in the coda of a stronger detection
    ln_sizes: float = 8.0
    unresolved: float = 0.2  # the share of a busy station's detections that are of earthquakes too small to find

    odds_to_confirm: float = 20.0  # by which an earthquake with no origin must beat every other explanation

    # Chances.
    dead: float = 0.05  # that a station which is listening misses strong shaking
    spared: float = 0.4  # that a wave in the air, or the network's fault, passes one by
    outage: float = 1e-4  # that any number of stations fail together
    wrong_gain: float = 0.02
    wrong_clock: float = 0.5  # of a station that an earthquake lacks
    false_origin: float = 0.03  # that an origin is of no earthquake, or of a far smaller one
    hidden: float = 0.1  # that a reported earthquake's P waves are seen and its S waves are not
    mislocated: float = 0.05  # that a large earthquake's first origin is hundreds of km off

    # How many more wavefronts an earthquake is expected to have.
    p_waves: float = 0.2
    pulses: float = 0.5
