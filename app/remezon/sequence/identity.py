"""An earthquake keeps its id as knowledge grows."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from remezon.sequence.values import Earthquake, Why


class Homes(NamedTuple):
    """The event that each shaking and each origin was last in."""

    detections: Mapping[int, str]
    origins: Mapping[int, str]


def former_events(earthquake: Earthquake, homes: Homes) -> Counter[str]:
    """How much of the earthquake each event held. An origin weighs more than any number of stations."""
    detections = (member.detection.id for member in earthquake.members if member.why != Why.WAS_RECORDING)
    shares = Counter(homes.detections[each] for each in detections if each in homes.detections)
    for origin in earthquake.origins:
        if origin.id in homes.origins:
            shares[homes.origins[origin.id]] += 10**6
    return shares


def identified(earthquakes: Sequence[Earthquake], homes: Homes, published: Collection[str]) -> list[str | None]:
    """Each one's id, or None if it is new. An id that people have seen is kept before one that they have not."""
    ids: list[str | None] = [earthquake.name or None for earthquake in earthquakes]
    offers = sorted(
        (event_id not in published, -share, event_id, index)
        for index, earthquake in enumerate(earthquakes)
        for event_id, share in former_events(earthquake, homes).items()
    )
    taken = set(ids)
    for _, _, event_id, index in offers:
        if ids[index] is None and event_id not in taken:
            ids[index] = event_id
            taken.add(event_id)
    return ids
