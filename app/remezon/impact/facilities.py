"""The shaking at each facility, its chance of damage where the owner gave a curve, and an order of inspection."""

from dataclasses import dataclass, field

import numpy as np

from remezon.domain.measure import MMI, Measure
from remezon.domain.places import shared_places
from remezon.domain.region import Facility
from remezon.mapping.coverage import extrapolated
from remezon.mapping.estimators.estimator import Estimate
from remezon.mapping.result import MapResult

LIKELY_ENOUGH = 0.1  # a chance of damage that puts a facility ahead of those judged by their shaking alone


@dataclass(frozen=True)
class FacilityShaking:
    facility: Facility
    values: dict[Measure, tuple[float, float]] = field(default_factory=dict)  # each with its σ
    chances: dict[str, float | None] = field(default_factory=dict)  # of each state or worse; None if it is not mapped
    extrapolated: bool | None = None
    outside: bool | None = None  # the map's grid


def inspection_order(result: MapResult) -> list[FacilityShaking]:
    shaking, facilities = result.shaking, result.exposure.facilities
    if not facilities:
        return []
    placed = [facility for facility in facilities if facility.site.position]
    places = shared_places(tuple(facility.site.position for facility in facilities if facility.site.position))
    estimates = shaking.at(places, [facility.site.ground for facility in placed])
    beyond = extrapolated(places, shaking.stations_of(shaking.leading))
    grid = result.field.grid if result.field else result.region.grid if result.region else None
    outside, rows = grid.cells_at(places) < 0 if grid else np.zeros(len(places), bool), []
    columns = {m: list(zip(each.value.tolist(), each.sigma.tolist(), strict=True)) for m, each in estimates.items()}
    for index, facility in enumerate(placed):
        values = {measure: own[index] for measure, own in columns.items()}
        chances = {
            state: _chance(measure, *values[measure], median, beta) if measure in values else None
            for state, measure, median, beta in facility.fragilities
        }
        rows.append(FacilityShaking(facility, values, chances, bool(beyond[index]), bool(outside[index])))

    def urgency(row: FacilityShaking) -> tuple[float, float, float]:
        known = [chance for chance in row.chances.values() if chance is not None]
        damage = sum(known) if max(known, default=0) >= LIKELY_ENOUGH else 0.0  # the expected damage state
        return damage, row.values.get(MMI, (0, 0))[0], row.values[shaking.leading][0]

    rows.sort(key=urgency, reverse=True)
    return [*rows, *(FacilityShaking(facility) for facility in facilities if not facility.site.position)]


def _chance(measure: Measure, value: float, sigma: float, median: float, beta: float) -> float:
    """The curve averaged over the map's own spread: the two variances add."""
    return float(Estimate(np.array([value]), np.hypot([sigma], beta)).chance_over(median, measure)[0])
