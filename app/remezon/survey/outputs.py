"""The folder, tables and figures that every study writes."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from remezon.domain.notices import Notice
from remezon.products.folder import json_bytes, staged
from remezon.products.reports.figures import ALERT, DPI, save
from remezon.products.summary import described
from remezon.products.tables import Row, as_csv
from remezon.readers.map_folder import SUMMARY_FILE
from remezon.version import __version__


@contextmanager
def study_folder(out: Path, notices: Sequence[Notice], **summary: object) -> Iterator[Path]:
    """Written whole or not at all, with a summary."""
    with staged(out) as folder:
        yield folder
        summary |= {
            "notices": [described(each) for each in notices],
            "provenance": {"software": "remezon", "version": __version__},
        }
        summary["files"] = sorted([SUMMARY_FILE, *(path.name for path in folder.iterdir())])
        (folder / SUMMARY_FILE).write_bytes(json_bytes({"format_version": 1, **summary}))


def write_table(path: Path, rows: Sequence[Row]) -> None:
    if rows:
        path.write_text(as_csv(rows), encoding="utf-8")


def file_name(folder: Path, prefix: str, name: str) -> Path:
    """A new picture's path, from a name that may hold anything."""
    stem = f"{prefix}_{re.sub(r'[^A-Za-z0-9.-]+', '_', name)[:60]}"
    while (path := folder / f"{stem}.png").exists():
        stem += "_"
    return path


@contextmanager
def plot(
    path: Path, title: str, panels: int = 1, simulated: bool = False, height_in: float = 3.9
) -> Iterator[list[Axes]]:
    columns = min(panels, 3)
    rows = -(-panels // columns)
    figure = Figure((max(4.4 * columns, 7), 0.5 + height_in * rows), dpi=DPI, layout="constrained")
    FigureCanvasAgg(figure)
    style = {"color": ALERT} if simulated else {}
    figure.suptitle(
        "SIMULATED RECORDS.  " * simulated + title, x=0.01, ha="left", weight="bold", parse_math=False, **style
    )
    yield [figure.add_subplot(rows, columns, n + 1) for n in range(panels)]
    save(figure, path)
