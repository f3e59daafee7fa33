"""The one door for files. Their bytes are stored and their row committed before anything is acknowledged."""

import hashlib
import re
import time
from collections.abc import Sequence
from pathlib import PurePosixPath
from typing import Any, NamedTuple

import sqlalchemy as sa

from remezon.store import jobs
from remezon.store.database import Connection
from remezon.store.service import Service
from remezon.store.tables import files, records


class Accepted(NamedTuple):
    id: int
    new: bool


def raw_key(sha256: str) -> str:
    return f"raw/{sha256[:2]}/{sha256}"


def clean_name(name: str) -> str:
    return re.sub(r"[\x00-\x1f\ud800-\udfff]", "?", name)[-500:] or "file"


def accept(service: Service, named: Sequence[tuple[str, bytes]], source: str, **columns: Any) -> list[Accepted]:
    """The same bytes under the same name are the file that is already there."""
    now, rows, results = time.time(), [], []
    for name, content in named:
        path, sha256 = PurePosixPath(clean_name(name)), hashlib.sha256(content).hexdigest()
        service.storage.put(raw_key(sha256), content)
        folder = "" if path.parent == PurePosixPath() else str(path.parent)
        rows.append({"sha256": sha256, "name": str(path), "folder": folder, "size": len(content)})
    with service.writing() as connection:
        earlier = sa.select(files).where(files.c.sha256.in_([row["sha256"] for row in rows]), files.c.state != "spent")
        same = (
            files.c[key] == columns.get(key, default)
            for key, default in (("take", ""), ("growing", False), ("units", ""))
        )
        known = {(row.sha256, PurePosixPath(row.name).name): row.id for row in connection.execute(earlier.where(*same))}
        for row in rows:
            new = (key := (row["sha256"], PurePosixPath(str(row["name"])).name)) not in known
            if new:
                values = row | {"source": source, "arrived_s": now} | columns
                known[key] = connection.scalar(files.insert().returning(files.c.id), values)
            results.append(Accepted(known[key], new))
        jobs.request(
            connection,
            "read",
            [each.id for each in results if each.new],
            columns.get("arrived_s", now),
            source == "seedlink",
        )
    return results


def retry(connection: Connection, file_id: int, units: str | None) -> None:
    """Reads a file again, and measures its records again."""
    values = {"state": "waiting"} | ({} if units is None else {"units": units})
    connection.execute(files.update().where(files.c.id == file_id).values(values))
    jobs.request(connection, "read", [file_id])


def close_stale_records(connection: Connection, idle_s: float) -> None:
    """A live record that nothing has added to for so long is all that there will be."""
    stale = records.update().where(records.c.growing, records.c.arrived_s < time.time() - idle_s).values(growing=False)
    jobs.request(connection, "measure", connection.scalars(stale.returning(records.c.id)).all(), fresh=True)
