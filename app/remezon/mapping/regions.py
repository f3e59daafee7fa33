"""The regions that an earthquake is mapped on."""

from collections.abc import Sequence

from remezon.domain.event import Event
from remezon.domain.places import Position
from remezon.domain.region import Region
from remezon.source.window import felt_km


def regions_shaken(
    regions: Sequence[Region], stations: Sequence[Position], origin: Event | None
) -> list[Region | None]:
    """Each that holds a station or may have felt the origin, the chief one first.

    None stands for a grid fitted around the stations, or around the epicentre, when no region holds them.
    """
    held = {region.name: sum(region.grid.cell_at(each) is not None for each in stations) for region in regions}
    km = {region.name: region.grid.centre.km_to(origin.epicentre) if origin else 0.0 for region in regions}
    shaken = [region for region in regions if held[region.name] or (origin and km[region.name] < felt_km(origin))]
    shaken.sort(key=lambda region: (-held[region.name], km[region.name]))
    return [*shaken] if shaken and (any(held.values()) or not stations) else [None, *shaken]
