"""When a person is told of a map: at first, and then only of what changes what they would do."""

from collections.abc import Mapping, Sequence
from enum import StrEnum
from typing import NamedTuple

from remezon.domain.references import PlaceKind, Reference
from remezon.domain.standing import Standing

SEQUENCE_S = 6 * 3600.0  # for this long, an earthquake no stronger than one that was told waits for a digest
DIGEST_S = 3600.0
DAMAGING, MOST_AN_HOUR = 6, 3  # unless it is damaging, and few have been told lately
MARGIN = 0.2  # of a degree, by which an intensity must leave the one that was told
RISING_S = 120.0  # while it still shakes, a rise of one degree waits this long after the last message


class Subscriber(NamedTuple):
    id: int
    owner: str
    secret: str  # in the link by which they leave
    channel: str
    address: str
    language: str
    min_mmi: int
    places: list[Reference]  # their regions, districts and facilities
    drills: bool
    network: bool
    daily: bool
    since_s: float

    @property
    def mailbox(self) -> tuple[str, str]:
        """Subscriptions that share it are one person's."""
        return mailbox_of(self.channel, self.address)


def mailbox_of(channel: str, address: str) -> tuple[str, str]:
    return channel, address.casefold() if "@" in address else address


class Wording(NamedTuple):
    """A map's sentences in one language."""

    origin: str
    answers: list[str]
    when: str = ""  # the day and minute, by which a message names its earthquake
    authority: str = ""  # for tsunamis
    cited: str = ""  # the authority's word by which an operator ended the caution


class Publication(NamedTuple):
    """What one version of a map says to people."""

    event_id: str
    version: int
    status: str
    confirmed: bool
    standing: Standing
    tsunami: bool
    region: str | None
    max_mmi: float | None
    districts: dict[str, float | None]  # by id, or by name where there is none
    facilities: dict[str, float | None]
    words: dict[str, Wording]
    siblings: Sequence[str] = ()  # the same earthquake's events on other regions

    @property
    def simulated(self) -> bool:
        return self.standing is Standing.DRILL

    def wording(self, language: str) -> Wording:
        return self.words.get(language) or next(iter(self.words.values()))

    def intensity_at(self, place: Reference) -> float | None:
        values = self.districts if place.kind is PlaceKind.DISTRICT else self.facilities
        return values.get(place.key, values.get(place.name))


class Verdict(StrEnum):
    ALERT = "alert"
    HIGHER = "higher"
    LOWER = "lower"
    TSUNAMI = "tsunami"
    DIGEST = "digest"


class Told(NamedTuple):
    event_id: str
    level: int  # 0 if they were told of no intensity
    age_s: float
    tsunami: bool = False  # of a caution that still stands
    in_digest: bool = False


class Concern(NamedTuple):
    intensity: float | None  # None if the map gives none for them
    places: list[tuple[str, int]]  # the person's own with their degrees, the worst first
    unknown: Sequence[str] = ()  # their places that have no value. The map's highest stands in for those

    @property
    def level(self) -> int:
        return int(self.intensity + 0.5) if self.intensity else 0


def _own_places(person: Subscriber) -> list[Reference]:
    return [place for place in person.places if place.kind is not PlaceKind.REGION]


def is_on_the_map(person: Subscriber, published: Publication) -> bool:
    """Whether they follow its region. A place that is lost could be anywhere, and so could a map of no region."""
    regions, own = [place for place in person.places if place.kind is PlaceKind.REGION], _own_places(person)
    if regions and not any(place.lost or place.name == published.region for place in regions):
        return False
    here = (place.lost or place.region in ("", published.region) for place in own)
    return not own or published.region is None or any(here)


def concern_of(person: Subscriber, published: Publication) -> Concern:
    """In their districts and facilities; if they named none, or one has no value, anywhere on the map."""
    if not (own := _own_places(person)):
        return Concern(published.max_mmi, [])
    here = [place for place in own if published.region is None or place.lost or place.region in ("", published.region)]
    values = {place: None if place.lost else published.intensity_at(place) for place in here}
    known = sorted(((place.name, value) for place, value in values.items() if value), key=lambda pair: -pair[1])
    unknown = [place.name for place, value in values.items() if not value and (place.lost or published.region)]
    intensity = published.max_mmi if unknown else known[0][1] if known else None
    return Concern(intensity, [(name, int(value + 0.5)) for name, value in known], unknown)


def addressee(subscriptions: Sequence[Subscriber], published: Publication) -> Subscriber | None:
    """Of one person's subscriptions, the one that this map bears on most. History is told to no one."""
    if published.standing is Standing.HISTORICAL:
        return None

    def bearing(person: Subscriber) -> tuple[bool, int, int]:
        level = concern_of(person, published).level
        return level >= person.min_mmi, level, -person.min_mmi

    wanting = (each for each in subscriptions if each.drills or not published.simulated)
    return max((each for each in wanting if is_on_the_map(each, published)), key=bearing, default=None)


def verdict_on(
    person: Subscriber, published: Publication, told: Sequence[Told], latest: Mapping[str, Publication]
) -> Verdict | None:
    """What its addressee should be told now. `told` is in order of time, and `latest` has those events' latest maps."""
    concern = concern_of(person, published)
    of_it = [each for each in told if each.event_id == published.event_id or each.event_id in published.siblings]
    if published.tsunami and not any(each.tsunami for each in of_it):
        return Verdict.ALERT if not of_it and concern.level >= person.min_mmi else Verdict.TSUNAMI
    if own := [each for each in of_it if each.event_id == published.event_id]:
        return _revision(person, published, concern, own[-1], latest.get(published.event_id))
    if concern.level < person.min_mmi or not published.confirmed:
        return None
    if of_it:  # they know of it from another region's map
        return Verdict.HIGHER if concern.level > max(each.level for each in of_it) else None
    standing = {each.event_id: each.level for each in told if each.age_s < SEQUENCE_S}
    for event_id in standing.keys() & latest.keys():
        standing[event_id] = min(standing[event_id], concern_of(person, latest[event_id]).level)
    lately = {each.event_id for each in told if each.age_s < 3600 and not each.in_digest}
    worst = all(concern.level > level for level in standing.values())
    news = worst or (concern.level >= DAMAGING and len(lately) < MOST_AN_HOUR)
    return Verdict.ALERT if news else Verdict.DIGEST


def _revision(
    person: Subscriber, published: Publication, concern: Concern, last: Told, before: Publication | None
) -> Verdict | None:
    if (intensity := concern.intensity) is None:
        return None
    level, known = concern.level, last.level
    if concern.unknown and before:  # a subscription that has widened is no rise of the shaking
        known = max(known, concern_of(person, before).level)
    if level >= person.min_mmi and (intensity >= known + 0.5 + MARGIN or known < person.min_mmi):
        pressing = level > known + 1 or known < DAMAGING <= level
        return Verdict.HIGHER if pressing or published.status != "preliminary" or last.age_s > RISING_S else None
    fallen = intensity < last.level - 0.5 - MARGIN and (level < person.min_mmi or level < last.level - 1)
    return Verdict.LOWER if fallen and last.level >= person.min_mmi and published.status == "final" else None
