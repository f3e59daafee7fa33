"""A reason or notice is a code with parameters; it becomes words only at the edge."""

import difflib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from remezon.domain.catalogue import sentence


@dataclass(frozen=True)
class Notice:
    code: str
    params: Mapping[str, Any]
    file: str = ""

    def __str__(self) -> str:
        return self.text("en")

    def text(self, language: str) -> str:
        params = {k: v.text(language) if isinstance(v, Notice) else v for k, v in self.params.items()}
        text = sentence(language, "notice", self.code, params)
        return f"{self.file}: {text}" if self.file else text

    @property
    def lost_input(self) -> bool:
        """Some or all of a file could not be read."""
        return bool(self.file) and self.code not in ("code_page_inferred", "macroseismic_unused")

    def in_file(self, file: str) -> "Notice":
        return self if self.file else Notice(self.code, self.params, file)


def notice(code: str, /, **params: object) -> Notice:
    return Notice(code, params)


def listing(names: list[str], most: int = 8) -> str:
    """Names for a message, cut short when there are many."""
    return ", ".join(names[:most]) + (f" (+{len(names) - most})" if len(names) > most else "")


def unknown_among(key: str, known: Iterable[str], likeness: float = 0.5) -> Notice:
    """Names the nearest right one, if any is near."""
    by_case = {name.casefold(): name for name in known}
    words = set(key.casefold().split())
    # People drop a name's words, or add some, more often than they misspell it.
    in_part = [name for name in by_case if words and (words <= set(name.split()) or words > set(name.split()))]
    if near := difflib.get_close_matches(key.casefold(), in_part or by_case, 1, 0.0 if in_part else likeness):
        return notice("nearly_setting", key=key, nearest=by_case[near[0]], known=listing(list(by_case.values()), 30))
    return notice("unknown_setting", key=key, known=listing(list(by_case.values()), 30))
