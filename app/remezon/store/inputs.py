"""Everything that a map version is made from."""

import hashlib
from dataclasses import asdict, dataclass, replace
from typing import Any

import orjson

from remezon import pipeline
from remezon.domain.notices import notice
from remezon.mapping.result import Edition, MapResult
from remezon.mapping.screening import with_places_checked
from remezon.sites.terms import Terms
from remezon.store import codec
from remezon.store.service import Service

FORMAT_VERSION = 1


@dataclass(frozen=True)
class MapInputs:
    measured: pipeline.Measured
    region: str | None
    settings: dict[str, Any]
    terms: Terms | None
    edition: Edition

    def as_json(self) -> dict[str, Any]:
        measured = self.measured
        return {
            "format_version": FORMAT_VERSION,
            "stations": [codec.from_peaks(peaks) for peaks in measured.stations],
            "event": measured.event and codec.from_event(measured.event),
            "notices": [codec.from_notice(each) for each in measured.notices],
            "files": list(measured.files),
            "region": self.region,
            "settings": self.settings,
            "terms": self.terms and self.terms.as_json(),
            "edition": asdict(self.edition),
        }

    @classmethod
    def from_json(cls, data: Any) -> "MapInputs":
        stations, notices = list(map(codec.to_peaks, data["stations"])), list(map(codec.to_notice, data["notices"]))
        measured = pipeline.Measured(stations, data["event"] and codec.to_event(data["event"]), notices, data["files"])
        terms = data["terms"] and Terms.from_json(data["terms"])
        return cls(measured, data["region"], data["settings"], terms, Edition(**data["edition"]))

    @property
    def fingerprint(self) -> str:
        """The same for inputs that would give the same map, whatever their files are called."""
        data: dict[str, Any] = self.as_json() | {"files": None, "edition": self.edition.preliminary}
        for station in data["stations"]:
            station["findings"] = [(status, found["code"]) for status, found in station["findings"]]
        data["notices"] = sorted({each["code"] for each in data["notices"]})
        return hashlib.sha256(orjson.dumps(data, option=orjson.OPT_SERIALIZE_NUMPY)).hexdigest()

    def fitted(self, service: Service) -> MapResult:
        """While no station is usable an origin gives a prediction, which lists the stations and their reasons."""
        measured, region = self.measured, service.regions.get(self.region or "")
        if any(peaks.usable and peaks.station.position for peaks in measured.stations):
            result = pipeline.fit_map(measured, region, self.settings, self.terms)
        else:
            result = pipeline.fit_map(replace(measured, stations=[], notices=[]), region, self.settings)
            unused = with_places_checked(measured.stations, None, None)
            result = replace(result, stations=unused, notices=[*result.notices, *measured.notices])
        notices = [*[notice("still_shaking")] * self.edition.preliminary, *result.notices]
        return replace(result, notices=notices, edition=self.edition)
