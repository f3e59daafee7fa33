"""Writes a map's folder so that a reader sees the old map or the new one, and a user's own files are never lost."""

import ctypes
import os
import secrets
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

import orjson

from remezon.domain.documents import Json
from remezon.domain.errors import RemezonError
from remezon.domain.notices import listing, notice
from remezon.mapping.result import MapResult
from remezon.products.catalogue import Product
from remezon.products.summary import described, summary_of
from remezon.products.writing import Writer, write_each
from remezon.readers.map_folder import SUMMARY_FILE, files_of_map
from remezon.runtime.cores import Progress, meanwhile, one_blas_thread, silent

_AT_FDCWD, _RENAME_EXCHANGE = -100, 2


def write_map(
    result: MapResult,
    out: Path,
    products: Mapping[str, Product],
    progress: Progress = silent,
    write: Writer = write_each,
) -> Json:
    """Returns the summary that was written."""
    with staged(out) as folder, one_blas_thread():
        lacking = [name for name, product in products.items() if not product.can_be_made_of(result)]
        notices = [notice("product_needs_origin", product=name) for name in lacking]
        wanted = {name: product for name, product in products.items() if name not in lacking}
        # Compressing grids leaves Python free for the summary. Another writer needs the result to hold still.
        summed_up = meanwhile(lambda: summary_of(result)) if write is write_each else lambda: summary_of(result)
        notices += write(result, folder, wanted, progress)
        summary = summed_up()
        summary["notices"] += map(described, notices)
        summary["files"] = sorted([SUMMARY_FILE, *(path.name for path in folder.iterdir())])
        (folder / SUMMARY_FILE).write_bytes(json_bytes(summary))
    return summary


def write_file(path: Path, content: bytes) -> None:
    """Whole or not at all."""
    part = path.with_name(f".{path.name}-{secrets.token_hex(4)}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        part.write_bytes(content)
        part.replace(path)
    except OSError as error:
        with suppress(OSError):
            part.unlink()
        raise RemezonError(notice("cannot_write", cause=error.strerror).in_file(str(path))) from error


def json_bytes(document: object) -> bytes:
    options = orjson.OPT_INDENT_2 | orjson.OPT_SERIALIZE_NUMPY | orjson.OPT_APPEND_NEWLINE
    try:
        return orjson.dumps(document, option=options)
    except orjson.JSONEncodeError:
        return orjson.dumps(_encodable(document), option=options)


def _encodable(value: object) -> object:
    """A file's name may hold bytes that are not UTF-8."""
    if isinstance(value, dict):
        return {key: _encodable(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_encodable(item) for item in value]
    return value.encode(errors="surrogateescape").decode(errors="replace") if isinstance(value, str) else value


@contextmanager
def staged(out: Path) -> Iterator[Path]:
    staging = None
    try:
        target = out.resolve()
        target.parent.mkdir(parents=True, exist_ok=True)
        ours = files_of_map(target)
        theirs = {path.name for path in target.iterdir()} - ours if target.exists() else set()
        # A folder that holds other files, or that cannot be renamed, is updated file by file instead.
        fixed = target.exists() and (target.is_mount() or target == Path.cwd() or not os.access(target.parent, os.W_OK))
        in_place = fixed or bool(theirs)
        staging = (target if in_place else target.parent) / f".{target.name}-{secrets.token_hex(4)}.part"
        staging.mkdir()
        yield staging
        if in_place:
            _move_files(staging, target, ours, theirs)
        elif target.exists():
            shutil.copymode(target, staging)
            _exchange(staging, target)
        else:
            staging.rename(target)
    except OSError as error:
        raise RemezonError(notice("cannot_write", cause=error.strerror or error).in_file(str(out))) from error
    finally:
        if staging:
            shutil.rmtree(staging, ignore_errors=True)


def _move_files(staging: Path, target: Path, ours: set[str], theirs: set[str]) -> None:
    new = {path.name for path in staging.iterdir()}
    if clashes := sorted(new & theirs):
        raise RemezonError(notice("would_overwrite", files=listing(clashes)).in_file(str(target)))
    for name in sorted(new, key=lambda name: name == SUMMARY_FILE):
        (staging / name).replace(target / name)
    for name in ours - new:
        (target / name).unlink(missing_ok=True)


def _exchange(new: Path, old: Path) -> None:
    """In one step on Linux. Elsewhere the folder is absent for an instant, but never mixed."""
    swap = getattr(ctypes.CDLL(None), "renameat2", None) if os.name == "posix" else None
    if swap and swap(_AT_FDCWD, os.fsencode(new), _AT_FDCWD, os.fsencode(old), _RENAME_EXCHANGE) == 0:
        return
    aside = new.with_suffix(".old")
    old.rename(aside)
    try:
        new.rename(old)
    except OSError:
        aside.rename(old)
        raise
    aside.rename(new)
