"""Finds the files in folders and archives. Archives are read in memory, so no member's name reaches the disk."""

import bz2
import gzip
import io
import lzma
import os
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import IO, Any

from remezon.domain import limits
from remezon.domain.clutter import SHAKEMAP_OWN, is_clutter
from remezon.domain.errors import RemezonError
from remezon.domain.notices import Notice, notice
from remezon.readers.map_folder import files_of_map
from remezon.readers.source import Source

_COMPRESSIONS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    b"\x1f\x8b\x08": gzip.open,
    **{b"BZh%d1AY" % level: bz2.open for level in range(1, 10)},
    b"\xfd7zXZ\x00": lzma.open,
}
_ARCHIVE_FAULTS = (OSError, EOFError, ValueError, RuntimeError, zipfile.BadZipFile, tarfile.TarError, zlib.error)


def list_files(paths: Iterable[Path]) -> list[Path]:
    """Each file once, in a fixed order. Hidden files, and earlier maps inside a folder, are passed over."""
    found: dict[str, Path] = {}
    visited: set[str] = set()

    def visit(path: Path) -> None:
        real = os.path.realpath(path)
        if not path.is_dir():
            found.setdefault(real, path)
        elif real not in visited:
            visited.add(real)
            try:
                children = sorted(path.iterdir())
            except OSError:
                found[real] = path  # reported when it is opened
                return
            products = files_of_map(path)
            if (path / "event.xml").exists():
                products |= {child.name for child in children if SHAKEMAP_OWN.fullmatch(child.name)}
            for child in children:
                if not is_clutter(child.name) and child.name not in products:
                    visit(child)

    for path in paths:
        visit(path)
    return list(found.values())


def sources_in(path: Path) -> Iterator[Source | Notice]:
    """The file, or the files inside it; and a notice for each that cannot be had."""
    if not path.is_file() and not path.is_dir():
        yield notice("no_such_file").in_file(str(path))
        return
    try:
        with path.open("rb") as stream:
            yield from _Expansion().unpack(str(path), stream, path.stat().st_size, 0)
    except OSError as error:
        yield notice("cannot_open", cause=error.strerror).in_file(str(path))
    except RemezonError as error:
        yield error.notice.in_file(str(path))


def members_of(name: str, content: bytes) -> Iterator[Source | Notice]:
    """As `sources_in`, for a file in memory."""
    try:
        yield from _Expansion().unpack(name, io.BytesIO(content), len(content), 0)
    except RemezonError as error:
        yield error.notice.in_file(name)


class _Expansion:
    """Counts what one file on disk expands to."""

    def __init__(self) -> None:
        self.bytes = 0
        self.members = 0

    def charge(self, size: int, members: int) -> None:
        self.bytes += size
        self.members += members
        limits.require_within(self.bytes, limits.ARCHIVE_BYTES, "bytes in an archive, once expanded")
        limits.require_within(self.members, limits.ARCHIVE_MEMBERS, "files in an archive")

    def unpack(self, name: str, stream: IO[bytes], size: int | None, depth: int) -> Iterator[Source | Notice]:
        """`size` is None while a stream is being decompressed."""
        try:
            head = stream.read(512)
            stream.seek(0)
            opener = next((opener for magic, opener in _COMPRESSIONS.items() if head.startswith(magic)), None)
            is_tar, is_zip = head[257:262] == b"ustar", head.startswith((b"PK\x03\x04", b"PK\x05\x06"))
            if (opener or is_tar or is_zip) and depth > limits.ARCHIVE_DEPTH:
                yield notice("archive_too_deep", limit=limits.ARCHIVE_DEPTH).in_file(name)
            elif opener:
                yield from self.unpack(name, opener(stream), None, depth + 1)
            elif is_tar:
                yield from self._tar(name, stream, depth)
            elif is_zip and depth == 0:
                yield from self._zip(name, stream, depth)
            elif (content := self._read(stream, size)) is None:
                yield notice("file_too_large", limit_mb=limits.FILE_BYTES // limits.MB).in_file(name)
            elif is_zip:
                yield from self._zip(name, io.BytesIO(content), depth)
            else:
                yield Source(name, content)
        except (*_ARCHIVE_FAULTS, lzma.LZMAError) as error:
            yield notice("damaged", format="archive" if depth or size is None else "file", cause=error).in_file(name)

    def _read(self, stream: IO[bytes], size: int | None) -> bytes | None:
        if size is not None:
            return stream.read(size) if size <= limits.FILE_BYTES else None
        content = io.BytesIO()
        while piece := stream.read(limits.MB):
            self.charge(len(piece), 0)
            if content.tell() + len(piece) > limits.FILE_BYTES:
                return None
            content.write(piece)
        return content.getvalue()

    def _tar(self, name: str, stream: IO[bytes], depth: int) -> Iterator[Source | Notice]:
        with tarfile.open(fileobj=stream, mode="r:") as archive:
            for member in archive:
                self.charge(member.size, 1)
                if member.isfile() and not is_clutter(member.name) and (inner := archive.extractfile(member)):
                    yield from self.unpack(f"{name}/{member.name}", inner, member.size, depth + 1)

    def _zip(self, name: str, stream: IO[bytes], depth: int) -> Iterator[Source | Notice]:
        with zipfile.ZipFile(stream) as archive:
            members = sorted(archive.infolist(), key=lambda member: member.filename)
            self.charge(sum(member.file_size for member in members), len(members))
            if {"xl/workbook.xml", "META-INF/manifest.xml"} & set(archive.namelist()):  # a spreadsheet is one file
                stream.seek(0)
                yield Source(name, stream.read(limits.FILE_BYTES))
                return
            for member in members:
                if member.is_dir() or is_clutter(member.filename):
                    continue
                inner_name = f"{name}/{member.filename}"
                try:
                    inner = archive.open(member)
                except _ARCHIVE_FAULTS as error:  # encrypted, or compressed in a way that Python lacks
                    yield notice("damaged", format="archive", cause=error).in_file(inner_name)
                    continue
                with inner:
                    yield from self.unpack(inner_name, inner, member.file_size, depth + 1)
