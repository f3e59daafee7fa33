"""Raw files and maps, in a folder or in S3. A key is written once, whole."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Protocol


class Storage(Protocol):
    """Each method raises OSError when the storage cannot be reached or is full."""

    def put(self, key: str, content: bytes) -> None: ...

    def get(self, key: str) -> bytes | None: ...

    def keys(self, prefix: str) -> Iterator[str]: ...

    def delete(self, key: str) -> None:
        """The key, and all under it."""


class Folder:
    def __init__(self, root: Path) -> None:
        self._root = root

    def put(self, key: str, content: bytes) -> None:
        path = self._root / key
        path.parent.mkdir(parents=True, exist_ok=True)
        part = path.with_name(f".{secrets.token_hex(6)}.part")
        try:
            with part.open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            part.replace(path)
        finally:
            part.unlink(missing_ok=True)

    def get(self, key: str) -> bytes | None:
        try:
            return (self._root / key).read_bytes()
        except FileNotFoundError:
            return None

    def keys(self, prefix: str) -> Iterator[str]:
        found = (self._root / prefix).rglob("[!.]*")
        return (path.relative_to(self._root).as_posix() for path in found if path.is_file())

    def delete(self, key: str) -> None:
        if (path := self._root / key).is_dir():
            shutil.rmtree(path)
        else:
            path.unlink(missing_ok=True)


class Bucket:
    """Credentials and the endpoint come from the usual AWS_ variables."""

    def __init__(self, url: str) -> None:
        from datetime import timedelta

        from obstore.store import S3Store

        plain = os.environ.get("AWS_ENDPOINT_URL", "").startswith("http://")
        self._store = S3Store.from_url(
            url,
            client_options={"allow_http": plain},
            retry_config={"max_retries": 2, "retry_timeout": timedelta(seconds=10)},
        )

    @contextmanager
    def _faults(self) -> Iterator[None]:
        from obstore.exceptions import BaseError

        try:
            yield
        except BaseError as error:
            raise OSError(str(error).split("\n")[0]) from error

    def put(self, key: str, content: bytes) -> None:
        with self._faults():
            self._store.put(key, content)

    def get(self, key: str) -> bytes | None:
        with self._faults():
            try:
                return bytes(self._store.get(key).bytes())
            except FileNotFoundError:
                return None

    def keys(self, prefix: str) -> Iterator[str]:
        with self._faults():
            for page in self._store.list(prefix or None):
                yield from (entry["path"] for entry in page)

    def delete(self, key: str) -> None:
        with self._faults():
            self._store.delete([key, *self.keys(key)])
