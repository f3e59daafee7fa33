"""Making and revoking tokens."""

from typing import Annotated

from fastapi import APIRouter
from pydantic import BaseModel, Field

from remezon.api import models
from remezon.api.access import Shared, allowed_to
from remezon.api.problems import RefusalError
from remezon.domain.event import iso_time
from remezon.domain.notices import notice
from remezon.store.audience import tokens
from remezon.store.earthquakes import events

router = APIRouter(prefix="/tokens")
Admin = Annotated[str, allowed_to("admin")]
TokenName = Annotated[str, Field(max_length=80, pattern=r"^\w[^\x00-\x1f]*$", examples=["duty-desk"])]


class NewToken(models.Given):
    name: TokenName
    scopes: list[models.Text] = Field(max_length=20, description=f"Of {', '.join(tokens.SCOPES)}. Every token can read")


class ListedToken(BaseModel):
    name: str
    scopes: list[str]
    created: models.Time


class TokenList(BaseModel):
    items: list[ListedToken]
    scopes: list[str] = Field(description="All that there are")


class MadeToken(BaseModel):
    name: str
    token: str = Field(description="Shown once")


@router.get("")
def list_tokens(service: Shared, actor: Admin) -> TokenList:
    with service.db.reading() as connection:
        rows = tokens.listed(connection)
    items = [ListedToken(name=row.name, scopes=row.scopes.split(), created=iso_time(row.created_s)) for row in rows]
    return TokenList(items=items, scopes=list(tokens.SCOPES))


@router.post("", status_code=201)
def create_token(service: Shared, actor: Admin, given: NewToken) -> MadeToken:
    token = tokens.create(service.db, given.name, given.scopes)
    with service.writing() as connection:
        events.log_change(connection, "", "token_created", actor, token=given.name, scopes=given.scopes)
    return MadeToken(name=given.name, token=token)


@router.delete("/{name:path}", status_code=204)
def revoke_token(service: Shared, actor: Admin, name: str) -> None:
    """No token revokes itself, so that one with the scope `admin` is always left."""
    if name == actor:
        raise RefusalError(409, notice("token_is_own"))
    tokens.revoke(service.db, name)
    with service.writing() as connection:
        events.log_change(connection, "", "token_revoked", actor, token=name)
