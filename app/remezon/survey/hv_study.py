"""`remezon hv`: each station's H/V curve, from earthquakes or from noise."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from remezon.domain.arrays import Floats
from remezon.domain.documents import Json
from remezon.domain.lazy import cached_property
from remezon.domain.notices import Notice, notice
from remezon.domain.station import Station
from remezon.motion.records import Record
from remezon.motion.triaxial import Triaxial
from remezon.products.folder import json_bytes
from remezon.products.reports.diagnostics import log_axes
from remezon.products.reports.figures import ACCENT, ALERT, INK, MUTED
from remezon.products.tables import Row, rounded
from remezon.runtime.cores import Progress
from remezon.sites.hv import FREQUENCIES_HZ, LEAST_EARTHQUAKES, Bell, Curve, RecordRatio, lima_zone, record_ratio
from remezon.sites.noise_hv import highest_peak, sesame_checks, window_ratios
from remezon.survey.archive import Archive, Take
from remezon.survey.outputs import file_name, plot, study_folder, write_table

KINDS = ("auto", "earthquake", "noise")
_MOST_LINES = 150


@dataclass(frozen=True, eq=False)
class StationHv:
    """Earthquakes give the answer once there are enough of them, and noise until then."""

    station: Station
    earthquakes: Sequence[RecordRatio]
    noise: Sequence[Floats] = ()

    @property
    def from_noise(self) -> bool:
        return bool(self.noise) and len(self.earthquakes) < LEAST_EARTHQUAKES

    @cached_property
    def curve(self) -> Curve | None:
        rows = list(self.noise) if self.from_noise else [each.log10_hv for each in self.earthquakes]
        return Curve(np.vstack(rows)) if rows else None

    @cached_property
    def row(self) -> Row:
        station, curve, count = self.station, self.curve, len(self.noise if self.from_noise else self.earthquakes)
        row: Row = {
            "station": station.code,
            "records": count,
            **_peak_cells(curve if self.from_noise or count >= LEAST_EARTHQUAKES else None),
        }
        row |= {
            "source": "noise" if self.from_noise else "earthquakes" if row["shape"] else "",
            "sesame_reliable": "",
            "sesame_clear": "",
        }
        if curve and self.from_noise:
            top, (reliable, clear) = highest_peak(curve.mean), sesame_checks(curve)
            row |= {"sesame_reliable": f"{sum(reliable)} of 3", "sesame_clear": f"{sum(clear)} of 6"}
            if clear[2]:
                row |= {"fd_hz": rounded(FREQUENCIES_HZ[top], 4), "amplitude": rounded(10 ** curve.mean[top], 4)}
        elif not row["shape"] and station.fd_hz:
            row |= {"fd_hz": station.fd_hz, "source": "published"}
        zone = lima_zone(row["fd_hz"]) if row["source"] and station.zone else ""
        agrees = zone == station.zone or (zone == "III" and station.zone in ("IV", "V")) if zone else None
        latitude, longitude = station.position or (None, None)
        place = {"network": station.network, "latitude": latitude, "longitude": longitude}
        return row | place | {"zone": station.zone, "zone_from_hv": zone, "zone_agrees": agrees}

    @property
    def subset_rows(self) -> list[Row]:
        rows = []
        for name in self.earthquakes[0].subsets if self.earthquakes else ():
            chosen = [each.log10_hv for each in self.earthquakes if each.subsets[name]]
            curve = Curve(np.array(chosen)) if len(chosen) >= LEAST_EARTHQUAKES else None
            rows.append({"station": self.station.code, "subset": name, "records": len(chosen), **_peak_cells(curve)})
        return rows


def _peak_cells(curve: Curve | None) -> Row:
    first, second, *_ = [*(curve.peaks if curve else list[Bell]()), None, None]
    return {
        "fd_hz": first and rounded(first.frequency_hz, 4),
        "amplitude": first and rounded(10**first.log10_height, 4),
        "fd2_hz": second and rounded(second.frequency_hz, 4),
        "shape": curve.shape if curve else "",
    }


@dataclass(frozen=True)
class Study:
    stations: list[StationHv]
    notices: list[Notice]
    simulated: bool

    @property
    def rows(self) -> list[Row]:
        return [each.row | {"simulated": self.simulated} for each in self.stations]


def study(archive: Archive, kind: str, progress: Progress) -> Study:
    def measure(take: Take, record: Record) -> RecordRatio | tuple[Floats, bool]:
        three, event, position = Triaxial.of(record), take.event, take.station.position
        if kind == "noise" or (kind == "auto" and not event and three.is_noise):
            samples, gains_assumed = three.noise()
            return window_ratios(samples, three.rate_hz), gains_assumed
        ratio = record_ratio(three.earthquake_gal(archive.unit), three.rate_hz)
        km = position.km_to(event.epicentre) if position and event else None
        return RecordRatio(ratio.log10_hv.astype(np.float32), ratio.pga_gal, event.magnitude if event else None, km)

    earthquakes, noise, notices = defaultdict(list), defaultdict(list), archive.notices
    for take, result in archive.each(measure, "H/V", progress):
        if isinstance(result, RecordRatio):
            earthquakes[take.station].append(result)
        else:
            noise[take.station].append(result[0])
            notices += [notice("equal_gains", station=take.station.id)] * result[1]
    stations = [
        StationHv(one, earthquakes[one], noise[one]) for one in dict.fromkeys(take.station for take in archive.takes)
    ]
    notices += [
        notice("few_earthquakes", station=each.station.id, count=len(each.earthquakes), least=LEAST_EARTHQUAKES)
        for each in stations
        if not each.row["shape"]
    ]
    return Study(stations, notices, archive.simulated)


def as_geojson(rows: Sequence[Row]) -> Json:
    features = [
        {
            "type": "Feature",
            "geometry": {"type": "Point", "coordinates": [row["longitude"], row["latitude"]]},
            "properties": row,
        }
        for row in rows
        if row["latitude"] is not None
    ]
    return {"type": "FeatureCollection", "features": features}


def write(found: Study, out: Path) -> None:
    verdicts = [row["zone_agrees"] for row in found.rows if row["zone_agrees"] is not None]
    agreement = {"stations": len(verdicts), "share": rounded(float(np.mean(verdicts)), 3)} if verdicts else None
    with study_folder(out, found.notices, simulated=found.simulated, zone_agreement=agreement) as folder:
        write_table(folder / "hv.csv", found.rows)
        write_table(folder / "hv_subsets.csv", [row for each in found.stations for row in each.subset_rows])
        (folder / "hv.geojson").write_bytes(json_bytes(as_geojson(found.rows)))
        curves = []
        for each in found.stations:
            if curve := each.curve:
                values = zip(
                    FREQUENCIES_HZ.round(4).tolist(),
                    curve.mean.round(4).tolist(),
                    curve.sigma.round(4).tolist(),
                    strict=True,
                )
                curves += [
                    {"station": each.station.code, "frequency_hz": f, "log10_hv": m, "log10_sigma": s}
                    for f, m, s in values
                ]
                _draw(each, curve, file_name(folder, "hv", each.station.id), found.simulated)
        write_table(folder / "hv_curves.csv", curves)


def _draw(one: StationHv, curve: Curve, path: Path, simulated: bool) -> None:
    several = "s" * (len(curve.ratios) > 1)
    what = f"window{several} of noise" if one.from_noise else f"earthquake{several}"
    title = f"{one.station.id}: H/V of {len(curve.ratios)} {what}"
    with plot(path, title, simulated=simulated) as (axes,):
        f = FREQUENCIES_HZ
        axes.plot(f, 10 ** curve.ratios[:_MOST_LINES].T, color="#c3c8d0", lw=0.5)
        axes.fill_between(
            f,
            10 ** (curve.mean - curve.sigma),
            10 ** (curve.mean + curve.sigma),
            color=ACCENT,
            alpha=0.18,
            lw=0,
            zorder=2,
        )
        axes.plot(f, 10**curve.mean, color=INK, lw=2, label="Mean ± σ")
        axes.axhline(10 ** curve.mean.mean(), color=MUTED, ls="--", lw=1, label="Mean over the band")
        axes.axhline(10**curve.threshold, color=ACCENT, ls="-.", lw=1, label="Threshold")
        if one.row["shape"] and one.row["fd_hz"]:
            for bell in () if one.from_noise else curve.peaks:
                axes.plot(f[bell.span], 10 ** bell.at(f[bell.span]), color=ALERT, lw=1.2)
            axes.plot(
                one.row["fd_hz"],
                one.row["amplitude"],
                "D",
                color=ALERT,
                label=f"$f_d$ = {one.row['fd_hz']:.3g} Hz, {curve.shape}",
            )
        axes.set(
            xlim=(0.2, 20), ylim=(0.3, max(12, 10 ** (curve.mean.max() + 0.3))), xlabel="Frequency, Hz", ylabel="H/V"
        )
        log_axes(axes, "xy")
        axes.legend(frameon=False, fontsize=8, ncols=2, loc="upper right")
