"""`remezon replay` and `remezon fetch`."""

import argparse
import threading
from dataclasses import replace
from pathlib import Path

from remezon.cli.inputs import Commands
from remezon.cli.terminal import say, show_progress
from remezon.domain.errors import RemezonError
from remezon.domain.notices import notice

_AGENCY_DELAY_S = 60.0


def add_to(commands: Commands) -> None:
    summary = "serve records over SeedLink 3 and 4, as if they were happening now"
    replay = commands.add_parser("replay", help=summary, description=summary)
    replay.add_argument("inputs", nargs="+", metavar="INPUT")
    replay.add_argument("--port", type=int, default=18000, help="default: 18000")
    replay.add_argument("--host", default="127.0.0.1", help="default: 127.0.0.1")
    replay.add_argument("--mqtt", metavar="URL", help="publish OpenEEW's packets to this broker instead")
    replay.add_argument("--speed", metavar="X", type=float, default=1.0, help="default: 1")
    replay.add_argument("--keep-time", action="store_true", help="do not shift the records to the present")
    replay.add_argument("--units", metavar="UNIT", help="the unit of files that are not in counts and give none")
    replay.add_argument(
        "--inventory-out", metavar="FILE", type=Path, help="write StationXML for records that are not in counts"
    )
    replay.add_argument(
        "--origin-out",
        metavar="FILE",
        type=Path,
        help="write the input's origin here a minute late, as an agency would",
    )
    replay.set_defaults(run=_replay)

    summary = "fetch a past earthquake's origin, responses and records from FDSN web services"
    fetch = commands.add_parser("fetch", help=summary, description=summary)
    fetch.add_argument("event", metavar="EVENT", help="an event file, or an id at the event service")
    fetch.add_argument("--service", metavar="URL", required=True, help="the data centre's address")
    fetch.add_argument("--event-service", metavar="URL", help="default: the same")
    fetch.add_argument("--radius-km", type=float, default=200.0, help="default: 200")
    fetch.add_argument("--channels", default="HN?", help="default: HN?")
    fetch.add_argument(
        "--out", metavar="DIR", type=Path, required=True, help="a folder to map, or one in the drop folder"
    )
    fetch.set_defaults(run=_fetch)


def _replay(given: argparse.Namespace) -> int:
    from remezon.domain.units import parse_unit
    from remezon.products.folder import write_file
    from remezon.readers.contents import Hints
    from remezon.readers.formats import read_inputs
    from remezon.simulation.files import event_xml
    from remezon.simulation.packets import Tape
    from remezon.simulation.seedlink_server import serve

    if not 0 < given.speed <= 1e6:
        raise RemezonError(notice("out_of_range", column="--speed", value=given.speed, low=0, high=1e6))
    if given.mqtt:
        from remezon.simulation.sensor_replay import publish, recorded_packets

        packets = recorded_packets([Path(each) for each in given.inputs])
        say(f"Publishing {len(packets)} packets, as a drill.")
        publish(packets, given.mqtt, given.speed, given.keep_time)
        return 0
    unit = parse_unit(given.units or "")
    if given.units and not unit:
        raise RemezonError(notice("unknown_choice", what="unit", name=given.units, known="m/s2, cm/s2, gal, g"))
    contents = read_inputs(given.inputs, Hints(unit), show_progress)
    listed = {station.code: station.position for station in contents.stations if station.position}
    traces = [replace(each, position=listed.get(each.id.station, each.position)) for each in contents.traces]
    tape = Tape(traces, unit, contents.notices)
    if given.inventory_out:
        tape.write_inventory(given.inventory_out)
    elif tape.converted:
        contents.notices.append(notice("replay_needs_inventory"))
    for each in contents.notices:
        say(str(each))

    def write_origin_later(shift_s: float) -> None:
        for origin in [each for each in contents.events or contents.header_events if each.time_s][:1]:
            time_s = origin.time_s or 0
            content = event_xml(replace(origin, time_s=time_s + shift_s, id=f"drill-{time_s + shift_s:.0f}"))
            wait_s = (time_s + _AGENCY_DELAY_S - tape.start_s) / given.speed
            timer = threading.Timer(wait_s, write_file, (given.origin_out, content))
            timer.daemon = True
            timer.start()

    serve(
        tape,
        given.host,
        given.port,
        given.speed,
        given.keep_time,
        lambda port: say(f"Replaying on {given.host}:{port}, as a drill, from when a client connects."),
        write_origin_later if given.origin_out else lambda shift_s: None,
    )
    return 0


def _fetch(given: argparse.Namespace) -> int:
    from remezon.products.folder import write_file
    from remezon.readers.fdsn import fetch_event
    from remezon.source.window import window_of

    for name, content in fetch_event(
        given.event, given.service, given.event_service, given.radius_km, given.channels, window_of
    ):
        write_file(given.out / name, content)
        say(f"Wrote {given.out / name}")
    return 0
