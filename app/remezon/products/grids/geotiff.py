"""A Cloud-Optimised GeoTIFF per measure, and one of flags."""

import math
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import rasterio
import rasterio.shutil
from numpy.typing import NDArray

from remezon.domain.grid import Grid
from remezon.domain.measure import Measure
from remezon.mapping.coverage import affine_of
from remezon.mapping.result import MapResult
from remezon.products.labels import edition_of, labels_of
from remezon.runtime.cores import on_all_cores
from remezon.version import __version__

_NO_FLAG = 255
_TILE_SIDES = range(128, 257, 16)  # TIFF asks for a multiple of 16
_OVERVIEWS_FROM_CELLS = 512  # on a side, as the COG specification's validator asks


def write(result: MapResult, folder: Path) -> None:
    field = result.gridded
    tags = {name: str(value).lower() for name, value in labels_of(result).items()} | {"method": result.method}
    tags |= {name: str(value) for name, value in edition_of(result).items()}

    def write_measure(measure: Measure) -> None:
        estimate = field.estimates[measure]
        inferred = {"inferred": str(measure in result.shaking.inferred).lower()}
        bands = {measure.column: estimate.value, measure.sigma_column: estimate.sigma}
        images = {name: field.image(band, np.float32) for name, band in bands.items()}
        write_cog(folder / f"{measure.name}.tif", field.grid, images, np.nan, tags | inferred)

    def write_flags() -> None:
        flags = {
            "extrapolated": field.extrapolated(result.shaking.leading),
            "amplification_assumed": field.site_assumed,
        }
        images = {name: field.image(flag, np.uint8, _NO_FLAG) for name, flag in flags.items()}
        write_cog(folder / "flags.tif", field.grid, images, _NO_FLAG, tags)

    on_all_cores(lambda measure: write_measure(measure) if measure else write_flags(), [*field.estimates, None])
    for measure, level in result.levels:
        chance = field.image(field.estimates[measure].chance_over(level, measure), np.float32)
        write_cog(folder / f"{measure.chance_column(level)}.tif", field.grid, {"probability": chance}, np.nan, tags)


def write_cog(
    path: Path, grid: Grid, bands: Mapping[str, NDArray[np.generic]], nodata: float, tags: Mapping[str, str]
) -> None:
    stack = np.array(list(bands.values()))
    with rasterio.open(
        "",
        "w",
        driver="MEM",
        width=grid.columns,
        height=grid.rows,
        count=len(stack),
        dtype=stack.dtype,
        crs=grid.crs,
        transform=affine_of(grid),
        nodata=nodata,
    ) as raster:
        raster.write(stack)
        raster.descriptions = tuple(bands)
        raster.update_tags(software=f"remezon {__version__}", **tags)
        small = max(grid.shape) <= _OVERVIEWS_FROM_CELLS
        tiling = (
            {"blocksize": _snug_tile(grid), "overviews": "none"}
            if small
            else {"blocksize": 256, "resampling": "nearest"}
        )
        # Unlike closing a COG that was opened for writing, this copy lets other threads run.
        with rasterio.MemoryFile() as file:
            rasterio.shutil.copy(
                raster, file.name, driver="COG", compress="deflate", level=1, predictor="yes", **tiling
            )
            path.write_bytes(file.read())  # GDAL does not always report a full disk


def _snug_tile(grid: Grid) -> int:
    """The side that leaves the least padding, which takes as long to compress as cells do."""
    return min(_TILE_SIDES, key=lambda side: math.ceil(grid.rows / side) * math.ceil(grid.columns / side) * side**2)
