import ast
import re
from pathlib import Path
from string import Formatter

import polib
import pytest

from remezon.domain.catalogue import FOLDER, LANGUAGES, catalogue_of, sentence
from remezon.domain.defects import Defect
from remezon.domain.notices import unknown_among

ROOT = Path(__file__).parents[2]
ENGLISH = catalogue_of("en").entries


def fields(forms):
    return {name for form in forms for _, name, _, _ in Formatter().parse(form) if name}


def codes_in(call):
    """Of `notice("code")` and of `Defect.CODE.found()`."""
    if getattr(call.func, "id", "") == "notice":
        return [part.value for part in ast.walk(call.args[0]) if isinstance(part, ast.Constant)]
    if getattr(call.func, "attr", "") == "found":
        names = (part.attr for part in ast.walk(call.func.value) if isinstance(part, ast.Attribute))
        return [name.lower() for name in names if name in Defect.__members__]
    return []


def test_every_notice_has_its_words_and_every_message_is_used():
    used = {"gaps_in_shaking", "shaking_lost"}  # chosen by a variable
    for path in [*(ROOT / "app").rglob("*.py"), *(ROOT / "workers").rglob("*.py")]:
        for call in (node for node in ast.walk(ast.parse(path.read_text())) if isinstance(node, ast.Call)):
            for code in codes_in(call):
                used.add(code)
                assert fields(ENGLISH["notice", code]) <= {keyword.arg for keyword in call.keywords}, (path, code)
    assert {key for context, key in ENGLISH if context == "notice"} - used == set()


@pytest.mark.parametrize("language", [each for each in LANGUAGES if each != "en"])
def test_every_sentence_is_translated_with_the_same_fields(language):
    own = {(each.msgctxt, each.msgid) for each in polib.pofile(str(FOLDER / f"{language}.po")).translated_entries()}
    assert own == set(ENGLISH)
    for key, forms in catalogue_of(language).entries.items():
        assert fields(forms) == fields(ENGLISH[key]), key


def test_plurals_are_real():
    assert [sentence("es", "report", "used", {"count": count})[:8] for count in (1, 2)] == ["1 usada,", "2 usadas"]
    assert [sentence(each, "report", "used", {"count": 0})[:8] for each in ("es", "pt")] == ["0 usadas", "0 usada,"]
    for language in LANGUAGES:
        assert not [forms for forms in catalogue_of(language).entries.values() if re.search(r"\w\(e?s\)", forms[0])]


def test_no_sentence_says_that_a_danger_is_absent():
    none = "sin|no hay|ning[uú]n|no|sem|não há|nenhum"
    all_clear = rf"\b({none}) (tsunami|peligro|perigo|riesgo|risco|da[ñn]os?|danger|risk|damage)\b"
    for language in LANGUAGES:
        said = [form for forms in catalogue_of(language).entries.values() for form in forms]
        assert [each for each in said if re.search(all_clear, each, re.IGNORECASE)] == []


@pytest.mark.parametrize(("typed", "meant"), [("Surco", "Santiago de Surco"), ("Cercado de Lima", "Lima")])
def test_a_name_with_a_word_more_or_less_is_nearer_than_one_that_is_spelt_alike(typed, meant):
    known = ["Surquillo", "Santiago de Surco", "Magdalena del Mar", "Lima"]
    assert unknown_among(typed, known).params["nearest"] == meant
