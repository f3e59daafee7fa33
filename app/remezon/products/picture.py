"""The briefing picture: the map, its legend, and how far to trust it."""

import textwrap
from itertools import pairwise
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from remezon.domain.measure import MMI, Measure
from remezon.domain.peaks import Status
from remezon.mapping.result import MapResult
from remezon.mapping.validation import mae, rmse
from remezon.products.figures import HEADING_IN, INK, MARGIN_IN, MUTED, new_figure, save, short_number, shortened
from remezon.products.map_drawing import HATCH, HATCH_COLOUR, MARKERS, SEA, draw_map
from remezon.products.scales import ROMAN, colours_of, levels_of

_MAP_IN, _LEAST_MAP_WIDTH_IN, _PANEL_IN, _FOOT_IN, _LINE_IN = 8.2, 6.4, 3.1, 0.7, 0.19
_TITLES = {"pga": "Peak ground acceleration", "pgv": "Peak ground velocity", "mmi": "Estimated intensity (MMI)"}
_FELT = ["not felt", "weak", "weak", "light", "moderate", "strong", "very strong", "severe", "violent", "extreme"]
_CREDIT = "Remezón.  Coast: GSHHG.  Names: GeoNames (CC BY 4.0)."


def write(result: MapResult, folder: Path) -> None:
    for measure in result.shaking.measures:
        if measure in (result.shaking.leading, MMI):
            _write_one(result, measure, folder / f"{measure.name}.png")


def _write_one(result: MapResult, measure: Measure, path: Path) -> None:
    grid = result.gridded.grid
    map_width, map_height = np.array([grid.columns, grid.rows]) * _MAP_IN / max(grid.shape)
    room = max(map_width, _LEAST_MAP_WIDTH_IN)
    width, height = 2 * MARGIN_IN + room + _PANEL_IN, HEADING_IN + _MAP_IN + _FOOT_IN
    figure = new_figure(result, _TITLES.get(measure.kind, measure.label), width, height)
    left, bottom = MARGIN_IN + (room - map_width) / 2, _FOOT_IN + _MAP_IN - map_height
    draw_map(figure.add_axes((left / width, bottom / height, map_width / width, map_height / height)), result, measure)
    panel = figure.add_axes(((MARGIN_IN + room + 0.3) / width, _FOOT_IN / height, _PANEL_IN / width, _MAP_IN / height))
    _Panel(panel).draw(result, measure)
    figure.text(MARGIN_IN / width, 0.18 / height, _CREDIT, size=8, color=MUTED)
    save(figure, path)


class _Panel:
    """The legend, written downward in inches."""

    def __init__(self, axes: Axes) -> None:
        axes.set(xlim=(0, _PANEL_IN), ylim=(_MAP_IN, 0))
        axes.set_axis_off()
        self._axes, self._y = axes, 0.1

    def draw(self, result: MapResult, measure: Measure) -> None:
        self._line(
            "Intensity" if measure == MMI else f"{measure.label}, {measure.unit}", weight="bold", size=11, step=0.3
        )
        for colour, name in reversed(list(zip(colours_of(measure), _class_names(measure), strict=True))):
            self._swatch(name, facecolor=colour, edgecolor="white")
        self._y += _LINE_IN / 2
        self._key(result)
        self._y += _LINE_IN / 2
        for paragraph in _findings(result, measure):
            for line in textwrap.wrap(paragraph, 44):
                self._line(line, size=8.5, step=0.16)
            self._y += 0.07

    def _key(self, result: MapResult) -> None:
        names = {Status.USED: "used, in the colour it recorded", Status.SUSPECT: "suspect, given less weight"}
        for status, marker in MARKERS.items():
            if count := sum(peaks.status == status for peaks in result.stations):
                colour = MUTED if status == Status.REJECTED else "white"
                self._axes.plot(0.2, self._y, marker=marker, markersize=8, color=colour, markeredgecolor=INK)
                self._line(f"{count} {names.get(status, 'rejected')}", 0.52)
        if result.event:
            self._axes.plot(0.2, self._y, marker="*", markersize=13, color="white", markeredgecolor=INK)
            self._line("Epicentre", 0.52)
        self._swatch("Extrapolated: less certain", facecolor="white", edgecolor=HATCH_COLOUR, hatch=HATCH * 2)
        if not result.gridded.mapped.all():
            self._swatch("Sea", facecolor=SEA, edgecolor="white")

    def _swatch(self, text: str, **style: str) -> None:
        self._axes.add_patch(Rectangle((0, self._y - _LINE_IN / 2), 0.4, _LINE_IN, linewidth=0.5, **style))  # type: ignore[arg-type]
        self._line(text, 0.52)

    def _line(self, text: str, x: float = 0.0, size: float = 9, weight: str = "normal", step: float = _LINE_IN) -> None:
        self._axes.text(x, self._y, text, size=size, weight=weight, color=INK, va="center", parse_math=False)
        self._y += step


def _class_names(measure: Measure) -> list[str]:
    if measure == MMI:
        return [f"{numeral}  {felt}" for numeral, felt in zip(ROMAN, _FELT, strict=True)]
    levels = levels_of(measure)
    between = (f"{low:g} – {high:g}" for low, high in pairwise(levels))
    return [f"under {levels[0]:g}", *between, f"over {levels[-1]:g}"]


def _findings(result: MapResult, measure: Measure) -> list[str]:
    field, shaking = result.gridded, result.shaking
    source = shaking.intensity_source if measure == MMI and shaking.intensity_source else measure
    model, unit = shaking.models.get(source), source.unit
    values = field.estimates[measure].value
    lines = [
        f"Mapped: {short_number(values.min())} to {short_number(values.max())} {measure.unit}".strip() + ".",
    ]
    if model:
        strongest = int(model.observations.recorded.argmax())
        code = shortened(result.stations[model.rows[strongest]].station.code, 20)
        value = short_number(model.observations.recorded[strongest])
        lines.append(f"Highest recorded {source.label}: {value} {unit}, at {code}.")
    if measure == MMI:
        lines.append(f"Estimated from {source.label} by a Californian relation (Worden et al. 2012); not from reports.")
    if model and (check := model.validation) and len(model.rows) > 2:
        lines.append(
            f"A station left out is missed by {short_number(mae(check.errors))} {unit} on average, "
            f"or typically a factor of {np.exp(rmse(check.ln_errors)):.1f}. "
            f"{100 * check.coverage_90:.0f} % fall in their 90 % range."
        )
    lines.append(f"Method: {result.method}{'' if result.predicted else ' kriging'}, {field.grid.cell_m:g} m cells.")
    shown = {"one_station", "few_stations", "no_site_model", "no_station_inside", "stations_at_sea", "strong_motion"}
    shown |= {"prediction", "far_from_model"}
    lines += [str(notice) for notice in result.notices if notice.code in shown][:2]
    if unread := len({notice.file for notice in result.notices} - {""}):
        lines.append(f"{unread} input file(s) had problems: see summary.json.")
    return lines
