"""Which kind of street map a file is. The page reads the tiles; the header is that of PMTiles 3's specification."""

import struct
from pathlib import Path
from typing import Literal

_SQLITE, _PMTILES = b"SQLite format 3\0", b"PMTiles\x03"
_HEADER = struct.Struct("<8x8Q24xx3B27x")  # four sections' offsets and lengths; two compressions; the tiles' type
_NONE_OR_GZIP = {0, 1, 2}  # 0 is "unknown", which readers take for none
_DRAWN = {1, 2, 3, 4, 5}  # vector, PNG, JPEG, WebP, AVIF


def basemap_format(path: Path) -> Literal["pmtiles", "mbtiles"]:
    """Raises ValueError, with the reason, for a file that the page could not draw."""
    try:
        with path.open("rb") as file:
            head = file.read(_HEADER.size)
    except OSError as error:
        raise ValueError(f"{path} cannot be read: {error.strerror}") from error
    if head.startswith(_SQLITE):
        return "mbtiles"
    if not head.startswith(_PMTILES) or len(head) < _HEADER.size:
        raise ValueError(f"{path} is neither PMTiles, of version 3, nor MBTiles")
    *sections, of_directories, of_tiles, kind = _HEADER.unpack(head)
    if max(map(sum, zip(sections[::2], sections[1::2], strict=True))) > path.stat().st_size:
        raise ValueError(f"{path} is cut short: copy it again")
    if not {of_directories, of_tiles} <= _NONE_OR_GZIP or kind not in _DRAWN:
        raise ValueError(f"{path} must hold vector tiles (MVT) or pictures, compressed with gzip or not at all")
    return "pmtiles"
