"""PNG for drawings. Pillow tries five filters on every row, which takes three times as long and packs them worse."""

import struct
import zlib

import numpy as np
from numpy.typing import NDArray

_RGB, _PALETTE, _LEVEL = 2, 3, 3
_INCHES_PER_METRE = 39.37


def of_colours(rgba: NDArray[np.uint8], dpi: float) -> bytes:
    """Of an opaque picture, whose fourth channel is left out."""
    rows = np.zeros((len(rgba), 1 + 3 * rgba.shape[1]), np.uint8)
    for channel in range(3):
        rows[:, 1 + channel :: 3] = rgba[:, :, channel]
    per_metre = round(dpi * _INCHES_PER_METRE)
    about = {b"pHYs": struct.pack(">IIB", per_metre, per_metre, 1), b"tEXt": b"Software\0remezon"}
    return _file(rows, rgba.shape[1], _RGB, about)


def of_classes(classes: NDArray[np.uint8], colours: list[str]) -> bytes:
    """Class 0 is transparent, and the others have the colours, as `#rrggbb`, in turn."""
    palette = bytes(3) + b"".join(bytes.fromhex(colour[1:]) for colour in colours)
    return _file(np.pad(classes, ((0, 0), (1, 0))), classes.shape[1], _PALETTE, {b"PLTE": palette, b"tRNS": b"\0"})


def _file(rows: NDArray[np.uint8], width: int, kind: int, about: dict[bytes, bytes]) -> bytes:
    """Each row starts with a zero, which says that it is not filtered."""
    header = struct.pack(">IIBBBBB", width, len(rows), 8, kind, 0, 0, 0)
    chunks = {b"IHDR": header, **about, b"IDAT": zlib.compress(rows.data, _LEVEL), b"IEND": b""}
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(data)) + name + data + struct.pack(">I", zlib.crc32(name + data))
        for name, data in chunks.items()
    )
