"""The fixed levels and colours of each measure, so that a colour means the same in every earthquake."""

from remezon.domain.measure import Measure

# Lightness falls at every step, so the order survives any colour blindness and a grey printer.
COLOURS = [
    "#fbfbf3", "#f7f4cd", "#f6e79e", "#f8d374", "#f8b859", "#f3984b",
    "#e8744b", "#d25158", "#ae3667", "#80266d", "#511d60", "#22123b",
]  # fmt: skip
ROMAN = ["I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X"]

_LEVELS: dict[str, list[float]] = {
    "pga": [1, 2, 5, 10, 20, 50, 100, 200, 350, 600, 1000],
    "pgv": [0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50, 100],
    "psa": [1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000],
    "mmi": [1.5, 2.5, 3.5, 4.5, 5.5, 6.5, 7.5, 8.5, 9.5],
}
_DECADE = [1, 1.5, 2, 3, 5, 7]


def levels_of(measure: Measure) -> list[float]:
    """The edges between classes of colour."""
    return _LEVELS[measure.kind]


def colours_of(measure: Measure) -> list[str]:
    return [COLOURS[index] for index in (0, 1, 2, 3, 4, 6, 7, 8, 10, 11)] if measure.kind == "mmi" else COLOURS


def contour_levels(measure: Measure, low: float, high: float) -> list[float]:
    """Finer than the colours, since a city often lies within one or two classes."""
    if measure.kind == "mmi":
        levels = [step / 2 for step in range(3, 20)]
    else:
        levels = [float(f"{step}e{power}") for power in range(-4, 5) for step in _DECADE]
    return [level for level in levels if low < level < high]
