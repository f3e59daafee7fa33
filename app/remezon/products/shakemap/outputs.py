"""ShakeMap's outputs, with its names and units; and event.xml and a station file that can feed a ShakeMap."""

import re
from pathlib import Path

import numpy as np
import orjson
from lxml import etree
from lxml.etree import _Element as Element
from scipy.ndimage import distance_transform_edt

from remezon.domain.arrays import Floats
from remezon.domain.documents import Json
from remezon.domain.event import Event, iso_time
from remezon.domain.measure import MMI, PGA, PGV, Measure
from remezon.domain.peaks import Peaks
from remezon.domain.places import Places
from remezon.domain.units import GAL_PER_G
from remezon.mapping.result import MapResult
from remezon.products.grids.contours import contour_geometries
from remezon.products.grids.geographic import Nodes
from remezon.products.grids.numerals import lines, significant
from remezon.products.labels import labels_of, xml_text
from remezon.products.scales import colours_of, levels_of
from remezon.products.tables import rounded
from remezon.sites.vs30 import equivalent_vs30
from remezon.version import __version__

_NAMESPACE = "http://earthquake.usgs.gov/eqcenter/shakemap"


def write(result: MapResult, folder: Path) -> None:
    nodes = Nodes.over(result.gridded.grid)
    _write_grids(result, nodes, folder)
    for measure in result.gridded.estimates:
        name = f"psa{measure.period_s}".replace(".", "p") if measure.kind == "psa" else measure.name
        (folder / f"cont_{name}.json").write_bytes(orjson.dumps(_contours(result, measure)))
    stations = [peaks for peaks in result.stations if peaks.station.position and peaks.values]
    (folder / "stationlist.json").write_bytes(orjson.dumps(_station_list(result, stations)))
    (folder / "info.json").write_bytes(orjson.dumps(_info(result, nodes), option=orjson.OPT_INDENT_2))
    etree.ElementTree(_station_xml(result, stations)).write(
        folder / "remezon_dat.xml", encoding="UTF-8", pretty_print=True
    )
    event = _event(result)
    origin = {"id": event["event_id"], "netid": "", "network": "", "locstring": event["event_description"]}
    origin |= {"lat": event["lat"], "lon": event["lon"], "depth": event["depth"], "mag": event["magnitude"]}
    origin |= {"time": event["event_timestamp"] + "Z", "event_type": _kind(result)}
    (folder / "event.xml").write_bytes(etree.tostring(etree.Element("earthquake", origin)) + b"\n")


def _unit(measure: Measure) -> tuple[str, float]:
    """ShakeMap's unit, and how many of ours make one."""
    return ("intensity", 1.0) if measure == MMI else ("cm/s", 1.0) if measure == PGV else ("%g", GAL_PER_G / 100)


def _tag(measure: Measure) -> str | None:
    """PSA03 and the like can name only whole tenths of a second."""
    tenths = measure.period_s * 10
    return (
        measure.kind.upper()
        if measure.kind != "psa"
        else f"PSA{round(tenths):02d}"
        if tenths == round(tenths) < 100
        else None
    )


def _imt(measure: Measure) -> str:
    return f"sa({measure.period_s})" if measure.kind == "psa" else measure.kind


def _kind(result: MapResult) -> str:
    return "SCENARIO" if result.simulated else "ACTUAL"


def _origin(result: MapResult) -> Event:
    assert result.event is not None
    return result.event


def _event(result: MapResult) -> dict[str, str]:
    event, source = _origin(result), result.shaking.source
    depth_km = source.depth_km if source and event.depth_km is None else event.depth_km or 0.0
    return {
        "event_id": re.sub(r"[^\w.-]", "_", event.id or result.edition.event_id or "remezon", flags=re.ASCII),
        "magnitude": str(event.magnitude),
        "depth": str(depth_km),
        "lat": str(event.epicentre.latitude),
        "lon": str(event.epicentre.longitude),
        "event_timestamp": iso_time(round(result.edition.made_s if event.time_s is None else event.time_s))[:19],
        "event_network": xml_text(result.edition.sender),
        "event_description": xml_text(event.description),
        "seismic_stations": str(sum(peaks.usable for peaks in result.stations)),
        "intensity_observations": "0",
    }


