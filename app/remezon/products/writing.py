"""Makes a map's products, one after another or on several cores. A fault in one that is not essential is a notice."""

import gc
import multiprocessing
import os
import shutil
import warnings
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from remezon.domain.notices import Notice, notice
from remezon.impact.assessment import assessment_of
from remezon.mapping.result import MapResult
from remezon.products.catalogue import Product
from remezon.runtime.cores import Progress, core_count, silent

FEW_PRODUCTS, _LONGEST_DRAWING_S = 5, 120.0
_DRAWN = (("pictures", "report", "diagnostics"), ("geopackage", "tiles"), ("shakemap", "kmz", "contours"))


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


def write_on_all_cores(
    result: MapResult, folder: Path, products: Mapping[str, Product], progress: Progress
) -> list[Notice]:
    """Drawing holds Python's lock, so the pictures are drawn by copies of this process, each in a folder of its own."""
    groups = [[name for name in group if name in products] for group in _DRAWN[: core_count() - 1]]
    if result.field:
        assessment_of(result)  # once, for them all
    gc.freeze()  # or a search for cycles would touch every object, and so copy its page
    apart, context = [], multiprocessing.get_context("fork")
    try:
        for names in filter(None, groups):
            (own := folder / f".{names[0]}").mkdir()
            child = context.Process(target=_write_or_fail, args=(result, own, {name: products[name] for name in names}))
            with warnings.catch_warnings(action="ignore"):  # our threads are at rest
                child.start()
            apart.append((child, own, names))
        left = {name: product for name, product in products.items() if not any(name in names for names in groups)}
        notices = write_each(result, folder, left, progress)
        for child, own, names in apart:
            child.join(_LONGEST_DRAWING_S)
            if child.exitcode == 0:
                for path in list(own.iterdir()):
                    path.rename(folder / path.name)
            child.kill()
            shutil.rmtree(own)
            if child.exitcode != 0:  # here the fault is reported
                notices += write_each(result, folder, {name: products[name] for name in names}, progress)
    finally:
        for child, _, _ in apart:
            child.kill()
    return notices


def _write_or_fail(result: MapResult, folder: Path, products: Mapping[str, Product]) -> None:
    gc.disable()  # it lives for seconds
    with suppress(Exception):
        os._exit(len(write_each(result, folder, products, silent)))
    os._exit(1)
