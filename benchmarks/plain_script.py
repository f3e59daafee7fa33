"""The peer for the whole job: what a seismologist would write with ObsPy, pyRotd, PyKrige and rasterio."""

from pathlib import Path

import numpy as np
import obspy
import pyrotd
import rasterio
from pykrige import OrdinaryKriging
from pyproj import Transformer

from remezon.domain.grid import Grid

pyrotd.processes = 1  # its pool of processes is slower than none for three periods
PERIODS_S = np.array([0.3, 1.0, 3.0])


def run(folder: Path, grid: Grid, out: Path) -> None:
    """Horizontals only, with no quality checks, site model, sea mask or validation."""
    inventory = obspy.read_inventory(folder / "stations.xml")
    to_grid = Transformer.from_crs("EPSG:4326", grid.crs, always_xy=True)
    places, peaks = [], []
    for path in sorted(folder.glob("*.mseed")):
        stream = obspy.read(path).select(channel="HN[EN]")
        stream.remove_sensitivity(inventory).detrend("linear")
        stream.trim(stream[0].stats.starttime - 30, stream[0].stats.endtime + 30, pad=True, fill_value=0)
        stream.filter("highpass", freq=0.1, zerophase=True)
        rows = []
        for trace in stream:
            gal = trace.data * 100
            spectrum = pyrotd.calc_spec_accels(trace.stats.delta, gal, 1 / PERIODS_S, 0.05).spec_accel
            rows.append([np.abs(gal).max(), np.abs(trace.copy().integrate().data).max() * 100, *spectrum])
        where = inventory.get_coordinates(stream[0].id)
        places.append(to_grid.transform(where["longitude"], where["latitude"]))
        peaks.append(np.max(rows, axis=0))

    layers = {}
    for name, values in zip(["pga", "pgv", "psa_0.3s", "psa_1.0s", "psa_3.0s"], np.transpose(peaks), strict=True):
        kriging = OrdinaryKriging(*np.transpose(places), np.log(values), variogram_model="exponential")
        mean, variance = kriging.execute("grid", grid.x_m, grid.y_m)
        layers[name] = np.exp(mean), np.sqrt(np.abs(variance))
    x = np.log10(layers["pgv"][0])
    layers["mmi"] = np.where(x <= 0.53, 3.78 + 1.47 * x, 2.89 + 3.16 * x), layers["pgv"][1]

    out.mkdir(exist_ok=True)
    transform = rasterio.Affine(grid.cell_m, 0, grid.west_m, 0, -grid.cell_m, grid.north_m)
    for name, bands in layers.items():
        shape = {"width": grid.columns, "height": grid.rows, "count": 2, "dtype": "float32"}
        with rasterio.open(out / f"{name}.tif", "w", "COG", crs=grid.crs, transform=transform, **shape) as raster:
            raster.write(np.array(bands, dtype="float32"))
