"""Tables, records, origins and ruptures that have no clock. They go by their folder, or by when they came."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from remezon.domain.event import Event, Rupture
from remezon.domain.notices import Notice, notice
from remezon.domain.places import Places, Position
from remezon.sequence.clocks import TOGETHER_S
from remezon.sequence.drafts import Draft
from remezon.sequence.values import Detection, Member, Origin, Why
from remezon.source.window import NEIGHBOURS_KM, explains

_RUPTURE_KM = 400.0  # from the epicentre to the nearest corner


def with_rupture(event: Event | None, ruptures: Sequence[Rupture]) -> tuple[Event | None, list[Notice]]:
    """The last of the ruptures that lie by the epicentre."""
    near = [
        rupture
        for rupture in ruptures
        if event and min(event.epicentre.km_to(Position(*v[:2])) for part in rupture for v in part) < _RUPTURE_KM
    ]
    if event and near:
        return replace(event, rupture=near[-1]), []
    return event, [notice("rupture_unused")] if ruptures else []


class Beside(NamedTuple):
    """Where and when a file came."""

    catalogue: str
    folder: str
    arrived_s: float


def rupture_home(ruptures: Sequence[Rupture], file: Beside, located: Sequence[tuple[Origin, str]]) -> str | None:
    """The event of an origin by the rupture: from its own file, its folder, or else the largest that came with it."""
    ranked = []
    for origin, event_id in located:
        own, in_folder = origin.catalogue == file.catalogue, bool(file.folder) and origin.folder == file.folder
        came_with_it = abs(origin.arrived_s - file.arrived_s) < TOGETHER_S
        if (own or in_folder or came_with_it) and not with_rupture(origin.event, ruptures)[1]:
            ranked.append((own, in_folder, origin.event.magnitude or 0, event_id))
    return max(ranked)[-1] if ranked else None


def place_timeless_origins(drafts: list[Draft], detections: Sequence[Detection]) -> None:
    """A header may give a hypocentre and no time. It is of the strongest unlocated earthquake that came with it.

    If none of its records can be used, they still say when it was.
    """
    for draft in [each for each in drafts if each.origins and each.time_s is None]:
        origin = draft.origins[0]
        hosts = [
            (strongest.pga_gal or 0, number)
            for number, other in enumerate(drafts)
            if not other.origins and (strongest := other.strongest) and explains(origin.event, strongest.position)
            if _came_with(origin, strongest)
        ]
        if hosts:
            drafts[max(hosts)[1]].origins = draft.origins
            drafts.remove(draft)
        else:
            own = (one for one in detections if _came_with(origin, one) and explains(origin.event, one.position))
            draft.recorded_s = min((one.heard_s[0] for one in own if one.heard_s and not one.usable), default=None)


def _came_with(origin: Origin, detection: Detection) -> bool:
    return detection.folder == origin.folder and abs(detection.arrived_s - origin.arrived_s) < TOGETHER_S


def place_clockless(drafts: list[Draft], detections: Sequence[Detection]) -> None:
    """Each file's rows stay together. Those that no earthquake takes are added to `drafts` as one of their own."""
    by_source = defaultdict(list)
    for detection in detections:
        by_source[detection.source].append(detection)
    folders = {draft: _folders(draft) for draft in drafts} if detections else {}
    # The usable go first, so that the others find an earthquake to be listed in.
    for rows in sorted(by_source.values(), key=lambda rows: (not _placed(rows), rows[0].folder, rows[0].source)):
        beside = [draft for draft in drafts if rows[0].folder in folders[draft]]
        host = _likeliest(beside, rows, folders) or _likeliest(drafts, rows, folders)
        if host is None and _placed(rows):
            drafts.append(host := Draft())
        if host:
            host.members += [Member(row, Why.CAME_WITH_IT) for row in rows]
            folders[host] = _folders(host)


def _placed(rows: Sequence[Detection]) -> bool:
    return any(row.usable and row.position for row in rows)


def _folders(draft: Draft) -> set[str]:
    return {*(origin.folder for origin in draft.origins), *(one.detection.folder for one in draft.members)} - {""}


def _likeliest(drafts: Sequence[Draft], rows: Sequence[Detection], folders: dict[Draft, set[str]]) -> Draft | None:
    first, stations = rows[0], {row.station for row in rows}
    positions = [row.position for row in rows if row.position]
    centre, ranked = Places.of(positions).centre() if positions else None, []
    for number, draft in enumerate(drafts):
        in_folder = first.folder in folders[draft]
        arrivals_s = [*(one.arrived_s for one in draft.origins), *(one.detection.arrived_s for one in draft.members)]
        apart_s = min(abs(time_s - first.arrived_s) for time_s in arrivals_s)
        elsewhere = bool(first.folder) and any(origin.folder for origin in draft.origins)
        if draft.withdrawn or not (in_folder or (apart_s < TOGETHER_S and not elsewhere)):
            continue
        if any(one.detection.station in stations for one in draft.members):  # a station reports once
            continue
        if centre is None or (place := draft.place) is None:
            near = in_folder
        else:
            near = explains(draft.origins[0].event, centre) if draft.origins else centre.km_to(place) < NEIGHBOURS_KM
        # An origin that was sent with the rows dates them, even if its place is mistyped.
        sent_with = any((one.folder, one.arrived_s) == (first.folder, first.arrived_s) for one in draft.origins)
        if near or sent_with:
            ranked.append((not sent_with, not near, not draft.origins, apart_s, number))
    return drafts[min(ranked)[-1]] if ranked else None
