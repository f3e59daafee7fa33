"""The site models of a region: those that the service has learned, and the one that an operator has pinned."""

import math
from typing import Annotated

from fastapi import APIRouter, Body, Request, Response

from remezon.api import models
from remezon.api.access import Shared, allowed_to
from remezon.api.maps import ANY_FILE
from remezon.api.problems import found
from remezon.api.replies import Blob
from remezon.domain.documents import Json
from remezon.domain.event import iso_time
from remezon.domain.notices import notice
from remezon.store.database import Connection
from remezon.store.earthquakes import site_models
from remezon.store.service import Service, report

router = APIRouter(tags=["site models"])


def _model(service: Service, connection: Connection, region: str, version: str) -> site_models.Model:
    found(service.regions.get(region), notice("absent_region"))
    listed = site_models.listed(service, connection, region)
    return found(next((each for each in listed if each.version == version), None), notice("absent_site_model"))


@router.get("/site-models/{region}")
def list_site_models(service: Shared, region: str) -> Json:
    """Oldest first. `current` is the one that the next earthquake's map will use."""
    found(service.regions.get(region), notice("absent_region"))
    with service.db.reading() as connection:
        current = site_models.chosen(service, connection, region, math.inf)
        items = [
            {
                "version": each.version,
                "earthquakes": each.earthquakes,
                "through": iso_time(each.through_s) if each.key else None,
                "learned": iso_time(each.learned_s) if each.learned_s else None,
            }
            for each in site_models.listed(service, connection, region)
        ]
        return {
            "current": current and current.version,
            "pinned": site_models.pinned(connection, region),
            "items": items,
        }


@router.get("/site-models/{region}/{version}.json", response_class=Response, responses=ANY_FILE)
def site_model_file(request: Request, service: Shared, region: str, version: str) -> Response:
    """As `remezon learn` writes it."""
    with service.db.reading() as connection:
        model = _model(service, connection, region, version)
    return Blob.of(f"{version}.json", found(site_models.content_of(service, model), notice("absent_file"))).reply(
        request.headers
    )


@router.put("/site-models/{region}/pin", status_code=204)
def pin_site_model(
    service: Shared,
    actor: Annotated[str, allowed_to("events")],
    region: str,
    version: Annotated[models.Text | None, Body(embed=True)] = None,
) -> None:
    """Maps that are made from now on use it. With no version, they follow the latest again."""
    found(service.regions.get(region), notice("absent_region"))
    with service.writing() as connection:
        site_models.pin(connection, region, _model(service, connection, region, version).version if version else None)
    report("a site model was pinned", region=region, version=version, actor=actor)
