"""The options that say what to read and how to measure it."""

import argparse
from typing import TypeAlias

from remezon.cli.terminal import show_progress
from remezon.domain.documents import Json

Commands: TypeAlias = "argparse._SubParsersAction[argparse.ArgumentParser]"


def comma_separated(text: str) -> list[str]:
    return [item.strip() for item in text.split(",") if item.strip()]


def periods(text: str) -> list[float]:
    return [float(item) for item in comma_separated(text)]


def add_record_options(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("inputs", nargs="+", metavar="INPUT", help="files, folders or archives: records, metadata, an event, tables")
    add("--region", metavar="NAME|FILE", help="lima, bogota, or a region's TOML file")
    add("--stations", metavar="FILE", help="a table of positions, and of amplification or vs30_m_s")
    add("--units", metavar="UNIT", help="the unit of files that give none: m/s2, cm/s2, g, %%g...")
    add("--sample-rate", metavar="HZ", type=float, help="for plain columns that have no time column")


def add_input_options(command: argparse.ArgumentParser) -> None:
    add_record_options(command)
    add = command.add_argument
    add("--gain", metavar="COUNTS", type=float, help="counts per m/s², for files in counts that have no metadata")
    add("--event", metavar="FILE", help="QuakeML, ShakeMap's event.xml or USGS GeoJSON; wins over any in INPUT")
    add("--periods", metavar="LIST", type=periods, default=[], help="PSA periods in s, besides 0.3, 1.0 and 3.0")
    add("--horizontal", choices=["larger", "geometric-mean", "rotd50"], default="larger", help="default: larger")
    add("--exclude", metavar="LIST", type=comma_separated, action="extend", default=[], help="stations to leave out")


def input_options(arguments: argparse.Namespace) -> Json:
    return {
        "event": arguments.event,
        "region": arguments.region,
        "stations": arguments.stations,
        "units": arguments.units,
        "gain": arguments.gain,
        "sample_rate_hz": arguments.sample_rate,
        "periods_s": arguments.periods,
        "horizontal": arguments.horizontal,
        "exclude": arguments.exclude,
        "progress": show_progress,
    }
