"""Real earthquakes as whole networks recorded them, with their origins held back."""

from dataclasses import replace
from functools import cache

from benchmarks.cases import DATA, rows_of
from remezon import pipeline
from remezon.domain.event import Event
from remezon.domain.places import Position
from remezon.motion.measuring import Measuring
from remezon.readers.contents import Contents, Hints
from remezon.readers.formats import read_inputs
from remezon.readers.numbers import parse_iso_time

TURKEY, MEXICO = DATA / "networks/kahramanmaras-2023.tar.xz", DATA / "networks/mexico"
TURKEYS_MAGNITUDE = 7.8  # the USGS's; its records' headers say 7.7
DEAD_IN_TURKEY = {"3113", "3114", "3119", "3120", "3121"}
UNSOUND_IN_TURKEY = DEAD_IN_TURKEY | {"3117", "4619", "2713"}
PEDERNALES = DATA / "networks/pedernales-2016.tar.xz"
_PEDERNALES_ORIGIN = Event(Position(0.3819, -79.9218), parse_iso_time("2016-04-16T23:58:36Z"), 20.6, 7.8)  # the USGS's
_FOLDERS = ("pleasant-hill-2019", "ridgecrest-2019")


def mexican() -> dict[str, dict[str, str]]:
    return {f"mexico-{row['file'][:10]}": row for row in rows_of(MEXICO / "catalogue.csv")}


def names() -> list[str]:
    return ["turkey", *mexican(), *_FOLDERS]


@cache
def earthquake(name: str) -> tuple[Contents, Event]:
    """Its records, and its origin apart."""
    if name in mexican():
        row = mexican()[name]
        epicentre = Position(float(row["latitude"]), float(row["longitude"]))
        true = Event(epicentre, parse_iso_time(row["time"]), None, float(row["magnitude"]))
        return read_inputs([MEXICO / row["file"], MEXICO / "stations.csv"], Hints()), true
    if name == "pedernales":
        return read_inputs([PEDERNALES], Hints()), _PEDERNALES_ORIGIN
    contents = read_inputs([TURKEY if name == "turkey" else DATA / "records" / name], Hints())
    true = contents.events[0] if contents.events else replace(contents.header_events[0], magnitude=TURKEYS_MAGNITUDE)
    return replace(contents, events=[], header_events=[]), true


def measured(contents: Contents) -> pipeline.Measured:
    return pipeline.measure(contents, Measuring())
