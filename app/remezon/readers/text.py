"""Bytes to text, in the one place where encodings and typography are dealt with."""

import codecs
import re
import unicodedata

_BYTE_ORDER_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_CONTROL_BYTES = bytes([*range(9), 11, *range(14, 26), *range(28, 32)])
_PRINTABLE_ASCII = bytes([9, 10, *range(32, 127)])
_INVISIBLE = re.compile(r"\x1b\[[0-9;]*[A-Za-z]|[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u200b\ufeff]")
_CODE_FENCE = re.compile(r"^```\w*[ \t]*$", re.MULTILINE)
_SAMPLE_BYTES = 65_536


def _stray_bytes_as_western(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return bytes(error.object[error.start : error.end]).decode("cp1252", "replace"), error.end


codecs.register_error("remezon-western", _stray_bytes_as_western)


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:200]
    for zeros, letters, encoding in ((head[1::2], head[::2], "utf-16-le"), (head[::2], head[1::2], "utf-16-be")):
        if len(head) > 20 and zeros.count(0) > 0.9 * len(zeros) and letters == letters.translate(None, _CONTROL_BYTES):
            return encoding
    return None


def looks_like_text(content: bytes) -> bool:
    head = content[:4096].rstrip(b"\0") if len(content) <= 4096 else content[:4096]
    controls = len(head) - len(head.translate(None, _CONTROL_BYTES))
    return _marked_encoding(content) is not None or controls <= 2 + len(head) // 100


def decode(content: bytes) -> tuple[str, str | None]:
    """The text, with plain line ends and no control codes, and the code page if one had to be inferred."""
    inferred = None
    if encoding := _marked_encoding(content):
        text = content.decode(encoding, "replace")
    else:
        try:
            text = content.decode("utf-8")
        except UnicodeDecodeError:
            inferred = _code_page(content[:_SAMPLE_BYTES])
            text = content.decode("utf-8" if inferred == "cp1252" else inferred, "remezon-western")
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    if text.encode(errors="replace").translate(None, _PRINTABLE_ASCII):  # a quick way past most records
        text = _INVISIBLE.sub("", text)
    if "```" in text:
        text = _CODE_FENCE.sub("", text)
    if not text.isascii():
        text = unicodedata.normalize("NFC", text).replace("\xa0", " ").replace("\u202f", " ")
    return text, inferred


def _code_page(sample: bytes) -> str:
    if declared := re.match(rb"<\?xml[^>]*encoding=['\"]([\w-]+)", sample):
        try:
            if (name := codecs.lookup(declared[1].decode()).name).startswith(("iso", "cp", "shift", "euc", "gb")):
                return name
        except LookupError:
            pass
    # Western accents stand alone among ASCII letters; other scripts come in runs.
    if not re.search(rb"[\x80-\xff]{4}", sample):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=["cp1251", "gb18030", "cp932", "cp949", "cp1253", "cp1256"]).best()
    return best.encoding if best else "cp1252"


def folded(text: str) -> str:
    """Lower case, without accents and with single spaces: the form in which headers are compared."""
    letters = (letter for letter in unicodedata.normalize("NFKD", text) if not unicodedata.combining(letter))
    return " ".join("".join(letters).lower().split())
