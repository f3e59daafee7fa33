"""Writes what the page's types are generated from: the OpenAPI document, and the keys of the page's words."""

import json
import tempfile
from pathlib import Path

from remezon.api.app import create_app
from remezon.domain.catalogue import FALLBACK, catalogue_of
from remezon.settings import Settings
from remezon.store.service import Service

(folder := Path(__file__).parent / "src/generated").mkdir(exist_ok=True)
with tempfile.TemporaryDirectory() as scratch:
    document = create_app(Service(Settings(data=Path(scratch), felt=True))).openapi()
(folder / "openapi.json").write_text(json.dumps(document))
keys = (json.dumps(key) for context, key in catalogue_of(FALLBACK).entries if context == "page")
(folder / "words.d.ts").write_text(f"export type Word = {' | '.join(keys)};\n")
