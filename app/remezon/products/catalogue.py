"""The products by name. summary.json and stations.csv are always written."""

from collections.abc import Iterable
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from remezon.domain.errors import RemezonError
from remezon.domain.notices import notice

if TYPE_CHECKING:
    from remezon.mapping.result import MapResult


class Product(NamedTuple):
    writer: str  # named, not imported, so that a product that was not asked for costs nothing
    needs_grid: bool
    essential: bool = True  # a fault in the others is reported, and the map is written without them

    def write(self, result: "MapResult", folder: Path) -> None:
        module, function = self.writer.split(".")
        getattr(import_module(f"remezon.products.{module}"), function)(result, folder)


PRODUCTS = {
    "stations": Product("tables.write_stations", needs_grid=False),
    "sites": Product("tables.write_sites", needs_grid=False),
    "geotiff": Product("geotiff.write", needs_grid=True),
    "geojson": Product("geojson.write", needs_grid=True),
    "contours": Product("contours.write", needs_grid=True, essential=False),
    "pictures": Product("picture.write", needs_grid=True, essential=False),
    "diagnostics": Product("diagnostics.write", needs_grid=False, essential=False),
}


def products_named(names: Iterable[str] | None) -> dict[str, Product]:
    wanted = set(PRODUCTS if names is None else names) - {"summary"}
    if unknown := sorted(wanted - set(PRODUCTS)):
        raise RemezonError(notice("unknown_choice", what="product", name=unknown[0], known=", ".join(PRODUCTS)))
    return {name: product for name, product in PRODUCTS.items() if name in wanted or name == "stations"}
