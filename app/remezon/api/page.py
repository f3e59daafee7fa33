"""The operator's page, and what it needs to start."""

from functools import cache
from pathlib import Path as FilePath
from typing import Annotated, Literal

import orjson
from fastapi import APIRouter, Depends, Path, Request, Response
from starlette.concurrency import run_in_threadpool

from remezon.api import streets
from remezon.api.about_models import About, Holder
from remezon.api.access import COOKIE, Bearer, Shared, holder
from remezon.api.catalogue import Files
from remezon.api.felt import enabled
from remezon.api.maps import ANY_FILE
from remezon.api.problems import found
from remezon.api.replies import Blob
from remezon.domain.catalogue import LANGUAGES, Context, catalogue_of
from remezon.domain.documents import Json
from remezon.domain.measure import MMI, PGA, PGV, psa
from remezon.products.grids.site_picture import site_picture
from remezon.products.scales import AMPLIFICATION, UNCERTAINTY, scale_of, shades_of
from remezon.products.view import backdrop_of
from remezon.service.first_run import is_first_run
from remezon.sites.terms import Terms
from remezon.store.audience.places import count_widened
from remezon.store.audience.tokens import holder_of
from remezon.store.database import mark
from remezon.store.earthquakes.site_models import current_terms
from remezon.store.network.health import servers_of
from remezon.version import __version__

assets, session, router = APIRouter(include_in_schema=False), APIRouter(tags=["page"]), APIRouter(tags=["page"])
_WEB = FilePath(__file__).parents[1] / "web"


@cache
def _names() -> set[str]:
    return {path.relative_to(_WEB).as_posix() for path in _WEB.rglob("*") if path.is_file()}


@cache
def _asset(name: str) -> Blob:
    return Blob.of(name, (_WEB / name).read_bytes())


@assets.get("/")
def page(request: Request) -> Response:
    return _asset("index.html").reply(request.headers)


@assets.get("/felt", dependencies=[Depends(enabled)])
def questionnaire(request: Request) -> Response:
    return _asset("felt.html").reply(request.headers)


@assets.get("/field")
def field_form(request: Request) -> Response:
    return _asset("field.html").reply(request.headers)


@assets.get("/felt-worker.js")
@assets.get("/field-worker.js")
def form_worker(request: Request) -> Response:
    """A service worker controls only what is beside or under it."""
    return _asset(request.url.path.rpartition("/")[2]).reply(request.headers)


@assets.get("/docs")
def api_docs(request: Request) -> Response:
    return _asset("docs.html").reply(request.headers)


@cache
def _words(context: Context) -> Blob:
    texts = {
        language: {key: forms for (own, key), forms in catalogue_of(language).entries.items() if own == context}
        for language in LANGUAGES
    }
    return Blob.of("words.js", b"export default " + orjson.dumps(texts))


@assets.get("/static/words/{context}.js")
def words(request: Request, context: Literal["page", "questionnaire", "field"]) -> Response:
    """A part of the catalogue, in every language."""
    return _words(context).reply(request.headers)


@assets.get("/static/{name:path}")
def asset(request: Request, name: str) -> Response:
    return _asset(found(name if name in _names() else None, "file")).reply(request.headers)


assets.include_router(streets.router)


@session.get("/session")
def access(request: Request, service: Shared) -> dict[str, bool]:
    """Whether this client must sign in before it can read."""

    return {
        "must_sign_in": service.settings.private_reads
        and holder_of(service.db, request.cookies.get(COOKIE, "")) is None
    }


@session.post("/session", response_model=Holder)
def sign_in(request: Request, response: Response, service: Shared, bearer: Bearer) -> Json:
    """Checks a token, and sets a cookie that lets this browser read."""
    token = holder(service, secret := bearer.credentials if bearer else None)
    response.set_cookie(COOKIE, secret or "", httponly=True, samesite="strict", secure=request.url.scheme == "https")
    return {"name": token.name, "scopes": token.scopes.split()}


@session.delete("/session", status_code=204)
def sign_out(response: Response, service: Shared, bearer: Bearer) -> None:
    holder(service, bearer.credentials if bearer else None)
    response.delete_cookie(COOKIE)


def _field_of(terms: Terms | None) -> Json | None:
    if terms is None or not terms.evidence:
        return None
    return {"version": terms.version, "earthquakes": len(terms.earthquakes), "credit": terms.credit or None}


@router.get("/about", response_model=About)
def about(service: Shared) -> Json:
    """The regions, the colour scales, and whether the network is quiet."""
    scales = {measure.kind: scale_of(measure) for measure in (MMI, PGA, PGV, psa(1))} | {
        "uncertainty": UNCERTAINTY,
        "amplification": AMPLIFICATION,
        "mmi_shades": shades_of(MMI),
    }
    with service.db.reading() as connection:
        network, links, widened = mark(connection, "network"), mark(connection, "links"), count_widened(connection)
        first_run = is_first_run(connection, service)
    regions = [
        {
            "name": one.name,
            "time_zone": one.time_zone,
            "bounds": one.grid.bounds,
            "site": one.site.quality if one.site.all else None,
            "field": _field_of(current_terms(service, one.name)),
        }
        for one in service.regions.values()
    ]
    return {
        "version": __version__,
        "regions": regions,
        "scales": {name: scale._asdict() for name, scale in scales.items()},
        "network": network,
        "widened_subscriptions": widened,
        "channels": [*["email"] * bool(service.settings.smtp_url), *service.settings.channel_urls],
        "servers": servers_of(links, service.settings),
        "basemap": streets.basemap_address(service.settings),
        "first_run": first_run,
        "felt": service.settings.felt,
    }


@router.get("/regions/{name}/{file}", response_class=Response, responses=ANY_FILE)
async def region_file(
    request: Request,
    service: Shared,
    files: Files,
    name: str,
    file: Annotated[str, Path(pattern=r"^(backdrop\.json|amplification\.png)$")],
) -> Response:
    """The region's coast and names; or its amplification of PGA, as a picture in Web Mercator."""
    region = found(service.regions.get(name), "region")

    terms = await run_in_threadpool(current_terms, service, name) if file == "amplification.png" else None

    def make() -> Blob:
        return Blob.of(
            file, backdrop_of(region.grid, region, None) if file == "backdrop.json" else site_picture(region, terms)
        )

    return (await files.once((name, file, terms and terms.version), lambda: run_in_threadpool(make))).reply(
        request.headers
    )
