"""Made-up earthquakes as files, each on a day of its own so that tests can share a service."""

import io
import itertools

import numpy as np
import rasterio

from benchmarks.stack import until
from tests.kit import START, event_xml, in_counts, inventory, stream, three

_DAYS = itertools.count(1)


class Quake:
    def __init__(self, folder, stations=5, place=(-12.05, -77.0)):
        day = next(_DAYS)
        self.folder, self.start, self.place = folder, START + 2 * 86_400 * day, place
        self.places = {f"Q{day:02d}{n}": (place[0] + 0.02 * n, place[1] + 0.015 * (n % 3)) for n in range(stations)}
        self.codes = list(self.places)
        self.metadata = folder / f"stations{day}.xml"
        inventory(self.places).write(str(self.metadata), "STATIONXML")
        self.origin = event_xml(folder / f"origin{day}.xml", self.start + 17, (place[0] - 0.05, place[1]), id=f"q{day}")

    def record(self, n, later_s=0, gal=None, seconds=80):
        path = self.folder / f"{self.codes[n]}-{later_s}-{seconds}.mseed"
        samples = [each[: seconds * 100] for each in three(gal or 60 - 5 * n, n)]
        in_counts(stream(samples, self.codes[n], start=self.start + later_s)).write(str(path), "MSEED")
        return path

    def records(self, **options):
        return [self.record(n, **options) for n in range(len(self.codes))]

    def events(self, stack, **params):
        return stack.events(start=str(self.start - 86_400), end=str(self.start + 86_400), **params)

    def mapped(self, stack, stations=None, seconds=60):
        wanted = [len(self.codes) if stations is None else stations]
        until(lambda: [each["stations_used"] for each in self.events(stack)] == wanted, seconds)
        stack.settle()
        (event,) = self.events(stack)
        return event


def grid_of(content):
    with rasterio.open(io.BytesIO(content)) as raster:
        return raster.read()


def served_grid(stack, event, name="pga.tif"):
    return grid_of(
        stack.http.get(f"/events/{event['id']}/maps/{event['map_version']}/{name}").raise_for_status().content
    )


def assert_same_map(stack, event, folder, rtol=1e-4):
    for name in ("pga.tif", "psa_1.0s.tif"):
        np.testing.assert_allclose(served_grid(stack, event, name), grid_of((folder / name).read_bytes()), rtol=rtol)
