"""From an earthquake's detections to one row of peaks for each station."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

from remezon.domain.defects import UNFINISHED, Defect, Finding
from remezon.domain.measure import PGA
from remezon.domain.notices import notice
from remezon.domain.peaks import Peaks
from remezon.sequence.clocks import clock_fault
from remezon.sequence.values import Heard, Why

_RIVAL_SHARE = 0.1
_HIDDEN_BY = 1.5  # a rejected burst this much stronger than any usable one held the station's peak


def judged(peaks: Peaks, why: Why, late_s: float | None, heard: Heard) -> Peaks:
    """With what the earthquake showed of it."""
    if why == Why.WAS_RECORDING and peaks.shook and peaks.peak_s is not None and peaks.station.position:
        silent = Finding(Defect.NO_SIGNAL, notice("no_shaking_then"))
        return peaks.with_findings(Defect.FELT_NOTHING.found() if peaks.has(Defect.LOW_COST) else silent)
    if why == Why.WRONG_CLOCK and late_s is not None:
        return peaks.with_findings(clock_fault(late_s))
    if heard == Heard.NO_S_WAVES and not peaks.has(Defect.STILL_GROWING):
        return peaks.with_findings(Defect.ENDS_BEFORE_S_WAVES.found())
    return peaks.with_findings(Defect.MISSED_A_PULSE.found()) if heard and not peaks.lower_bound else peaks


def over_all_bursts(bursts: Sequence[Peaks]) -> Peaks:
    """One station's greatest value of each measure, and its first onset. If any burst was cut off, they are bounds."""
    strongest = max(bursts, key=lambda peaks: peaks.values.get(PGA, 0))
    usable = [peaks for peaks in bursts if peaks.usable]
    best = max(usable, key=lambda peaks: peaks.values.get(PGA, 0), default=strongest)
    if not usable or strongest.values.get(PGA, 0) > _HIDDEN_BY * best.values.get(PGA, 0):
        return strongest
    values = {measure: max(peaks.values.get(measure, 0) for peaks in usable) for measure in best.values}
    onset_s = min(usable, key=lambda peaks: peaks.peak_s or 0).onset_s
    # A faint burst at the end of the data says nothing against a strong one that had died down.
    rivals = [peaks for peaks in usable if peaks.values.get(PGA, 0) >= _RIVAL_SHARE * best.values.get(PGA, 0)]
    bounds = (
        [] if best.unfinished else [each for peaks in rivals for each in peaks.findings if each.defect in UNFINISHED]
    )
    until_s = max((peaks.until_s for peaks in usable if peaks.until_s is not None), default=None)
    return replace(best, values=values, onset_s=onset_s, until_s=until_s).with_findings(*bounds[:1])


def station_peaks(members: Iterable[tuple[Peaks, Why, float | None, Heard]]) -> list[Peaks]:
    """A row for each station, in order of their names."""
    by_station = defaultdict(list)
    for member in members:
        by_station[member[0].station.id].append(judged(*member))
    return [over_all_bursts(by_station[name]) for name in sorted(by_station)]
