"""Station terms: how much harder each station shakes than the map foretells, over past earthquakes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from scipy.spatial import KDTree

from remezon.domain.event import Event
from remezon.domain.measure import Measure, measure_named
from remezon.domain.places import Places, Position
from remezon.domain.station import Ground, Station

FORMAT_VERSION = 1
SAME_CODE_KM, SAME_PLACE_KM = 1.0, 0.05


@dataclass(frozen=True)
class Terms:
    stations: Sequence[Station] = ()  # each with its terms on its ground
    spread: Mapping[Measure, float] = field(default_factory=dict)
    earthquakes: Sequence[Event] = ()
    counts: Mapping[str, int] = field(default_factory=dict)  # of earthquakes, by station

    @cached_property
    def _tree(self) -> KDTree:
        return KDTree(Places.of(station.position for station in self.stations if station.position).xyz_km)

    def station_at(self, code: str, position: Position | None) -> Station | None:
        """By its code, unless it has moved; or else by its place."""
        if position is None or not self.stations:
            return None
        distances, indices = self._tree.query(Places.of([position]).xyz_km[0], 8, distance_upper_bound=SAME_CODE_KM)
        near = [(km, self.stations[n]) for km, n in zip(distances, indices, strict=True) if km <= SAME_CODE_KM]
        named = [station for _, station in near if code.upper() in (station.id.upper(), station.code.upper())]
        return next(iter(named + [station for km, station in near if km <= SAME_PLACE_KM]), None)

    def on(self, ground: Ground, code: str, position: Position | None) -> Ground:
        return replace(ground, terms=known.ground.terms) if (known := self.station_at(code, position)) else ground

    def learned_from(self, event: Event) -> bool:
        return any(
            (event.id and event.id == past.id)
            or (event.time_s and past.time_s and abs(event.time_s - past.time_s) < 15)
            for past in self.earthquakes
            if event.epicentre.km_to(past.epicentre) < 100
        )

    def as_json(self) -> dict[str, Any]:
        return {
            "format": "remezon station terms",
            "format_version": FORMAT_VERSION,
            "ln_spread": {measure.name: round(value, 4) for measure, value in self.spread.items()},
            "earthquakes": [{"id": e.id, "time_s": e.time_s, **e.epicentre._asdict()} for e in self.earthquakes],
            "stations": [
                {
                    "network": station.network,
                    "station": station.code,
                    **station.position._asdict(),
                    "amplification": station.ground.amplification,
                    "vs30_m_s": station.ground.vs30_m_s,
                    "earthquakes": self.counts[station.id],
                    "terms": {
                        m.name: {"ln_term": round(t, 4), "ln_sigma": round(s, 4)} for m, t, s in station.ground.terms
                    },
                }
                for station in self.stations
                if station.position
            ],
        }

    @classmethod
    def from_json(cls, document: Any) -> "Terms":
        if document["format_version"] > FORMAT_VERSION:
            raise ValueError("a later release wrote it")

        def place(entry: Any) -> Position:
            return Position(float(entry["latitude"]), float(entry["longitude"]))

        def measure(name: str) -> Measure:
            if (known := measure_named(name)) is None:
                raise ValueError(f"'{name}' is no measure")
            return known

        stations, counts = [], {}
        for entry in document["stations"]:
            terms = tuple((measure(m), float(t["ln_term"]), float(t["ln_sigma"])) for m, t in entry["terms"].items())
            ground = Ground(entry["amplification"], entry["vs30_m_s"], terms)
            stations.append(Station(entry["network"], entry["station"], place(entry), ground))
            counts[stations[-1].id] = int(entry["earthquakes"])
        spread = {measure(name): float(value) for name, value in document["ln_spread"].items()}
        return cls(
            stations, spread, [Event(place(e), e["time_s"], id=e["id"]) for e in document["earthquakes"]], counts
        )
