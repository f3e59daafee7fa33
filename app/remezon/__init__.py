"""Remezón: near-real-time shake maps for cities.

The names in `__all__` are the public interface. Everything in the subpackages is private.
"""

from typing import TYPE_CHECKING, Any

from remezon.domain.errors import RemezonError
from remezon.version import __version__

if TYPE_CHECKING:
    from remezon.library import ShakeMap, Table, hv_ratios, make_map, measure_peaks

__all__ = ["RemezonError", "ShakeMap", "Table", "__version__", "hv_ratios", "make_map", "measure_peaks"]


def __getattr__(name: str) -> Any:
    # The library loads on first use, so that `remezon --help` imports nothing heavy.
    if name in __all__:
        from remezon import library

        return getattr(library, name)
    raise AttributeError(f"module 'remezon' has no attribute {name!r}")
