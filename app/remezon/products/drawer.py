"""A second process for the command's pictures, since drawing holds Python's lock.

It starts before the map is made, and loads Matplotlib on a core that would be idle. Whatever it fails to draw, the
command draws itself, and reports any fault.
"""

import gc
import multiprocessing
import os
import pickle
import shutil
import sys
import tempfile
import warnings
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager, suppress
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from remezon.domain.notices import Notice
from remezon.mapping.result import MapResult
from remezon.motion.conditioning import peak_of
from remezon.products.catalogue import PRODUCTS, Product
from remezon.products.writing import Writer, write_each
from remezon.runtime.cores import Progress, core_count, one_blas_thread

_DRAWN = ("pictures", "report", "diagnostics")
_SPARE = ("tiles", "kmz", "contours", "shakemap")
_LONGEST_DRAWING_S = 120.0


class _Drawer:
    def __init__(self, names: Collection[str]) -> None:
        self._names, self._parcel = names, tempfile.TemporaryFile()  # noqa: SIM115  # until `close`
        theirs, self._orders = multiprocessing.Pipe(duplex=False)
        self._process = multiprocessing.get_context("fork").Process(target=self._serve, args=(theirs,))
        gc.freeze()  # or a search for cycles would touch every object, and so copy its page
        with warnings.catch_warnings(action="ignore"), theirs:  # our threads are at rest
            self._process.start()

    def write_each(
        self, result: MapResult, folder: Path, products: Mapping[str, Product], progress: Progress
    ) -> list[Notice]:
        """The pictures there, the others here, and a few small ones by whichever is free first."""
        drawn = [name for name in _DRAWN if name in products]
        spare = [name for name in _SPARE if name in products]
        (own := folder / ".drawn").mkdir()
        gc.freeze()  # what has been loaded stays until the command ends
        try:
            with suppress(Exception), self._orders:
                _Packer(self._parcel, pickle.HIGHEST_PROTOCOL).dump(result)
                self._parcel.flush()
                self._orders.send((own, drawn + spare))
            here = {name: product for name, product in products.items() if name not in drawn + spare}
            notices = write_each(result, folder, here, progress)
            for name in _claimed(reversed(spare), own):
                here[name] = products[name]
                notices += write_each(result, folder, {name: products[name]}, progress)
            self._process.join(_LONGEST_DRAWING_S)
        finally:
            self.close()
        if self._process.exitcode == 0:
            for path in list(own.glob("[!.]*")):
                path.rename(folder / path.name)
        else:
            notices += write_each(result, folder, {n: p for n, p in products.items() if n not in here}, progress)
        shutil.rmtree(own)
        return notices

    def close(self) -> None:
        self._process.kill()
        self._process.join()
        self._orders.close()
        with suppress(OSError):  # a full disk
            self._parcel.close()

    def _serve(self, orders: Connection) -> None:
        status = 1
        try:
            gc.disable()  # it lives for seconds
            self._orders.close()  # or it would wait for ever on a command that was killed
            for name in self._names:
                PRODUCTS[name].loaded()
            peak_of(np.zeros(1))  # loads the compiler
            folder, names = orders.recv()
            self._parcel.seek(0)
            result = pickle.load(self._parcel)  # our own
            with one_blas_thread():
                for name in _claimed(names, folder):
                    PRODUCTS[name].write(result, folder)
            status = 0
        finally:
            os._exit(status)


def _claimed(names: Iterable[str], folder: Path) -> Iterator[str]:
    """Each that the other process has not begun, when its turn comes."""
    for name in names:
        try:
            (folder / f".{name}").touch(exist_ok=False)
        except FileExistsError:
            continue
        yield name


class _Packer(pickle.Pickler):
    def reducer_override(self, value: object) -> Any:
        """What is only kept to save time stays behind."""
        return (WeakKeyDictionary, ()) if isinstance(value, WeakKeyDictionary) else NotImplemented


@contextmanager
def writer_for(products: Collection[str]) -> Iterator[Writer]:
    """For a process that has no other work. It does without a drawer where one would not help, or cannot start."""
    names, writer = [name for name in _DRAWN if name in products], write_each
    with ExitStack() as stack:
        if names and core_count() > 1 and sys.platform == "linux":
            with suppress(OSError):
                writer = stack.enter_context(closing(_Drawer(names))).write_each
        yield writer
