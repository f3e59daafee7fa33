"""The files in a folder that are no input."""

import re
from pathlib import PurePosixPath

# What ShakeMap keeps beside its inputs: its settings and its results.
SHAKEMAP_OWN = re.compile(r"products|pdl|backup\d+|.*\.(conf|hdf|dtd)|(strec_results|history)\.json")
_SYSTEM_FILES = {"__MACOSX", "Thumbs.db", "desktop.ini"}


def is_clutter(name: str) -> bool:
    parts = (part for part in PurePosixPath(name).parts if part != "..")
    return any(part.startswith((".", "~$")) or part in _SYSTEM_FILES for part in parts)
