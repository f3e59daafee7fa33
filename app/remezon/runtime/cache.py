"""A writable folder for what can be computed again."""

import getpass
import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

T = TypeVar("T", bound=np.generic)


@cache
def cache_folder() -> Path | None:
    """The first candidate that only this user can write to, since compiled code is loaded from it."""
    for folder in _candidates():
        with suppress(OSError):
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            stat = folder.stat()
            private = not hasattr(os, "getuid") or (stat.st_uid == os.getuid() and not stat.st_mode & 0o002)
            if private:
                tempfile.TemporaryFile(dir=folder).close()
                return folder
    return None


def _candidates() -> Iterator[Path]:
    if chosen := os.environ.get("REMEZON_CACHE_DIR"):
        yield Path(chosen)
    with suppress(RuntimeError):  # a service account may have no home
        yield Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "remezon"
    user = os.getuid() if hasattr(os, "getuid") else getpass.getuser()
    yield Path(tempfile.gettempdir()) / f"remezon-{user}"


def cached_array(name: str, build: Callable[[], NDArray[T]]) -> NDArray[T]:
    """`build()`, kept on disk under `name`. A cache that is missing or damaged only costs time."""
    folder = cache_folder()
    if folder is None:
        return build()
    path = folder / f"{name}.npy"
    with suppress(OSError, ValueError, EOFError):
        return np.load(path, mmap_mode="r")
    array = build()
    with suppress(OSError):
        with tempfile.NamedTemporaryFile(dir=folder, suffix=".part", delete=False) as part:
            np.save(part, array)
        Path(part.name).replace(path)
    return array
