"""The kernels and the whole job, beside their peers: python -m benchmarks.speed"""

import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pyrotd
from pykrige import OrdinaryKriging
from scipy import signal

import remezon
from benchmarks import plain_script
from benchmarks.network import scattered, write_network
from benchmarks.timing import best_seconds, memory_of, report, verdict
from remezon.domain.arrays import Floats
from remezon.domain.places import Places, shared_places
from remezon.mapping.estimators.trend import Priors
from remezon.mapping.kriging.covariance import Structure, Variogram
from remezon.mapping.kriging.solving import Kriging, Sample
from remezon.motion.conditioning import HIGHPASS_HZ, highpassed_together
from remezon.motion.oscillators import pseudo_accelerations
from remezon.products.grids.geotiff import write_cog
from remezon.readers.contents import Hints
from remezon.readers.formats import read_inputs
from remezon.readers.region import read_region
from remezon.runtime.cores import core_count, on_all_cores, one_blas_thread
from remezon.runtime.kernels import kernel, summing_kernel
from remezon.runtime.tiles import ROW_BYTES, ROWS, multiply_tile
from remezon.source import locating

MEMORY_TARGET_MB = 500
_CHAIN = 12  # multiply-adds for each load and store


@summing_kernel
def _multiply_and_add(tile: Floats, right: Floats, product: Floats, rounds: int) -> None:
    for _ in range(rounds):
        multiply_tile(tile, right, product, 0)


@kernel
def _in_registers(values: Floats, factor: float, term: float, rounds: int) -> None:
    for _ in range(rounds):
        for n in range(len(values)):
            value = values[n]
            for _ in range(_CHAIN):
                value = value * factor + term
            values[n] = value


def near_the_limit(operations: float, seconds: float, cores: int, kind: type) -> None:
    """The limit is the fastest that multiply-adds run: by BLAS, which may have an old kernel, or by two of ours."""
    lanes, rounds, square = ROW_BYTES // np.dtype(kind).itemsize, 20_000, np.ones((768, 768), kind)
    arrays = np.ones((128, ROWS), kind), np.ones((128, lanes), kind), np.ones((ROWS, lanes), kind)
    rivals = {
        128 * ROWS * lanes * rounds: partial(_multiply_and_add, *arrays, rounds),
        2048 * _CHAIN * rounds: partial(_in_registers, np.ones(2048, kind), kind(0.5), kind(1), rounds),
        len(square) ** 3: lambda: square @ square,
    }
    with one_blas_thread():
        limit = 2 * cores * max(count / best_seconds({"": run}, 5)[""] for count, run in rivals.items())
    print(f"  {operations / seconds / 1e9:.0f} Gflop/s, {operations / seconds / limit:.0%} of the machine's limit")


def spectra() -> bool:
    rate_hz, periods = 200.0, 1 / np.geomspace(0.2, 20, 501)
    gal = np.random.default_rng(0).standard_normal(36_000) * np.hanning(36_000)
    filters = [
        signal.cont2discrete(([w * w], [1, 0.1 * w, w * w]), 1 / rate_hz, "foh")[:2] for w in 2 * np.pi / periods
    ]  # made beforehand, to the peer's advantage

    def loop() -> Floats:
        return np.array([np.abs(signal.lfilter(b[0], a, gal)).max() for b, a in filters])

    np.testing.assert_allclose(pseudo_accelerations(gal, rate_hz, periods), loop(), rtol=1e-6)
    rivals = {
        "remezon": partial(pseudo_accelerations, gal, rate_hz, periods),
        "lfilter loop": loop,
        "pyRotd": partial(pyrotd.calc_spec_accels, 1 / rate_hz, gal, 1 / periods),
    }
    fast = report("PSA, 501 periods, 36,000 samples, one core", seconds := best_seconds(rivals, 9), "lfilter loop", 20)
    near_the_limit(8 * 501 * 36_000, seconds["remezon"], 1, np.float64)  # four multiply-adds a sample
    return fast


