"""Every error as an RFC 9457 problem, with a code and with its words in each language."""

from collections.abc import Mapping, Sequence
from html import escape
from http import HTTPStatus
from typing import TypeVar

import orjson
import sqlalchemy as sa
from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import HTMLResponse
from pydantic import BaseModel, ConfigDict, Field
from starlette.exceptions import HTTPException

from remezon.api.faults import faults_in
from remezon.domain.catalogue import FALLBACK, LANGUAGES
from remezon.domain.documents import Json
from remezon.domain.errors import RemezonError
from remezon.domain.notices import Notice, notice
from remezon.store.service import log

T = TypeVar("T")
MEDIA_TYPE = "application/problem+json"
_GENERAL = {  # for an error that comes with no notice, such as the framework's own
    400: notice("http_bad_request"),
    401: notice("token_needed"),
    403: notice("http_forbidden"),
    404: notice("http_not_found"),
    405: notice("http_wrong_method"),
    409: notice("http_conflict"),
    413: notice("http_too_large"),
    422: notice("http_bad_request"),
    429: notice("http_too_many"),
    503: notice("http_unavailable"),
}


class Problem(BaseModel):
    """With a `detail_xx` for each language but English."""

    model_config = ConfigDict(extra="allow")
    type: str = "about:blank"
    title: str
    status: int
    code: str = Field(examples=["event_changed"])
    detail: str


RESPONSES: dict[int | str, Json] = {
    status: {"description": "A problem", "content": {MEDIA_TYPE: {"schema": Problem.model_json_schema()}}}
    for status in ("4XX", "503")
}


class RefusalError(HTTPException):
    """A notice with a status: `raise RefusalError(409, notice("…"))`. A plain RemezonError answers 422."""

    def __init__(self, status: int, why: Notice, headers: Mapping[str, str] | None = None) -> None:
        super().__init__(status, str(why), headers)
        self.notice = why


def found(row: T | None, missing: Notice | str) -> T:
    """`missing` is the notice for a 404, or else the English name of what was sought."""
    if row is not None:
        return row
    if isinstance(missing, Notice):
        raise RefusalError(404, missing)
    raise HTTPException(404, f"There is no such {missing}.")


def problem(status: int, detail: str, headers: Mapping[str, str] | None = None) -> Response:
    """Of English words. The other languages get a general sentence for the status."""
    general = _GENERAL.get(status, notice("service_fault") if status >= 500 else notice("http_bad_request"))
    return _reply(status, general.code, _in_each_language([general]) | {FALLBACK: detail}, headers)


def _in_each_language(notices: Sequence[Notice], between: str = "\n  ") -> dict[str, str]:
    return {language: between.join(each.text(language) for each in notices) for language in LANGUAGES}


def _reply(status: int, code: str, details: Mapping[str, str], headers: Mapping[str, str] | None = None) -> Response:
    body = {"type": "about:blank", "title": HTTPStatus(status).phrase, "status": status, "code": code}
    for language, text in details.items():
        body["detail" if language == FALLBACK else f"detail_{language}"] = text.encode(errors="replace").decode()
    return Response(orjson.dumps(body), status, headers, MEDIA_TYPE)


def _is_a_visit(request: Request) -> bool:
    return "text/html" in request.headers.get("accept", "") and "/api/" not in request.url.path


def _absent_page(why: Notice, request: Request) -> Response:
    """For a person who typed an address, in each language."""
    said = "".join(f'<p lang="{name}">{escape(text)}</p>' for name, text in _in_each_language([why]).items())
    head = '<meta name="viewport" content="width=device-width"><title>Remezón</title>'
    home = "../" * (request.url.path.count("/") - 1) or "./"
    return HTMLResponse(f'<!doctype html>{head}{said}<a href="{home}">Remezón</a>', 404)


def _answer(request: Request, error: Exception) -> Response:
    if isinstance(error, OSError | sa.exc.OperationalError | sa.exc.TimeoutError):
        log.warning("a request failed", extra={"fields": {"cause": repr(error)[:300]}})
        error = RefusalError(503, notice("storage_unavailable"), {"Retry-After": "2"})
    if isinstance(error, HTTPException) and error.status_code == 404 and _is_a_visit(request):
        return _absent_page(error.notice if isinstance(error, RefusalError) else _GENERAL[404], request)
    if isinstance(error, RefusalError):
        return _reply(error.status_code, error.notice.code, _in_each_language([error.notice]), error.headers)
    if isinstance(error, HTTPException):
        return problem(error.status_code, str(error.detail), error.headers)
    if isinstance(error, RequestValidationError):
        return _reply(422, "invalid_request", _in_each_language(faults_in(error.errors()), " "))
    if isinstance(error, RemezonError):
        return _reply(422, error.notice.code, _in_each_language([error.notice, *error.details]))
    return problem(500, str(notice("service_fault")))


def handle_errors(app: FastAPI) -> None:
    for kind in (
        HTTPException,
        RequestValidationError,
        RemezonError,
        OSError,
        sa.exc.OperationalError,
        sa.exc.TimeoutError,
        Exception,
    ):
        app.add_exception_handler(kind, _answer)
