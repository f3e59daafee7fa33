"""The guards of first run and of the street map, without starting a service."""

import json
import os

import pytest
from fastapi.testclient import TestClient

from remezon.api.app import create_app
from remezon.cli.launch import adopt_saved
from remezon.domain.errors import RemezonError
from remezon.settings import Launch, Settings, load_settings
from remezon.store.audience import tokens
from remezon.store.service import Service
from tests.service.street_files import write_pmtiles

QUITO = {"name": "Quitó Sur", "time_zone": "America/Guayaquil", "bounds": [-78.6, -0.4, -78.5, -0.3]}


def client_of(data, scopes=("admin",), launch=None, **settings):
    launch = launch or Launch(supervised=True, first_key="the-key")
    (service := Service(Settings(data=data, launch=launch, **settings))).db.migrate()
    headers = {"Authorization": f"Bearer {tokens.create(service.db, 'own', scopes)}"} if scopes else {}
    return TestClient(create_app(service), "http://testserver/api/v1", headers=headers)


@pytest.fixture
def variables(monkeypatch, tmp_path):
    monkeypatch.setattr(os, "environ", {"REMEZON_DATA": str(tmp_path)})
    return os.environ


def test_only_the_key_makes_the_first_token_and_only_once(tmp_path):
    client = client_of(tmp_path, scopes=(), private_reads=True)
    replies = [client.post("/setup/token", json={"key": key, "name": "a"}) for key in ("", "clé", "the-key", "the-key")]
    assert [reply.status_code for reply in replies] == [403, 403, 201, 409]
    assert client.get("/setup").status_code == 401
    assert client.get("/setup", headers={"Authorization": f"Bearer {replies[2].json()['token']}"}).json()["token"]
    tokens.revoke(client.app.state.service.db, "a")
    assert client.post("/setup/token", json={"key": "the-key", "name": "b"}).status_code == 409
    keyless = client_of(tmp_path / "roles", scopes=(), launch=Launch())
    assert keyless.post("/setup/token", json={"key": "", "name": "b"}).status_code == 403


def test_tokens_and_settings_need_the_scope_admin(tmp_path):
    client = client_of(tmp_path, scopes=set(tokens.SCOPES) - {"admin"})
    routes = ["GET /tokens", "POST /tokens", "DELETE /tokens/a", "GET /setup/settings", "PATCH /setup/settings"]
    assert {client.request(*each.split(), json={}).status_code for each in [*routes, "POST /setup/regions"]} == {403}
    assert client.post("/setup/token", json={"key": "the-key", "name": "b"}).status_code == 409


def test_what_is_wrong_or_fixed_is_not_saved_and_no_password_comes_back(tmp_path):
    client = client_of(tmp_path, mqtt=["mqtt://ana:s3cret@127.0.0.1/a?password=s3cret"])
    wrong = [{"seedlink": ["a:b"]}, {"smtp_url": "smtp://ana:s3cret/x@127.0.0.1"}, {"inventory": ["/no/such"]}]
    wrong += [{"regions": ["../x"]}, {"mail_from": "a@example.org", "smtp_url": "s3cret"}]
    replies = [client.patch("/setup/settings", json=each) for each in wrong]
    regions = [{"time_zone": "Quito"}, {"bounds": [0, 1, 1, 0]}, {"name": "LIMA"}, {"name": "../x"}]
    replies += [client.post("/setup/regions", json=QUITO | each) for each in regions]
    assert {reply.status_code for reply in replies} == {422}
    assert (
        client.delete("/tokens/own").status_code
        == client.patch("/setup/settings", json={"mqtt": []}).status_code
        == 409
    )
    assert not list(tmp_path.glob("settings.json")) + list(tmp_path.rglob("region.toml"))
    assert (shown := client.get("/setup/settings")).json()["mqtt"] == {"values": ["mqtt://127.0.0.1/a"], "fixed": True}
    assert not any("s3cret" in reply.text for reply in [*replies, shown])
    assert [client.post("/setup/regions", json=QUITO).status_code for _ in range(2)] == [202, 422]
    assert json.loads((file := tmp_path / "settings.json").read_text()) == {"regions": ["regions/quito-sur"]}
    assert file.stat().st_mode & 0o077 == 0
    assert client_of(tmp_path / "roles", launch=Launch()).post("/setup/regions", json=QUITO).status_code == 409


def test_a_bad_saved_value_is_left_out_and_a_variable_wins(tmp_path, variables):
    (tmp_path / "broken.toml").write_text("name = ")
    saved = {"regions": ["broken.toml", "bogota"], "seedlink": ["127.0.0.1:1"], "smtp_url": 5, "port": 1}
    (file := tmp_path / "settings.json").write_text(json.dumps(saved))
    variables["REMEZON_SEEDLINK"] = "127.0.0.1:2"
    settings = adopt_saved(load_settings())
    assert (settings.regions, settings.seedlink, settings.port) == (["bogota"], ["127.0.0.1:2"], 8000)
    assert (settings.launch.saved, settings.launch.ignored) == (["regions"], ["regions", "smtp_url", "port"])
    file.write_text("{")
    settings = adopt_saved(settings)
    assert (settings.regions, settings.seedlink, settings.launch.ignored) == ([], ["127.0.0.1:2"], ["settings.json"])


def test_a_street_map_that_cannot_be_drawn_stops_the_start(tmp_path, variables):
    whole = write_pmtiles(file := tmp_path / "streets.pmtiles").read_bytes()
    variables["REMEZON_BASEMAP"] = str(file)
    assert load_settings().basemap == str(file)
    brotli = whole[:98] + b"\x03" + whole[99:]
    for content, why in ((b"<html>" * 50, "neither PMTiles"), (whole[:-1], "cut short"), (brotli, "gzip")):
        file.write_bytes(content)
        with pytest.raises(RemezonError, match=f"REMEZON_BASEMAP.*{why}"):
            load_settings()
