"""Every sentence that a person reads, from `locales/`: one gettext file for each language."""

import gettext
import re
from collections.abc import Callable, Mapping
from functools import cache
from pathlib import Path
from typing import Literal, NamedTuple

FOLDER, FALLBACK = Path(__file__).parents[1] / "locales", "en"
LANGUAGES = tuple(sorted(path.stem for path in FOLDER.glob("*.po")))
Context = Literal["notice", "report", "alert", "page", "questionnaire", "field"]


class Catalogue(NamedTuple):
    entries: dict[tuple[str, str], list[str]]  # by context and key: the text, or each of its plural forms
    form_of: Callable[[int], int]
    unreviewed: bool  # no native speaker has read it


@cache
def catalogue_of(language: str) -> Catalogue:
    """What a language lacks is said in English."""
    import polib

    file = polib.pofile(str(FOLDER / f"{language}.po"))
    entries = {} if language == FALLBACK else dict(catalogue_of(FALLBACK).entries)
    for entry in file.translated_entries():
        entries[entry.msgctxt or "", entry.msgid] = list(entry.msgstr_plural.values()) or [entry.msgstr]
    rule = re.search(r"plural=([^;]+)", file.metadata.get("Plural-Forms", ""))
    return Catalogue(entries, gettext.c2py(rule[1] if rule else "n != 1"), "X-Unreviewed" in file.metadata)


def sentence(language: str, context: Context, key: str, params: Mapping[str, object]) -> str:
    """The parameter `count` chooses the plural form."""
    entries, form_of, _ = catalogue_of(language if language in LANGUAGES else FALLBACK)
    forms, count = entries[context, key], params.get("count")
    form = form_of(count) if isinstance(count, int) else len(forms) - 1
    return forms[min(form, len(forms) - 1)].format(**params)


def words_in(language: str, context: Context = "report") -> Callable[..., str]:
    return lambda key, /, **params: sentence(language, context, key, params)
