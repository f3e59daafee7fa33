"""An earthquake keeps its id as knowledge grows."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from remezon.domain.places import Position
from remezon.sequence.values import Earthquake, Why

SAME_WITHIN_S, SAME_WITHIN_KM = 20.0, 150.0  # how far a network's own origin moves as its records grow


class Homes(NamedTuple):
    """The event that each shaking and each origin was last in."""

    detections: Mapping[int, str]
    origins: Mapping[int, str]


class Vacant(NamedTuple):
    """An event that has lost its earthquake, by no one's decision."""

    id: str
    time_s: float
    place: Position
    confirmed: bool


def former_events(earthquake: Earthquake, homes: Homes) -> Counter[str]:
    """How much of the earthquake each event held. An origin weighs more than any number of stations."""
    detections = (member.detection.id for member in earthquake.members if member.why != Why.WAS_RECORDING)
    shares = Counter(homes.detections[each] for each in detections if each in homes.detections)
    for origin in earthquake.origins:
        if origin.id in homes.origins:
            shares[homes.origins[origin.id]] += 10**6
    return shares


def identified(
    earthquakes: Sequence[Earthquake], homes: Homes, published: Collection[str], merged: Collection[str] = ()
) -> list[str | None]:
    """Each one's id, or None if it is new. An id that people have seen is kept before one that they have not."""
    ids: list[str | None] = [earthquake.name or None for earthquake in earthquakes]
    offers = sorted(
        (event_id not in published, -share, event_id, index)
        for index, earthquake in enumerate(earthquakes)
        for event_id, share in former_events(earthquake, homes).items()
    )
    taken = {*ids, *merged}
    for _, _, event_id, index in offers:
        if ids[index] is None and event_id not in taken:
            ids[index] = event_id
            taken.add(event_id)
    return ids


def wants_an_id(earthquake: Earthquake, event_id: str | None, confirmed: Collection[str]) -> bool:
    """It is new, or people are about to be told of it under an id that they have not heard."""
    is_news = event_id is None or (earthquake.confirmation.holds and event_id not in confirmed)
    return is_news and earthquake.time_s is not None and not (earthquake.name or earthquake.withdrawn)


def returned(wanting: Sequence[tuple[Earthquake, str | None]], vacant: Sequence[Vacant]) -> list[str | None]:
    """Each one's id: that of a vacant event of about its time and place, or else the one that it has.

    Only a confirmed earthquake takes a confirmed event's id, and it does so before any other.
    """
    offers = sorted(
        (not event.confirmed, apart, event.id, index)
        for index, (earthquake, own) in enumerate(wanting)
        for event in vacant
        if (earthquake.confirmation.holds if event.confirmed else own is None)
        and (apart := _apart(earthquake, event)) <= 1
    )
    taken: dict[int, str] = {}
    for _, _, event_id, index in offers:
        if index not in taken and event_id not in taken.values():
            taken[index] = event_id
    return [taken.get(index, own) for index, (_, own) in enumerate(wanting)]


def _apart(earthquake: Earthquake, event: Vacant) -> float:
    seconds = abs((earthquake.time_s or 0.0) - event.time_s)
    return max(seconds / SAME_WITHIN_S, earthquake.place.km_to(event.place) / SAME_WITHIN_KM)
