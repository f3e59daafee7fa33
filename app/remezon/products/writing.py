"""Makes a map's products, one after another. A fault in one that is not essential is a notice."""

from collections.abc import Callable, Mapping
from pathlib import Path

from remezon.domain.notices import Notice, notice
from remezon.mapping.result import MapResult
from remezon.products.catalogue import Product
from remezon.runtime.cores import Progress

Writer = Callable[[MapResult, Path, Mapping[str, Product], Progress], list[Notice]]


def write_each(result: MapResult, folder: Path, products: Mapping[str, Product], progress: Progress) -> list[Notice]:
    notices = []
    for done, (name, product) in enumerate(products.items()):
        progress(f"writing {name}", done, len(products))
        before = set(folder.iterdir())
        try:
            product.write(result, folder)
        except Exception as error:
            if product.essential or isinstance(error, OSError):
                raise
            for partial in set(folder.iterdir()) - before:
                partial.unlink()
            notices.append(notice("product_failed", product=name, cause=repr(error)))
    return notices
