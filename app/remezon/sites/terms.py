"""What past earthquakes have shown of the ground: each station's lasting excess, and how it varies between them."""

import hashlib
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import orjson
from scipy.spatial import KDTree

from remezon.domain.arrays import Floats
from remezon.domain.documents import Json
from remezon.domain.event import Event
from remezon.domain.lazy import cached_property
from remezon.domain.measure import Measure, measure_named
from remezon.domain.places import KM_PER_DEGREE, Places, Position
from remezon.domain.station import Ground, Station

FORMAT_VERSION = 2
SAME_CODE_KM, SAME_PLACE_KM = 1.0, 0.05


class Scatter(NamedTuple):
    """A σ that each place has to itself, and exponential fields, each a σ and a length in km."""

    own: float
    fields: tuple[tuple[float, float], ...]


@dataclass(frozen=True, eq=False)
class Evidence:
    """Of one measure, with a value for each station. It owes nothing to any site grid, so it can be joined to any."""

    ln_excess: Floats  # over the ground-motion model
    variance: Floats  # of that value; infinite where the station lacks the measure
    by_source: Floats  # what each source area adds to it; shape (areas, stations)
    lasting: Scatter  # of the ground
    passing: Scatter  # of what is new in each earthquake


@dataclass(frozen=True, eq=False)
class Terms:
    stations: Sequence[Station] = ()  # each with its terms on its ground
    spread: Mapping[Measure, float] = field(default_factory=dict)
    earthquakes: Sequence[Event] = ()
    counts: Mapping[str, int] = field(default_factory=dict)  # of earthquakes, by station
    evidence: Mapping[Measure, Evidence] = field(default_factory=dict)  # none in format 1, which has no field
    sources_km: Floats = field(default_factory=lambda: np.empty((0, 3)))  # the source areas' centres, Earth-centred
    jumps: Mapping[str, float] = field(default_factory=dict)  # by station: what it now reads, over its ground's level
    credit: str = ""

    @cached_property
    def places(self) -> Places:
        return Places.of(station.position for station in self.stations if station.position)

    @cached_property
    def _tree(self) -> KDTree:
        return KDTree(self.places.xyz_km)

    @cached_property
    def _by_name(self) -> dict[str, list[Station]]:
        found = defaultdict(list)
        for station in self.stations:
            for name in {station.id.upper(), station.code.upper()}:
                found[name].append(station)
        return found

    @cached_property
    def version(self) -> str:
        """The same for the same content, wherever it is kept."""
        return hashlib.sha256(orjson.dumps(self.as_json())).hexdigest()[:12]

    def station_at(self, code: str, position: Position | None) -> Station | None:
        """By its code, unless it has moved; or else by its place."""
        if position is None or not self.stations:
            return None
        names = [name for name in (code.upper(), code.upper().partition(".")[2]) if name]
        for station in (station for name in names for station in self._by_name.get(name, ())):
            if station.position and station.position.km_to(position) <= SAME_CODE_KM:
                return station
        alike = np.flatnonzero(np.abs(self.places.latitudes - position.latitude) <= SAME_PLACE_KM / KM_PER_DEGREE)
        km, nearest = min(((self.places.position(n).km_to(position), n) for n in alike.tolist()), default=(np.inf, 0))
        return self.stations[nearest] if km <= SAME_PLACE_KM else None

    def km_to_nearest(self, places: Places) -> Floats:
        return self._tree.query(places.xyz_km)[0]

    def on(self, ground: Ground, code: str, position: Position | None) -> Ground:
        known = self.station_at(code, position)
        return ground._replace(terms=known.ground.terms, learned_as=known.id) if known else ground

    def learned_from(self, event: Event) -> bool:
        return any(
            (event.id and event.id == past.id)
            or (event.time_s and past.time_s and abs(event.time_s - past.time_s) < 15)
            for past in self.earthquakes
            if event.epicentre.km_to(past.epicentre) < 100
        )

    def as_json(self) -> Json:
        return {
            "format": "remezon station terms",
            "format_version": FORMAT_VERSION if self.evidence else 1,
            **({"credit": self.credit} if self.credit else {}),
            "ln_spread": {measure.name: round(value, 4) for measure, value in self.spread.items()},
            "earthquakes": [{"id": e.id, "time_s": e.time_s, **e.epicentre._asdict()} for e in self.earthquakes],
            "stations": [
                self._station_json(station, station.position) for station in self.stations if station.position
            ],
            "source_areas_km": self.sources_km.round(1).tolist(),
            "field": {measure.name: _from_evidence(each) for measure, each in self.evidence.items()},
        }

    def _station_json(self, station: Station, position: Position) -> Json:
        ground = station.ground
        return {
            "network": station.network,
            "station": station.code,
            **position._asdict(),
            "amplification": ground.amplification,
            "vs30_m_s": ground.vs30_m_s,
            "earthquakes": self.counts[station.id],
            "terms": {m.name: {"ln_term": round(t, 4), "ln_sigma": round(s, 4)} for m, t, s in ground.terms},
            **({"jumped": round(self.jumps[station.id], 3)} if station.id in self.jumps else {}),
        }

    @classmethod
    def from_json(cls, document: Json) -> "Terms":
        if document["format_version"] > FORMAT_VERSION:
            raise ValueError("a later release wrote it")
        stations, counts, jumps = [], {}, dict[str, float]()
        for entry in document["stations"]:
            terms = tuple((_measure(m), float(t["ln_term"]), float(t["ln_sigma"])) for m, t in entry["terms"].items())
            ground = Ground(entry["amplification"], entry["vs30_m_s"], terms)
            stations.append(station := Station(entry["network"], entry["station"], _place(entry), ground))
            counts[station.id] = int(entry["earthquakes"])
            jumps |= {station.id: float(entry["jumped"])} if "jumped" in entry else {}
        sources_km = np.array(document.get("source_areas_km", []), float).reshape(-1, 3)
        shape = len(sources_km), len(stations)
        return cls(
            stations,
            {_measure(name): float(value) for name, value in document["ln_spread"].items()},
            [Event(_place(e), e["time_s"], id=e["id"]) for e in document["earthquakes"]],
            counts,
            {_measure(name): _to_evidence(each, shape) for name, each in document.get("field", {}).items()},
            sources_km,
            jumps,
            str(document.get("credit", "")),
        )


