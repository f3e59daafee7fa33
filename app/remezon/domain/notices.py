"""A reason or notice is a code with parameters; it becomes words only at the edge."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from remezon.domain.messages import ENGLISH


@dataclass(frozen=True)
class Notice:
    code: str
    params: Mapping[str, Any]
    file: str = ""

    def __str__(self) -> str:
        text = ENGLISH[self.code].format(**self.params)
        return f"{self.file}: {text}" if self.file else text

    def in_file(self, file: str) -> "Notice":
        return self if self.file else Notice(self.code, self.params, file)


def notice(code: str, /, **params: Any) -> Notice:
    return Notice(code, params)


def listing(names: list[str], most: int = 8) -> str:
    """Names for a message, cut short when there are many."""
    return ", ".join(names[:most]) + (f" (+{len(names) - most})" if len(names) > most else "")
