"""Recognises a folder that holds one of our maps."""

from pathlib import Path

import orjson

SUMMARY_FILE = "summary.json"


def files_of_map(folder: Path) -> set[str]:
    """The names of the files that an earlier map wrote there; none if it holds no map."""
    try:
        summary = orjson.loads((folder / SUMMARY_FILE).read_bytes())
        if summary["provenance"]["software"] == "remezon":
            return {name for name in summary["files"] if Path(name).name == name}
    except (OSError, ValueError, LookupError, TypeError):
        pass
    return set()
