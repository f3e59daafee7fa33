"""Chooses one record for each station."""

from collections.abc import Sequence
from itertools import groupby

from remezon.domain.defects import Defect, Finding, Status
from remezon.domain.measure import PGA
from remezon.domain.notices import notice
from remezon.domain.peaks import Peaks
from remezon.domain.station import Station
from remezon.motion.measuring import Measuring, Part, measure_record
from remezon.motion.records import Record

_STRUCTURAL_ARRAY = 4  # accelerometers under one code


def sensor_preference(record: Record) -> tuple[bool, bool, float, float, str]:
    """The least is the best."""
    first = record.first
    return not record.at_surface, not record.is_accelerometer, -first.rate_hz, abs(record.depth_m), first.id.location


def measure_station(station: Station, records: Sequence[Record], settings: Measuring, part: Part = Part()) -> Peaks:
    """The best record: at the surface, by an accelerometer, at the highest rate, if it is sound."""
    ranked, results = sorted(records, key=sensor_preference), list[Peaks]()
    for rank, same_sensor in groupby(ranked, sensor_preference):
        if results and (results[-1].status == Status.USED or rank[0] != sensor_preference(ranked[0])[0]):
            break
        # Records that tie are one sensor at different times: with nothing else to go by, the strongest is meant.
        takes = [_measured(station, record, settings, part) for record in same_sensor]
        results.append(max(takes, key=lambda peaks: (peaks.usable, peaks.values.get(PGA, 0))))
    best = min(results, key=lambda peaks: (peaks.status, not peaks.values, not peaks.channels))
    if len({r.first.id.location for r in records if r.at_surface and r.is_accelerometer}) >= _STRUCTURAL_ARRAY:
        best = best.with_findings(Defect.STRUCTURAL_ARRAY.found())
    return best


def _measured(station: Station, record: Record, settings: Measuring, part: Part) -> Peaks:
    try:
        return measure_record(station, record, settings, part)
    except (ArithmeticError, ValueError, LookupError, MemoryError) as error:  # one station never stops a map
        problem = notice("not_measurable", cause=str(error)).in_file(record.first.file)
        return Peaks(station, findings=(Finding(Defect.UNUSABLE, problem),))
