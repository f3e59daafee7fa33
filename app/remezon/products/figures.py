"""What every picture shares."""

import warnings
from pathlib import Path
from zoneinfo import ZoneInfo

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from remezon.domain.event import utc
from remezon.mapping.result import MapResult
from remezon.products.labels import banner_of

INK, MUTED, ALERT, ACCENT = "#1c2330", "#5b6472", "#a3162b", "#1f5fa8"
DPI = 130
MARGIN_IN, HEADING_IN = 0.55, 1.15
_LONGEST_NAME = 48


def new_figure(result: MapResult, title: str, width_in: float, height_in: float) -> Figure:
    """With the title, the earthquake and any warning across its top."""
    figure = Figure((width_in, height_in), dpi=DPI, facecolor="white")
    FigureCanvasAgg(figure)
    left, right = MARGIN_IN / width_in, 1 - MARGIN_IN / width_in
    figure.text(left, 1 - 0.45 / height_in, title, size=17, weight="bold", color=INK)
    figure.text(left, 1 - 0.78 / height_in, describe_event(result), size=11, color=INK, parse_math=False)
    if banner := banner_of(result):
        box = {"facecolor": ALERT if result.simulated or result.predicted else MUTED, "edgecolor": "none", "pad": 5}
        figure.text(right, 1 - 0.42 / height_in, banner, size=10, weight="bold", color="white", ha="right", bbox=box)
    return figure


def describe_event(result: MapResult) -> str:
    event = result.event
    if event is None:
        return "No origin was given: mapped from the stations alone"
    parts = [] if event.magnitude is None else [f"M {event.magnitude:.1f}"]
    if name := event.description or event.id:
        parts.append(shortened(name, _LONGEST_NAME))
    if event.time_s is not None:
        time = utc(event.time_s)
        parts.append(f"{time:%Y-%m-%d %H:%M:%S} UTC")
        if result.region and result.region.time_zone != "UTC":
            local = time.astimezone(ZoneInfo(result.region.time_zone))
            parts[-1] += f" ({local:%H:%M} local)" if local.date() == time.date() else f" ({local:%m-%d %H:%M} local)"
    if event.depth_km is not None:
        parts.append(f"{event.depth_km:.0f} km deep")
    return "  ·  ".join(parts)


def shortened(text: str, most: int) -> str:
    return text if len(text) <= most else text[: most - 1] + "…"


def short_number(value: float) -> str:
    return f"{value:.0f}" if value >= 10 else f"{value:.2g}"


def save(figure: Figure, path: Path) -> None:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a name in a script that the font lacks
        figure.savefig(path, format="png", metadata={"Software": "remezon"})
