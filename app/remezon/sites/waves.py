"""Whether a basin rang with surface waves or took body waves from below (Miura et al. 2020)."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from remezon.domain.event import Event
from remezon.domain.measure import PGA, PGV
from remezon.domain.notices import Notice, notice
from remezon.domain.peaks import Peaks
from remezon.domain.region import Region

SURFACE_FROM_S = 1.0
BODY_FROM_KM = 70.0


def equivalent_period_s(stations: Sequence[Peaks]) -> float | None:
    """The median of 2π PGV / PGA."""
    both = [peaks.values for peaks in stations if peaks.usable and PGA in peaks.values and PGV in peaks.values]
    return float(np.median([2 * np.pi * values[PGV] / values[PGA] for values in both])) if both else None


def wave_type(period_s: float | None, event: Event | None) -> str:
    if period_s is not None:
        return "surface" if period_s >= SURFACE_FROM_S else "body"
    return "body" if event and (event.depth_km or 0) >= BODY_FROM_KM else "surface"


def with_waves(
    region: Region, stations: Sequence[Peaks], event: Event | None, asked: str
) -> tuple[Region, list[Notice]]:
    laws = region.site.laws
    if len(laws) < 2:
        return replace(region, site=replace(region.site, waves=next(iter(laws)))) if laws else region, []
    period_s = equivalent_period_s([p for p in stations if p.usable and region.grid.cell_at(p.position) is not None])
    waves = wave_type(period_s, event) if asked == "auto" else asked
    name = notice("surface_waves") if waves == "surface" else notice("body_waves")
    if asked != "auto":
        said = notice("waves_given", waves=name)
    else:
        said = (
            notice("waves_measured", waves=name, period_s=period_s) if period_s else notice("waves_assumed", waves=name)
        )
    return replace(region, site=replace(region.site, waves=waves)), [said]
