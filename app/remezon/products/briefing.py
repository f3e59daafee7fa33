"""What a duty officer needs from a map, in sentences. Every door prints these: page, report, CAP and letters."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypedDict
from zoneinfo import ZoneInfo

import numpy as np

from remezon.domain.catalogue import LANGUAGES, words_in
from remezon.domain.event import Event, utc
from remezon.domain.lazy import cached_property
from remezon.domain.measure import MMI, Measure
from remezon.domain.notices import listing, notice
from remezon.impact.deaths import ALERTS
from remezon.mapping.estimators.validation import Z_90, rmse
from remezon.mapping.result import MapResult
from remezon.products.damage import damage_in_words
from remezon.products.impact import (
    deaths_row,
    district_rows,
    facility_rows,
    first_to_attend,
    hardest_shaken,
    people_of,
    tsunami_caution,
)
from remezon.products.scales import ROMAN, intensity_figure, level_of
from remezon.products.source import estimate_in_words, place_in_words, shown_estimate
from remezon.products.tables import Row
from remezon.products.words import about, grouped, people_in_words

# The notices that change how a map should be read, the gravest first.
CAUTIONS = ["unconfirmed", "neighbours_quiet"]
CAUTIONS += ["taken_for_distant_earthquake", "taken_for_air_wave", "taken_for_network_fault"]
CAUTIONS += ["like_a_distant_earthquake", "like_an_air_wave", "like_a_network_fault"]
CAUTIONS += ["felt_alone", "prediction", "origin_contradicted"]
CAUTIONS += [
    "made_plainly",
    "law_broken",
    "velocity_unusual",
    "felt_few",
    "felt_jump",
    "sources_disagree",
    "far_from_model",
]
CAUTIONS += ["still_shaking", "one_station", "few_stations", "no_station_inside", "stations_at_sea"]
_OF_THE_GROUND = ["no_site_model", "provisional_grid", "strong_motion"]
CAUTIONS += _OF_THE_GROUND
_GRAVE_DOUBTS = ("origin_contradicted", "made_plainly", "law_broken", "velocity_unusual")
_LONGEST_NAME = 48
_DEGREES_PER_LN_PGA = 1.6  # in strong shaking (Worden et al. 2012)


def shortened(text: str, most: int) -> str:
    return text if len(text) <= most else text[: most - 1] + "…"


def short_number(value: float) -> str:
    return f"{value:.0f}" if value >= 10 else f"{value:.2g}"


@dataclass(frozen=True)
class Briefing:
    result: MapResult

    @cached_property
    def words(self) -> Callable[..., str]:
        return words_in(self.result.language)

    @cached_property
    def districts(self) -> list[Row]:
        return district_rows(self.result)

    @cached_property
    def facilities(self) -> list[Row]:
        return facility_rows(self.result)

    @property
    def headline(self) -> str:
        if (intensity := self.result.gridded.estimates.get(MMI)) is None:
            return self.words("headline_without_intensity")
        level = level_of(float(intensity.value.max()))
        key = "headline_growing" if self.result.edition.preliminary else "headline"
        key = "headline_predicted" if self.result.predicted else key
        return self.words(key, felt=self.words("felt").split(",")[level], roman=ROMAN[level])

    @cached_property
    def tsunami(self) -> str:
        """Empty unless one is possible."""
        return self.words("tsunami", authority=self.authority) if tsunami_caution(self.result) else ""

    @property
    def caution_over(self) -> str:
        """Empty unless an operator has ended the caution."""
        caution = self.result.edition.caution
        if not (caution and caution.ended_by):
            return ""
        return notice("caution_ended", authority=self.authority, cited=caution.authority).text(self.result.language)

    @property
    def authority(self) -> str:
        return (self.result.region and self.result.region.tsunami_authority) or self.words("authority")

    @property
    def worst(self) -> str:
        """Where no people are known, the order is of the shaking alone."""
        key = "worst" if any(row["population"] for row in self.districts) else "hardest"
        return self.words(key, names=self._names(first_to_attend(self.districts)))

    @property
    def hardest(self) -> list[str]:
        """So that a ruined village is not lost behind the cities."""
        rows = hardest_shaken(self.districts)
        same = {row["name"] for row in rows} == {row["name"] for row in first_to_attend(self.districts)}
        return [] if same else [self.words("hardest", names=self._names(rows))]

    def _names(self, rows: list[Row]) -> str:
        guess = f" ({self.words('guess')})" * (not self.result.predicted)
        names = [shortened(row["name"], _LONGEST_NAME) for row in rows]
        if all(row["extrapolated"] for row in rows):
            return ", ".join(names) + guess
        return ", ".join(name + guess * row["extrapolated"] for name, row in zip(names, rows, strict=True))

    def state_name(self, state: str) -> str:
        """A usual state of damage in the reader's language, and any other as its owner wrote it."""
        name = state.replace("_", " ")
        for language in LANGUAGES:
            if name.lower() in (known := words_in(language)("states").split(",")):
                return str(self.words("states").split(",")[known.index(name.lower())])
        return name

    @property
    def people(self) -> list[str]:
        found = people_of(self.result)
        if not (population := found["population"]):
            return []
        lines = [people_in_words(found["people_by_mmi"], self.result.language)]
        lines[0] += self.words("from_names") * (population["source"] == "place names")
        if blank := [row["name"] for row in self.districts if row["rank"] and not row["priority"]]:
            lines.append(self.words("no_count", names=listing(blank, 3)))
        if beyond := population["shaken_beyond"]:
            count = about(beyond["people"], self.result.language)
            lines.append(self.words("beyond", count=count, names=", ".join(beyond["places"][:3])))
        if population["off_the_map"] > 0.01 * population["counted"]:
            lines.append(self.words("off_the_map", count=about(population["off_the_map"], self.result.language)))
            if unmapped := [row["name"] for row in self.districts if row["basis"] == "outside"]:
                lines.append(self.words("districts_off_the_map", names=listing(unmapped, 3)))
        return lines

    @property
    def losses(self) -> list[str]:
        if not (self.result.deaths_shown and (deaths := deaths_row(self.result))):
            if (intensity := self.result.gridded.estimates.get(MMI)) is None:
                return []
            effect = self.words("effects").split(",")[level_of(float(intensity.value.max()))]
            return [self.words("expect", effect=effect) if effect else self.words("below_damage")]
        names = dict(zip(ALERTS, self.words("alerts").split(","), strict=True))
        chances = ", ".join(
            f"{names[name]} {chance:.0%}" for name, chance in deaths["chances"].items() if chance > 0.005
        )
        range_ = {"low": grouped(deaths["p05"]), "high": grouped(deaths["p95"])}
        said = self.words("deaths" if deaths["p95"] else "no_deaths", alert=names[deaths["alert"]].split()[0], **range_)
        return [said, self.words("chances", chances=chances)]

    @property
    def answers(self) -> list[tuple[str, list[str]]]:
        found = {"how_many": self.people, "where_first": [self.worst, *self.hardest], "how_bad": self.losses}
        found["damage_question"] = damage_in_words(self.result)
        return [(self.words(question), lines) for question, lines in found.items() if lines]

    @property
    def origin(self) -> str:
        event, time_s = self.result.event, self.result.time_s
        when = [] if time_s is None else [self._when(time_s)]
        if estimate := shown_estimate(self.result):
            what, how_sure = estimate_in_words(estimate, self.result.language)
            return "  ·  ".join([what, *when, how_sure])
        if event is None:
            return "  ·  ".join([*(f"{each}, {self.words('first_shaking')}" for each in when), self.words("no_origin")])
        parts = [] if event.magnitude is None else [f"M {event.magnitude:.1f}"]
        parts.append(self._where(event))
        depth = [] if event.depth_km is None else [self.words("deep", km=event.depth_km)]
        return "  ·  ".join([*parts, *when, *depth])

    @property
    def place(self) -> list[str]:
        """Where it started, and how sure that is."""
        if estimate := shown_estimate(self.result):
            return list(estimate_in_words(estimate, self.result.language))
        if (event := self.result.event) is None:
            return [self.words("no_origin")]
        depth = [] if event.depth_km is None else [self.words("deep", km=event.depth_km)]
        return [", ".join([self._where(event), *depth])]

    def _where(self, event: Event) -> str:
        """From a town, which is true of the epicentre as it now is; and by the agency's own name for it."""
        named = f" ({shortened(event.description, _LONGEST_NAME)})" * bool(event.description)
        return place_in_words(event.epicentre, self.result.language) + named

    @property
    def how_sure(self) -> str:
        """In a sentence or two, for the head of the page."""
        result, model = self.result, self.result.shaking.models.get(self.result.shaking.leading)
        cautions = {each.code: each.text(result.language) for each in result.notices}
        grave = [
            cautions[code] for code in CAUTIONS if code in cautions and code not in ("still_shaking", *_OF_THE_GROUND)
        ]
        count, degrees = sum(peaks.usable for peaks in result.stations), 0
        if model and model.validation and len(model.rows) > 2:
            degrees = max(1, round(Z_90 * _DEGREES_PER_LN_PGA * rmse(model.validation.ln_errors)))
        key = "sure" if degrees == 1 else "sure_to" if 1 < degrees <= 3 else "rough"
        lines = [self.words("may_change")] * result.edition.preliminary
        lines.append(grave[0] if grave else self.words(key, count=count, degrees=degrees))
        return " ".join(lines + [self.words("provisional_ground")] * ("provisional_grid" in cautions))

    def _when(self, time_s: float) -> str:
        time, region = utc(time_s), self.result.region
        if region is None or region.time_zone == "UTC":
            return f"{time:%Y-%m-%d %H:%M:%S} UTC"
        local = time.astimezone(ZoneInfo(region.time_zone))
        form = "%H:%M" if local.date() == time.date() else "%m-%d %H:%M"
        return f"{time:%Y-%m-%d %H:%M:%S} UTC ({local:{form}} {self.words('local')})"

    @property
    def trust(self) -> list[str]:
        used = sum(peaks.usable for peaks in self.result.stations)
        counts = self.words("stations", used=used, rejected=len(self.result.stations) - used)
        return [counts, *self.findings(self.result.shaking.measures[-1])[1:]]

    def findings(self, measure: Measure) -> list[str]:
        result, words = self.result, self.words
        source = result.shaking.intensity_source or measure if measure == MMI else measure
        model, values = result.shaking.models.get(source), result.gridded.estimates[measure].value
        figure = intensity_figure if measure == MMI else short_number
        lines = [words("mapped", low=figure(values.min()), high=f"{figure(values.max())} {measure.unit}".strip())]
        if model:
            strongest = int(model.observations.recorded.argmax())
            code = shortened(result.stations[model.rows[strongest]].station.code, 20)
            value = f"{short_number(model.observations.recorded[strongest])} {source.unit}"
            lines.append(words("highest", measure=source.label, value=value, station=code))
        if model and (check := model.validation) and len(model.rows) > 2:
            lines.append(words("missed", factor=np.exp(rmse(check.ln_errors)), share=check.coverage_90))
        cautions = {notice.code: notice.text(result.language) for notice in result.notices}
        lines += [cautions[code] for code in CAUTIONS if code in cautions][:2]
        if measure == MMI and not result.shaking.felt_alone:
            lines.append(words("estimated", measure=source.label))
            lines += [words("moved_by_felt")] * bool(result.shaking.intensity.reported)
        lines.append(
            words(
                "method",
                method=words("by_felt" if result.method == "felt" else result.method),
                cell_m=result.gridded.grid.cell_m,
            )
        )
        lines += [cautions["felt_used"]] if "felt_used" in cautions else []
        if unread := len({notice.file for notice in result.notices if notice.lost_input}):
            lines.append(words("unread", count=unread))
        return lines


class Sheet(TypedDict):
    """The briefing as a value, for the doors that do not hold the map: the page, letters and programs."""

    headline: str
    origin: str
    place: list[str]
    tsunami: str
    where: str
    hardest: list[str]
    people: list[str]
    damage: list[str]
    sure: str
    doubts: list[str]  # those that must travel with even the shortest message


def sheets_of(result: MapResult) -> dict[str, Sheet]:
    """By language."""
    return {language: _sheet(Briefing(replace(result, language=language))) for language in LANGUAGES}


def _sheet(briefing: Briefing) -> Sheet:
    result = briefing.result
    return Sheet(
        headline=briefing.headline,
        origin=briefing.origin,
        place=briefing.place,
        tsunami=briefing.tsunami or briefing.caution_over,
        where=briefing.worst,
        hardest=briefing.hardest,
        people=briefing.people,
        damage=damage_in_words(result),
        sure=briefing.how_sure,
        doubts=[each.text(result.language) for each in result.notices if each.code in _GRAVE_DOUBTS],
    )
