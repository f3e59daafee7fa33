"""One file's bytes, with the views of them that formats share."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import orjson
from lxml import etree
from lxml.etree import _Element as Element

from remezon.domain import limits
from remezon.domain.errors import RemezonError
from remezon.domain.lazy import cached_property
from remezon.domain.notices import notice
from remezon.readers.text import decode, looks_like_text


@dataclass(frozen=True)
class Source:
    name: str
    content: bytes

    @classmethod
    def at(cls, path: Path) -> "Source":
        try:
            if not path.is_file():
                raise RemezonError(notice("no_such_file"))
            limits.require_within(path.stat().st_size, limits.FILE_BYTES, "bytes in a file")
            return cls(str(path), path.read_bytes())
        except OSError as error:
            raise RemezonError(notice("cannot_open", cause=error.strerror).in_file(str(path))) from error
        except RemezonError as error:
            raise RemezonError(error.notice.in_file(str(path))) from error

    @cached_property
    def _decoded(self) -> tuple[str, str | None]:
        if not looks_like_text(self.content):
            return "", None
        limits.require_within(len(self.content), limits.TEXT_BYTES, "bytes in a text file")
        return decode(self.content)

    @property
    def text(self) -> str:
        """Empty for a binary file."""
        return self._decoded[0]

    @property
    def inferred_code_page(self) -> str | None:
        return self._decoded[1]

    @property
    def stem(self) -> str:
        return Path(self.name).stem

    @property
    def head(self) -> str:
        return self.text[:8192].lstrip()

    @cached_property
    def json(self) -> Any:
        try:
            return orjson.loads(self.text)
        except orjson.JSONDecodeError as error:
            raise RemezonError(notice("damaged", format="JSON", cause=error)) from error

    @cached_property
    def xml(self) -> Element:
        """The root element, or None if this is not XML. Nothing is fetched, and no entity is expanded."""
        if not re.match(r"<[?!\w]", self.head):
            return None
        if "<!ENTITY" in self.text:
            raise RemezonError(notice("xml_entities"))
        parser = etree.XMLParser(resolve_entities=False, no_network=True, load_dtd=False, remove_comments=True)
        try:
            return etree.fromstring(re.sub(r"^<\?xml[^>]*\?>", "", self.text.lstrip()).encode(), parser)
        except etree.XMLSyntaxError as error:
            raise RemezonError(notice("damaged", format="XML", cause=error.msg)) from error

    @property
    def xml_tag(self) -> str:
        return "" if self.xml is None else etree.QName(self.xml).localname

    @property
    def vetted_xml(self) -> bytes:
        """The document without its DOCTYPE, which is safe to hand to another library's parser."""
        return etree.tostring(self.xml)