def kriging() -> bool:
    random = np.random.default_rng(0)
    points, values = random.uniform(0, 60, (56, 3)) * (1, 1, 0), random.normal(4, 0.5, 56)
    xs, ys = np.arange(200) / 4, np.arange(320) / 4
    cells = np.column_stack([*(axis.ravel() for axis in np.meshgrid(xs, ys)), np.zeros(64_000)])
    parameters = {"psill": 0.2, "range": 30.0, "nugget": 0.05}

    def ours() -> tuple[Floats, Floats]:
        return Kriging(Sample.ordinary(points, values), Variogram((Structure(0.2, 10.0),), 0.05)).predict(cells)

    def theirs(backend: str) -> tuple[Floats, Floats]:
        model = OrdinaryKriging(points[:, 0], points[:, 1], values, "exponential", parameters, exact_values=False)
        return model.execute("grid", xs, ys, backend=backend)

    np.testing.assert_allclose(ours(), np.reshape(theirs("vectorized"), (2, -1)), atol=1e-4)
    backends = {f"PyKrige, {name}": partial(theirs, name) for name in ("vectorized", "C", "loop")}
    seconds = best_seconds({"remezon": ours, **backends}, 5)
    fastest = min(backends, key=lambda name: seconds[name])
    fast = report("Kriging with variance, 56 stations to 64,000 cells", seconds, fastest, 10)
    near_the_limit(
        64_000 * 56 * (56 + 34), seconds["remezon"], core_count(), np.float32
    )  # a triangular product; a covariance
    return fast


def floor(records: Path, out: Path) -> None:
    """The least that the job must do: decode, filter and integrate once, krige five measures, and write six files."""

    def peaks_of(path: Path) -> None:
        east, north, _ = read_inputs([path], Hints()).traces
        for each in highpassed_together([east.samples, north.samples], [1, 1], east.rate_hz, HIGHPASS_HZ):
            pseudo_accelerations(each.samples, east.rate_hz, plain_script.PERIODS_S)

    on_all_cores(peaks_of, sorted(records.glob("*.mseed")))
    grid, points = read_region("lima").grid, Places.of(position for _, position in scattered(60)).xyz_km
    kriging = Kriging(Sample.ordinary(points, np.sin(np.arange(60))), Priors().field.median)
    images = [np.reshape(kriging.predict(grid.cells.xyz_km), (2, *grid.shape)).astype(np.float32) for _ in range(5)]
    on_all_cores(
        lambda n: write_cog(out / f"{n}.tif", grid, dict(zip("ab", images[n % 5], strict=True)), 0, {}), range(6)
    )


def our_job(records: Path, out: Path) -> None:
    locating._located.cache_clear()  # or each round would find its source already worked out,
    shared_places.cache_clear()  # and the geometry of its stations
    remezon.make_map(records, region="lima").write(out, ["geotiff"])


def whole_job(work: Path) -> bool:
    write_network(records := work / "records")
    rivals = {
        "remezon": partial(our_job, records, work / "ours"),
        "the floor": partial(floor, records, work),
        "plain script": partial(plain_script.run, records, read_region("lima").grid, work / "theirs"),
    }
    fast = report(
        "60 stations × 3 × 180 s at 200 Hz, to six GeoTIFFs, warm", best_seconds(rivals, 9), "plain script", 10
    )
    memory_mb = memory_of(f"remezon.make_map('{records}', region='lima').write('{work / 'ours'}', ['geotiff'])")
    small = memory_mb < MEMORY_TARGET_MB
    print(f"  peak memory {memory_mb:.0f} MB; target {MEMORY_TARGET_MB}: {'met' if small else 'MISSED'}")
    command = [sys.executable, "-m", "remezon", "map", records, "--region", "lima", "--out"]
    options = {"grids": [work / "grids", "--products", "geotiff"], "all": [work / "all"]}
    run = partial(subprocess.run, check=True, capture_output=True)
    cold = best_seconds({name: partial(run, [*command, *own]) for name, own in options.items()}, 7)
    ratio = cold["all"] / cold["grids"]
    verdict(
        f"  the cold command: {cold['grids']:.1f} s for the grids, {ratio:.1f} times that for every product",
        ratio <= 2,
        2,
    )
    write_network(many := work / "many", 600)
    larger = {
        "60": rivals["remezon"],
        "600": partial(our_job, many, work / "ours"),
    }
    times = best_seconds(larger, 2)
    verdict(f"  600 stations take {times['600'] / times['60']:.1f} times as long", times["600"] <= 10 * times["60"], 10)
    return fast and small and ratio <= 2


if __name__ == "__main__":
    print(f"{core_count()} cores; the best of several runs")
    with tempfile.TemporaryDirectory() as folder:
        sys.exit(not all([spectra(), kriging(), whole_job(Path(folder))]))
