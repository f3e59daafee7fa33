"""Peaks to grids, beside ShakeMap: python -m benchmarks.grids SHAKEMAP_PYTHON

SHAKEMAP_PYTHON is the interpreter of an environment of its own that has `shakemap-modules[all]==1.1.18`.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import remezon
from benchmarks.cases import DATA
from benchmarks.timing import best_seconds, memory_of, report

MEXICO_CITY = [-99.4, 19.0, -98.85, 19.55]


def inputs_of(name: str) -> list[str]:
    return [str(DATA / "earthquakes" / name / file) for file in ("stations.csv", "event.xml")]


def main(python: str, work: Path) -> bool:
    (region := work / "region.toml").write_text(f'name = "Mexico City"\nbounds = {MEXICO_CITY}\n')

    def ours() -> None:
        summary = remezon.make_map(inputs_of("puebla-2017"), region=region).write(work / "map", ["geotiff"])
        assert len(summary["maxima"]["mapped"]) == 6

    case = [DATA / "earthquakes" / "puebla-2017", "subduction_slab_nshmp2023", *map(str, MEXICO_CITY)]
    peer = subprocess.run(
        [python, DATA.parent / "peers/shakemap_peer.py", "time", *case], capture_output=True, check=True
    )
    seconds = best_seconds({"remezon": ours}, 3) | {"ShakeMap": json.loads(peer.stdout.splitlines()[-1])["best_of_3_s"]}
    fast = report("136 stations to six grids of Mexico City", seconds, "ShakeMap", 20)
    memory_mb = memory_of(f"remezon.make_map({inputs_of('tohoku-2011')}).write({str(work / 'tohoku')!r})")
    print(f"Tohoku, 1,117 stations, every product: peak memory {memory_mb:.0f} MB; target 2000")
    return fast and memory_mb < 2000


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as folder:
        sys.exit(not main(sys.argv[1], Path(folder)))
