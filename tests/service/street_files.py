"""A made-up town as PMTiles 3, written from the specifications of that format and of Mapbox's vector tiles."""

import gzip
import io
import math
import struct

from PIL import Image

BOUNDS, ZOOMS, _EXTENT = (-180, -85, 180, 85), range(11), 4096


def _varints(*numbers):
    out = bytearray()
    for number in numbers:
        while number > 127:
            out.append(number & 127 | 128)
            number >>= 7
        out.append(number)
    return bytes(out)


def _field(number, value):
    if isinstance(value, int):
        return _varints(number << 3, value)
    return _varints(number << 3 | 2, len(value)) + value


def _feature(kind, points, tags):
    steps = [(x - a, y - b) for (a, b), (x, y) in zip([(0, 0), *points], points, strict=False)]
    first, *rest = (_varints(*(2 * n if n >= 0 else -2 * n - 1 for n in step)) for step in steps)
    path = _varints(9) + first + (_varints(len(rest) << 3 | 2) if rest else b"") + b"".join(rest)
    return _field(2, _varints(*tags)) + _field(3, kind) + _field(4, path + _varints(15) * (kind == 3))


def _layer(name, kind, shapes, /, **properties):
    tags = [n for n in range(len(properties)) for _ in "kv"]
    parts = [_field(15, 2), _field(1, name.encode()), _field(5, _EXTENT)]
    parts += [_field(2, _feature(kind, points, tags)) for points in shapes]
    parts += [_field(3, key.encode()) + _field(4, _field(1, value.encode())) for key, value in properties.items()]
    return _field(3, b"".join(parts))


def _vector_tile():
    def square(low, high):
        return [(low, low), (high, low), (high, high), (low, high)]

    across = range(256, _EXTENT, 512)
    roads = [[(0, n), (_EXTENT, n)] for n in across] + [[(n, 0), (n, _EXTENT)] for n in across]
    return gzip.compress(
        _layer("earth", 3, [square(0, _EXTENT)], kind="earth")
        + _layer("water", 3, [square(300, 1200)], kind="lake")
        + _layer("roads", 2, roads, kind="major_road", name="Avenida Inventada")
        + _layer("places", 1, [[(2048, 2048)]], kind="locality", name="Villa Ficticia")
    )


def _picture():
    Image.new("RGB", (256, 256), (120, 120, 120)).save(file := io.BytesIO(), "PNG")
    return file.getvalue()


def write_pmtiles(path, raster=False):
    """Every tile of the world is the same one, so that its directory is a single run."""
    tile, count = _picture() if raster else _vector_tile(), sum(4**zoom for zoom in ZOOMS)
    directory, metadata = gzip.compress(_varints(1, 0, count, len(tile), 1)), gzip.compress(b"{}")
    start = 127 + len(directory) + len(metadata)
    sections = (127, len(directory), 127 + len(directory), len(metadata), start, 0, start, len(tile))
    kinds, edges = (1, 2) if raster else (2, 1), [math.floor(edge * 1e7) for edge in BOUNDS]
    header = struct.pack(
        "<7sB11Q6B4iB2i", b"PMTiles", 3, *sections, count, 1, 1, 1, 2, *kinds, 0, ZOOMS[-1], *edges, 0, *edges[:2]
    )
    path.write_bytes(header + directory + metadata + tile)
    return path