def _write_grids(result: MapResult, nodes: Nodes, folder: Path) -> None:
    """Each node has the value of the cell under it. The format has no gaps, so the sea takes the nearest land's."""
    field = result.gridded
    nearest = distance_transform_edt(
        ~field.mapped.reshape(field.grid.shape), return_distances=False, return_indices=True
    )
    on_land = np.ravel_multi_index(tuple(nearest), field.grid.shape).ravel()[
        field.grid.cells_under(*field.grid.project(nodes.places), clamp=True)
    ]
    slots = field.slots[on_land]
    values, sigmas = {}, {}
    for measure in sorted(field.estimates, key=lambda measure: measure != MMI):
        if tag := _tag(measure):
            (unit, size), estimate = _unit(measure), field.estimates[measure]
            values[tag, unit] = estimate.value[slots] / size
            sigmas[f"STD{tag}", {"%g": "ln(g)", "cm/s": "ln(cm/s)"}.get(unit, unit)] = estimate.sigma[slots]
    values["SVEL", "m/s"] = equivalent_vs30(result.shaking.siting.at(field.places, PGA).factor)[slots]
    for name, layers in (("grid.xml", values), ("uncertainty.xml", sigmas)):
        _write_grid(result, nodes, layers, folder / name)


def _write_grid(result: MapResult, nodes: Nodes, layers: dict[tuple[str, str], Floats], path: Path) -> None:
    event, places = _event(result), nodes.places
    about = {"event_id": event["event_id"], "shakemap_id": event["event_id"], "code_version": f"remezon {__version__}"}
    about |= {"shakemap_version": str(result.edition.version), "shakemap_originator": event["event_network"]}
    about |= {"process_timestamp": iso_time(round(result.edition.made_s))[:19], "map_status": "automatic"}
    root = etree.Element("shakemap_grid", about, xmlns=_NAMESPACE, shakemap_event_type=_kind(result))
    etree.SubElement(root, "event", event)
    edges = {"lon_min": nodes.longitudes[0], "lat_min": nodes.latitudes[-1], "lon_max": nodes.longitudes[-1]}
    edges |= {"lat_max": nodes.latitudes[0], "nominal_lon_spacing": nodes.step, "nominal_lat_spacing": nodes.step}
    size = {"nlon": str(nodes.shape[1]), "nlat": str(nodes.shape[0])}
    etree.SubElement(root, "grid_specification", {name: f"{edge:.4f}" for name, edge in edges.items()} | size)
    for index, (name, unit) in enumerate([("LON", "dd"), ("LAT", "dd"), *layers], 1):
        etree.SubElement(root, "grid_field", index=str(index), name=name, units=unit)
    head = etree.tostring(root, encoding="unicode", pretty_print=True).rpartition("</shakemap_grid>")[0]
    degrees = [places.longitudes.round(4), places.latitudes.round(4)]
    table = np.column_stack([*degrees, *(significant(layer, 4) for layer in layers.values())])
    with path.open("wb") as file:
        file.write(f'<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n{head}<grid_data>\n'.encode())
        file.writelines(map(lines, np.array_split(table, len(table) // 10_000 + 1)))
        file.write(b"</grid_data>\n</shakemap_grid>\n")


def _contours(result: MapResult, measure: Measure) -> Json:
    unit, size = _unit(measure)
    features = [
        {
            "type": "Feature",
            "properties": {
                "value": rounded(level / size, 4),
                "units": {"%g": "pctg", "cm/s": "cms"}.get(unit, "mmi"),
                "color": colours_of(measure)[int(np.searchsorted(levels_of(measure), level, "right"))],
                "weight": 2 if measure == MMI and level % 1 == 0 else 4,
            },
            "geometry": geometry,
        }
        for level, geometry in contour_geometries(result.gridded, measure).items()
    ]
    return {"type": "FeatureCollection", "metadata": _metadata(result), "features": features}


def _metadata(result: MapResult) -> Json:
    return {"eventid": _event(result)["event_id"], **labels_of(result)}


def _station_list(result: MapResult, stations: list[Peaks]) -> Json:
    features, grounds = [], [peaks.station.ground for peaks in stations]
    factors = result.shaking.siting.at(Places.of(peaks.position for peaks in stations), PGA, grounds).factor
    for peaks, vs30_m_s in zip(stations, equivalent_vs30(factors).tolist(), strict=True):
        station, flag = peaks.station, "0" if peaks.usable else "Rejected"
        amplitudes = {
            _imt(m): {"name": _imt(m), "units": _unit(m)[0], "flag": flag}
            | {"value": rounded(value / _unit(m)[1]) if peaks.usable else "null"}  # OpenQuake ignores the flag
            for m, value in peaks.values.items()
        }
        properties = {
            "code": station.code,
            "name": station.code,
            "network": station.network or "XX",
            "source": station.network or "XX",
            "instrumentType": "UNK",
            "commType": "UNK",
            "location": "",
            "station_type": "seismic",
            "intensity": rounded(peaks.mmi, 2) if peaks.usable else "null",
            "intensity_flag": "",
            **{
                key: amplitudes[key]["value"] if key in amplitudes and peaks.usable else "null"
                for key in ("pga", "pgv")
            },
            "vs30": round(station.ground.vs30_m_s or vs30_m_s, 1),  # OpenQuake needs one for every station
            "distance": round(peaks.position.km_to(_origin(result).epicentre), 3),
            "channels": [{"name": "H1", "amplitudes": [each | {"ln_sigma": 0.0} for each in amplitudes.values()]}],
        }
        point = {"type": "Point", "coordinates": peaks.position[::-1]}
        name = f"{properties['network']}.{station.code}"
        features.append({"type": "Feature", "id": name, "properties": properties, "geometry": point})
    return {"type": "FeatureCollection", "metadata": _metadata(result), "features": features}


def _station_xml(result: MapResult, stations: list[Peaks]) -> Element:
    """One component a station, holding the horizontal peak that was mapped."""
    root = etree.Element("stationlist", created=str(round(result.edition.made_s)))
    for peaks in stations:
        code, network = xml_text(peaks.station.code), xml_text(peaks.station.network) or "XX"
        place = {"lat": str(peaks.position.latitude), "lon": str(peaks.position.longitude)}
        names = {"code": code, "name": code, "netid": network, "source": network, "insttype": "", "commtype": "DIG"}
        component = etree.SubElement(etree.SubElement(root, "station", names | place), "comp", name="H1")
        for measure, value in peaks.values.items():
            if tag := _tag(measure):
                name = {"PGA": "acc", "PGV": "vel"}.get(tag, tag.lower())
                etree.SubElement(
                    component, name, value=f"{value / _unit(measure)[1]:.6g}", flag="0" if peaks.usable else "1"
                )
    return root


def _info(result: MapResult, nodes: Nodes) -> Json:
    event, motions = _event(result), {}
    for measure, estimate in result.gridded.estimates.items():
        unit, size = ("g", GAL_PER_G) if _unit(measure)[0] == "%g" else _unit(measure)
        highest = rounded(float(estimate.value.max()) / size, 4)
        motions[_imt(measure).upper()] = {"units": unit, "max": highest, "max_grid": highest, "bias": None}
    about = {
        key: event[key] for key in ("event_id", "magnitude", "depth", "seismic_stations", "intensity_observations")
    }
    about |= {"latitude": event["lat"], "longitude": event["lon"], "origin_time": event["event_timestamp"] + "Z"}
    about |= {"location": event["event_description"], "event_description": event["event_description"]}
    about |= {"id": event["event_id"], "eventsource": event["event_network"], "event_type": _kind(result)}
    about["fault_ref"] = "Given" if _origin(result).rupture else "Origin"

    def pair(longitude: float, latitude: float, units: str = "degrees") -> dict[str, str]:
        return {"longitude": f"{longitude:.7g}", "latitude": f"{latitude:.7g}", "units": units}

    extent = {
        "min": pair(nodes.longitudes[0], nodes.latitudes[-1]),
        "max": pair(nodes.longitudes[-1], nodes.latitudes[0]),
    }
    extent |= {"grid_points": pair(*nodes.shape[::-1], ""), "grid_spacing": pair(nodes.step, nodes.step)}
    extent["grid_span"] = pair(np.ptp(nodes.longitudes), np.ptp(nodes.latitudes))
    versions = {"shakemap_revision": f"remezon {__version__}", "map_version": result.edition.version}
    versions |= {"process_time": iso_time(round(result.edition.made_s)), "map_status": "automatic"}
    flagged = {"total_flagged_pgm": str(sum(not peaks.usable for peaks in result.stations)), "total_flagged_mi": "0"}
    return {
        "input": {"event_information": about},
        "output": {"ground_motions": motions, "map_information": extent, "uncertainty": flagged},
        "processing": {"shakemap_versions": versions, "remezon": {"method": result.method, **labels_of(result)}},
    }
