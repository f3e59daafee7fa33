import ast
import re
from pathlib import Path
from string import Formatter

from remezon.domain.messages import ENGLISH
from remezon.domain.messages_es import SPANISH

ROOT = Path(__file__).parents[2]


def fields(template):
    return {name for _, name, _, _ in Formatter().parse(template) if name}


def test_every_notice_has_its_words_and_every_message_is_used():
    used = set()
    for path in [*(ROOT / "app").rglob("*.py"), *(ROOT / "workers").rglob("*.py")]:
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "notice":
                for code in (part.value for part in ast.walk(node.args[0]) if isinstance(part, ast.Constant)):
                    used.add(code)
                    assert fields(ENGLISH[code]) == {keyword.arg for keyword in node.keywords}, (path, code)
    assert used == set(ENGLISH)


def test_every_message_has_spanish_with_the_same_fields():
    def fields(catalogue):
        return {code: set(re.findall(r"{[^}]*}", text)) for code, text in catalogue.items()}

    assert fields(SPANISH) == fields(ENGLISH)
