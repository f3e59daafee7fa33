"""cap.xml: a message in the Common Alerting Protocol 1.2, in every language."""

from dataclasses import replace
from pathlib import Path

from lxml import etree

from remezon.domain.measure import MMI
from remezon.domain.standing import Standing, is_grave, standing_of
from remezon.mapping.result import MapResult
from remezon.products.alerts.cancel import LASTS_S, cap_languages, cap_time, message
from remezon.products.briefing import Briefing, shortened
from remezon.products.impact import people_of
from remezon.products.labels import add, labels_of
from remezon.products.scales import intensity_figure

_LONGEST_HEADLINE = 160
_SEVERITIES = ((8.5, "Extreme"), (6.5, "Severe"), (4.5, "Moderate"), (0, "Minor"))  # from this intensity


def _grid_caveat(briefing: Briefing) -> list[str]:
    said = [each.text(briefing.result.language) for each in briefing.result.notices if each.code == "provisional_grid"]
    return [text for text in said if text not in briefing.trust]


def _headline(briefing: Briefing) -> str:
    """A tsunami first, then the shaking, then what kind of message it is."""
    labels = labels_of(briefing.result) | {"historical": _is_past(briefing.result)}
    marks = [briefing.words(label) for label, applies in labels.items() if applies and "site" not in label]
    said = f"{briefing.tsunami} {briefing.headline}." if briefing.tsunami else f"{briefing.headline}. {briefing.worst}"
    ending = f" [{', '.join(marks)}]" if marks else ""
    return shortened(said, _LONGEST_HEADLINE - len(ending)) + ending


def _is_past(result: MapResult) -> bool:
    """The command's map has no standing, and goes by the same rule."""
    edition = result.edition
    by_time = standing_of(result.simulated, result.time_s or edition.made_s, edition.made_s, True, edition.made_s)
    return (edition.standing or by_time) is Standing.HISTORICAL


def _response(briefing: Briefing, highest: float | None) -> dict[str, str]:
    """An urgency of "Past" says that nothing need be done any more, so it is never said of an earthquake of now."""
    result, words = briefing.result, briefing.words
    if _is_past(result):
        return {"responseType": "None", "urgency": "Past", "instruction": words("past_means")}
    if briefing.tsunami:
        return {"responseType": "Evacuate", "urgency": "Immediate", "instruction": briefing.tsunami}
    urgency = "Immediate" if result.edition.confirmed and is_grave(highest, False) else "Unknown"
    instruction = " ".join(filter(None, [briefing.caution_over, words("follow_authorities")]))
    return {"responseType": "Monitor", "urgency": urgency, "instruction": instruction}


def _severity(briefing: Briefing, highest: float | None) -> str:
    """A tsunami is a threat to life, however little it shook."""
    if not (highest and briefing.result.edition.confirmed):
        return "Unknown"
    severity = next(name for least, name in _SEVERITIES if highest >= least)
    return "Severe" if briefing.tsunami and severity != "Extreme" else severity


def write(result: MapResult, folder: Path) -> None:
    edition, event, field = result.edition, result.event, result.gridded
    root = message(edition, edition.event_id or (event and event.id) or f"map-{edition.made_s:.0f}", result.simulated)
    highest = float(field.estimates[MMI].value.max()) if MMI in field.estimates else None
    west, south, east, north = (round(edge, 4) for edge in field.grid.bounds)
    for language in cap_languages():
        briefing = Briefing(replace(result, language=language, deaths_shown=False))  # its scope is public
        instruction = (response := _response(briefing, highest)).pop("instruction")
        info = add(root, "info", language=language, category="Geo", event=briefing.words("earthquake"), **response)
        add(info, "severity", _severity(briefing, highest))
        add(info, "certainty", "Unknown" if not edition.confirmed else "Likely" if result.predicted else "Observed")
        if result.time_s is not None:
            add(info, "onset", cap_time(result.time_s))
        add(info, "expires", cap_time(edition.made_s + LASTS_S))
        add(info, "senderName", "Remezón")
        add(info, "headline", _headline(briefing))
        said = [f"{briefing.origin}.", briefing.worst, *briefing.hardest, *briefing.people]
        add(
            info,
            "description",
            " ".join(
                filter(None, [briefing.tsunami, *said, *briefing.losses, *briefing.trust, *_grid_caveat(briefing)])
            ),
        )
        add(info, "instruction", instruction)
        if edition.page:
            add(info, "web", edition.page)
        for key, value in {"MaxIntensity": highest, "Magnitude": event and event.magnitude}.items():
            if value:
                add(
                    info,
                    "parameter",
                    valueName=key,
                    value=intensity_figure(value) if key == "MaxIntensity" else f"{value:.1f}",
                )
        for level, count in (people_of(result)["people_by_mmi"] or {}).items():
            if count:
                add(info, "parameter", valueName=f"PeopleAtMMI{level}", value=count)
        ring = [(south, west), (south, east), (north, east), (north, west), (south, west)]
        area = result.region.name if result.region else briefing.worst
        add(info, "area", areaDesc=area, polygon=" ".join(f"{y},{x}" for y, x in ring))
    etree.ElementTree(root).write(folder / "cap.xml", xml_declaration=True, encoding="UTF-8", pretty_print=True)
