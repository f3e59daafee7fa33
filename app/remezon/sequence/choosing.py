"""The one earthquake that a command's input is of, and each station's part in it."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from remezon.domain.defects import Defect
from remezon.domain.event import Event, iso_time
from remezon.domain.measure import PGA
from remezon.domain.notices import Notice, notice
from remezon.domain.peaks import Peaks
from remezon.motion.detections import Measurement
from remezon.sequence.clocks import clock_fault
from remezon.sequence.explaining import explain
from remezon.sequence.stations import over_all_bursts, station_peaks
from remezon.sequence.values import Act, Anchor, Authority, Confirmation, Detection, Earthquake, Origin, Ruling, Why
from remezon.source.model import Model
from remezon.source.window import NEIGHBOURS_KM, explains

_NEARLY_AS_MANY = 0.7  # stations; the aftershocks of a catalogue are recorded as widely as their main shock
_A_NETWORK = 3  # stations, against which another's time is judged
Found = tuple[Measurement, tuple[float, float] | None]  # with its record's span


class Chosen(NamedTuple):
    stations: list[Peaks]
    event: Event | None
    notices: list[Notice]
    confirmed: bool = True


def origins_in(files: Sequence[Event], headers: Sequence[Event]) -> list[Origin]:
    """The entries of event files are of different earthquakes only if they say so, as in the drop folder."""
    ranked = [(event, Authority.FILE) for event in dict.fromkeys(files)]
    ranked += [(event, Authority.HEADER) for event in dict.fromkeys(headers)]
    return [Origin(number, event, authority) for number, (event, authority) in enumerate(ranked)]


def chosen_earthquake(
    found: Sequence[Found], origins: Sequence[Origin], model: Model, insisted_on: bool, others_count: bool
) -> Chosen:
    """`insisted_on` says that the user named the origin. With `others_count`, a station that recorded only another
    earthquake keeps its peaks, as a folder may hold many on purpose.
    """
    detections = [Detection.of(n, *each, source=each[0].peaks.station.id) for n, each in enumerate(found)]
    timed = [one for one in detections if one.heard_s]
    earthquakes = explain(timed, origins, [], model, one_is_enough=True)
    chosen = _foremost(earthquakes)
    if insisted_on and chosen and not chosen.origins and (ruling := _as_told(chosen, origins)):
        chosen = _foremost(earthquakes := explain(timed, origins, [ruling], model, one_is_enough=True))
    stations, doubts = _rows(chosen, found, earthquakes, others_count), _doubts(chosen)
    if chosen and chosen.origin:
        event = replace(chosen.origin, simulated=any(origin.event.simulated for origin in chosen.origins))
        count = sum(bool(each.origins) for each in earthquakes)
        return Chosen(stations, event, [notice("several_events", count=count, time=_when(event))] * (count > 1))
    unused = [each.origin for each in earthquakes if each.origin]
    if timeless := [origin for origin in unused if origin.time_s is None]:
        return Chosen(stations, timeless[0], [])
    unmatched = [notice("event_matches_no_record", time=_when(origin)) for origin in unused[:1]]
    return Chosen(stations, None, [*doubts, *unmatched], not doubts)


def _doubts(chosen: Earthquake | None) -> list[Notice]:
    """The user asked for a map and gets one, but is told what the records were taken for."""
    causes = {
        Confirmation.DISTANT_EARTHQUAKE: notice("like_a_distant_earthquake"),
        Confirmation.NEIGHBOURS_QUIET: notice("neighbours_quiet"),
        Confirmation.AIR_WAVE: notice("like_an_air_wave"),
        Confirmation.NETWORK_FAULT: notice("like_a_network_fault"),
    }
    return [causes[chosen.confirmation]] if chosen and chosen.confirmation in causes else []


def _when(event: Event) -> str:
    return "?" if event.time_s is None else iso_time(event.time_s)


def _shaken(earthquake: Earthquake) -> list[Detection]:
    return [one.detection for one in earthquake.members if one.detection.usable and one.why is not Why.WAS_RECORDING]


def _foremost(earthquakes: Sequence[Earthquake]) -> Earthquake | None:
    """One that has an origin and stations; else a confirmed one; else the most widely recorded; then the largest."""
    counts = [len({one.station for one in _shaken(each)}) for each in earthquakes]

    def rank(number: int) -> tuple[bool, bool, bool, bool, float, float]:
        each, count = earthquakes[number], counts[number]
        from_a_file = any(origin.authority > Authority.HEADER for origin in each.origins)
        strongest = max((one.pga_gal or 0 for one in _shaken(each)), default=0)
        magnitude = (each.origin and each.origin.magnitude) or 0
        widely, confirmed = count >= _NEARLY_AS_MANY * max(counts), count > 1 and each.confirmation.holds
        return bool(count and each.origins), confirmed, widely, from_a_file, magnitude, strongest

    return earthquakes[max(range(len(earthquakes)), key=rank)] if earthquakes else None


def _as_told(earthquake: Earthquake, origins: Sequence[Origin]) -> Ruling | None:
    """The user's word is an operator's, unless the origin's waves cannot have been there then."""
    own = _shaken(earthquake)
    for origin in origins:
        if any(explains(origin.event, one.position, one.heard_s) for one in own):
            held = Anchor(frozenset(one.id for one in own))
            return Ruling(0, Act.LOCATE, "", held, Anchor(origins=frozenset({origin.id})))
    return None


def _rows(
    chosen: Earthquake | None, found: Sequence[Found], earthquakes: Sequence[Earthquake], others_count: bool
) -> list[Peaks]:
    """Every station's. One that has no part in the earthquake is listed with its strongest shaking, and the reason."""
    bursts = defaultdict(list)
    for (peaks, _), _ in found:
        bursts[peaks.station.id].append(peaks)
    strongest = {name: over_all_bursts(own) for name, own in bursts.items()}
    members = [one for one in chosen.members if one.detection.position] if chosen and _is_borne_out(chosen) else []
    rows = station_peaks((found[one.detection.id][0].peaks, one.why, one.late_s, one.heard) for one in members)
    in_it = {peaks.station.id: _beside(peaks, strongest[peaks.station.id]) for peaks in rows}
    elsewhere = {one.station for each in earthquakes if _is_borne_out(each) for one in _shaken(each)}

    def outsider(peaks: Peaks) -> Peaks:
        if not (chosen and chosen.time_s is not None and peaks.peak_s and peaks.shook and peaks.station.position):
            return peaks
        judged = len(in_it) >= _A_NETWORK and peaks.position.km_to(chosen.place) < NEIGHBOURS_KM
        if others_count and (peaks.station.id in elsewhere or not judged):
            return peaks
        is_its_own = any(one.station == peaks.station.id for one in _shaken(chosen))
        return peaks if is_its_own else peaks.with_findings(clock_fault(peaks.peak_s - chosen.time_s))

    return [in_it.get(name) or outsider(peaks) for name, peaks in strongest.items()]


def _is_borne_out(earthquake: Earthquake) -> bool:
    return bool(earthquake.origins) or len({one.station for one in _shaken(earthquake)}) > 1


def _beside(own: Peaks, strongest: Peaks) -> Peaks:
    cut_out = own.shook and strongest.values.get(PGA, 0) > own.values.get(PGA, 0)
    return own.with_findings(Defect.TWO_EARTHQUAKES.found()) if cut_out else own