@lru_cache(maxsize=4)
def terms_in(content: bytes) -> Terms:
    return Terms.from_json(orjson.loads(content))


def _place(entry: Json) -> Position:
    return Position(float(entry["latitude"]), float(entry["longitude"]))


def _measure(name: str) -> Measure:
    if (known := measure_named(name)) is None:
        raise ValueError(f"'{name}' is no measure")
    return known


def _from_evidence(evidence: Evidence) -> Json:
    def scatter(given: Scatter) -> Json:
        fields = [{"ln_sigma": round(sigma, 3), "length_km": round(km, 2)} for sigma, km in given.fields]
        return {"own_ln_sigma": round(given.own, 3), "fields": fields}

    return {
        "lasting": scatter(evidence.lasting),
        "passing": scatter(evidence.passing),
        "ln_excess": evidence.ln_excess.round(3).tolist(),
        "ln_sigma": [round(each**0.5, 3) if each < np.inf else None for each in evidence.variance.tolist()],
        "by_source": (evidence.by_source.round(2) + 0.0).tolist(),
    }


def _to_evidence(data: Json, shape: tuple[int, int]) -> Evidence:
    def scatter(given: Json) -> Scatter:
        fields = tuple((float(each["ln_sigma"]), float(each["length_km"])) for each in given["fields"])
        return Scatter(float(given["own_ln_sigma"]), fields)

    variance = np.nan_to_num(np.array(data["ln_sigma"], float).reshape(shape[1]) ** 2, nan=np.inf)
    excess, by_source = np.array(data["ln_excess"], float).reshape(shape[1]), np.array(data["by_source"], float)
    return Evidence(excess, variance, by_source.reshape(shape), scatter(data["lasting"]), scatter(data["passing"]))
