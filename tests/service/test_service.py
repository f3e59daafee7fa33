"""One suite, on the embedded stack and on docker-compose.yml's commands with PostGIS and Redis."""

import csv
import io
import json
import random
import threading
import time
import zipfile

import numpy as np
import pytest
import sqlalchemy as sa
from lxml import etree
from standardwebhooks import Webhook

import remezon
from benchmarks.stack import Listener, Stack, until
from tests.service.kit import Quake, assert_same_map, served_grid


@pytest.fixture(
    scope="module",
    params=[pytest.param(name, marks=pytest.mark.xdist_group(name)) for name in ("embedded", "production")],
)
def stack(request, tmp_path_factory):
    if request.param == "production":
        request.getfixturevalue("production_ready")
    with Stack(
        tmp_path_factory.mktemp(request.param), request.param == "production", regions="lima", upload_mb=1
    ) as running:
        yield running
        family = running.family()
    assert not [process for process in family if process.is_running() and process.status() != "zombie"]


@pytest.fixture
def subscriber(stack):
    with Listener(lambda path: (time.sleep(8) if path == "/slow" else None) or (204, {}, b"")) as listener:
        listener.subscribe = lambda path="/", **filters: stack.send(
            "POST", "/webhooks", json={"url": listener.url + path, **filters}
        ).json()
        yield listener
        for each in stack.send("GET", "/webhooks").json()["items"]:
            stack.send("DELETE", f"/webhooks/{each['id']}")


@pytest.fixture(scope="module")
def published(stack, tmp_path_factory):
    quake = Quake(tmp_path_factory.mktemp("published"))
    stack.drop([quake.metadata, quake.origin, *quake.records()])
    return quake, quake.mapped(stack)


def test_files_copied_slowly_in_any_order_end_as_the_commands_map(stack, subscriber, data, tmp_path):
    secret, folder = subscriber.subscribe()["secret"], data / "records/pleasant-hill-2019"
    for number, path in enumerate(random.Random(1).sample(sorted(folder.iterdir()), len(list(folder.iterdir())))):
        content = path.read_bytes()
        for part in (content[: len(content) // 3], content[len(content) // 3 :]):
            with (stack.inbox / path.name).open("ab") as file:
                file.write(part)
            time.sleep(0.45 if number % 9 == 0 else 0.03)
    stack.settle()
    (event,) = stack.events(start="2019-10-14T00:00:00Z", end="2019-10-16T00:00:00Z")
    assert (event["stations_used"], event["magnitude"], event["region"]) == (11, 4.46, None)
    remezon.make_map(folder).write(tmp_path, ["geotiff"])
    assert_same_map(stack, event, tmp_path)
    until(
        lambda: any(
            m["data"].get("version") == event["map_version"] and m["data"]["event_id"] == event["id"]
            for m in subscriber.messages()
        )
    )
    for _, headers, body in subscriber.requests:
        assert Webhook(secret).verify(body, headers)["type"].startswith(("map.", "event."))


def test_two_earthquakes_dropped_together_are_two_events(stack, data):
    stack.drop([*(data / "records/aomori-2018").iterdir(), *(data / "records/ridgecrest-2019").iterdir()])
    stack.settle()
    found = [each for each in stack.events(start="2018-01-01T00:00:00Z", end="2019-08-01T00:00:00Z") if each["located"]]
    assert [(event["time"][:10], event["stations_used"]) for event in found] == [("2019-07-06", 10), ("2018-01-24", 9)]


def test_a_shakemap_folder_maps_from_the_drop_folder(stack, data):
    stack.drop((data / "shakemap-files/pisco-2007").iterdir(), "pisco")
    stack.settle()
    (event,) = stack.events(q="pisco")
    assert (event["stations_used"], stack.get(f"/events/{event['id']}")["summary"]["source"]["rupture"]) == (
        13,
        "given",
    )


def test_an_aftershock_stays_apart_and_a_wrong_clock_makes_no_earthquake(stack, tmp_path):
    quake = Quake(tmp_path)
    stack.drop([quake.metadata, quake.record(4, later_s=5 * 3600)])
    time.sleep(1)
    stack.drop([quake.record(n, later_s=later_s, gal=gal) for n in range(4) for later_s, gal in ((0, 60), (100, 15))])
    until(lambda: sorted(each["stations_used"] for each in quake.events(stack)) == [4, 5])
    time.sleep(5)
    assert len(quake.events(stack)) == 2
    codes = [
        reason["code"]
        for event in quake.events(stack)
        for station in stack.get(f"/events/{event['id']}")["summary"]["flagged_stations"]
        for reason in station["reasons"]
    ]
    assert codes == ["clock_in_other_zone"]


def test_an_origin_alone_predicts_a_longer_record_replaces_and_a_repeat_changes_nothing(stack, tmp_path):
    quake = Quake(tmp_path)
    stack.drop([quake.origin, quake.metadata])
    assert quake.mapped(stack, 0)["status"] == "predicted"
    stack.drop([*quake.records()[1:], quake.record(0, seconds=24)])
    cut_off = quake.mapped(stack)
    stack.drop(quake.records())
    event = until(lambda: (found := quake.mapped(stack))["map_version"] > cut_off["map_version"] and found)
    assert not stack.get(f"/events/{event['id']}")["summary"]["flagged_stations"]
    stack.drop(quake.records(), "again")
    stack.send("POST", "/records", params={"name": "other-name"}, content=quake.record(1).read_bytes())
    assert quake.mapped(stack) == event


def test_an_upload_may_be_a_zip_and_a_bad_file_keeps_its_reason(stack, tmp_path):
    quake, archive = Quake(tmp_path), io.BytesIO()
    with zipfile.ZipFile(archive, "w") as bundle:
        for path in (quake.metadata, *quake.records()):
            bundle.write(path, path.name)
    _, bad = stack.send(
        "POST",
        "/records",
        files=[("files", ("all.zip", archive.getvalue())), ("files", ("notes.txt", b"nothing here"))],
    ).json()["items"]
    assert not quake.mapped(stack)["located"]
    assert stack.get(f"/records/{bad['id']}")["notices"][0]["code"] == "unknown_format"
    stack.send("POST", f"/records/{bad['id']}/retry")
    assert stack.http.post("/records", content=bytes(2**20 + 1), headers=stack.auth).status_code == 413


def test_an_operators_acts_make_versions_and_are_logged(stack, subscriber, tmp_path):
    quake = Quake(tmp_path)
    subscriber.subscribe()
    stack.drop([quake.metadata, *quake.records()])
    first = quake.mapped(stack)
    path, before = f"/events/{first['id']}", served_grid(stack, first)
    stack.send("PUT", f"{path}/exclusions/XX.{quake.codes[0]}")
    quake.mapped(stack, 4)
    stack.send("DELETE", f"{path}/exclusions/{quake.codes[0]}")
    np.testing.assert_array_equal(served_grid(stack, quake.mapped(stack)), before)
    stack.send(
        "PUT",
        f"{path}/origin",
        json={"time": str(quake.start + 17), "latitude": -12.1, "longitude": -77, "depth_km": 9, "magnitude": 5},
    )
    assert (event := quake.mapped(stack))["magnitude"] == 5 and event["id"] == first["id"]  # noqa: RUF018
    stack.send("PUT", f"{path}/versions/{event['map_version']}/reviewed")
    other = stack.send(
        "POST", "/events", json={"time": str(quake.start + 900), "latitude": -12.1, "longitude": -77, "magnitude": 4}
    ).json()
    until(lambda: len(quake.events(stack)) == 2)
    stack.send("POST", f"/events/{other['id']}/merge", json={"into": first["id"]})
    assert quake.mapped(stack)["magnitude"] == 5
    stack.send("PUT", f"{path}/withdrawn")
    assert quake.events(stack) == [] and len(quake.events(stack, state="withdrawn")) == 1
    np.testing.assert_array_equal(served_grid(stack, first), before)
    acts = [(each["kind"], each["actor"][:6]) for each in stack.get(f"{path}/log")["items"] if each["actor"]]
    of_the_merge = "absorbed", "merged", "origin_set"
    assert acts == [
        (kind, "tester")
        for kind in ("withdrawn", *of_the_merge, "reviewed", "origin_set", "station_restored", "station_excluded")
    ]
    until(
        lambda: {"event.withdrawn", "event.merged", "map.reviewed"} <= {each["type"] for each in subscriber.messages()}
    )


def test_webhooks_are_filtered_and_a_slow_subscriber_delays_no_one(stack, subscriber):
    for path, filters in {
        "/slow": {},
        "/": {},
        "/strong": {"min_mmi": 9.9},
        "/far": {"regions": ["bogota"]},
        "/final": {"stage": "final"},
    }.items():
        subscriber.subscribe(path, drills=True, **filters)
    subscriber.subscribe("/real")
    subscriber.subscribe("/first", drills=True, versions="first")
    origin = {"latitude": -12.3, "longitude": -77.3, "depth_km": 30, "magnitude": 7}
    drill = stack.send("POST", "/events", json=origin | {"simulated": True}).json()
    until(lambda: subscriber.messages())
    stack.send("PUT", f"/events/{drill['id']}/origin", json=origin | {"magnitude": 7.2})
    until(lambda: len(subscriber.messages()) == 2)
    assert sorted(path for path, _, _ in subscriber.requests) == [
        "/",
        "/",
        "/first",
        "/slow",
    ]  # the slow one is still on its first
    assert subscriber.messages()[0]["data"]["simulated"] and subscriber.messages()[0]["data"]["worst_districts"]


def test_a_failed_delivery_is_tried_again_and_can_be_sent_again(stack):
    statuses = iter([500, 302])
    with Listener(lambda _: (next(statuses, 200), {"location": "/elsewhere"}, b"")) as listener:
        webhook = stack.send("POST", "/webhooks", json={"url": listener.url + "/", "regions": ["none"]}).json()
        path = f"/webhooks/{webhook['id']}"
        stack.send("POST", f"{path}/test")
        (delivery,) = until(
            lambda: [
                each for each in stack.send("GET", f"{path}/deliveries").json()["items"] if each["state"] == "delivered"
            ]
        )
        assert [each["status"] for each in delivery["attempts"]] == [500, 302, 200]
        stack.send("POST", f"{path}/deliveries/{delivery['id']}/redeliver")
        until(lambda: len(listener.requests) == 4)
        assert len({(where, headers["webhook-id"]) for where, headers, _ in listener.requests}) == 1
        stack.send("DELETE", path)


def test_files_have_etags_gzip_ranges_and_cors(stack, published):
    path = f"/events/{published[1]['id']}/maps"
    latest = stack.http.get(f"{path}/latest/summary.json", headers={"Origin": "https://example.org"})
    assert (latest.headers["content-encoding"], latest.headers["access-control-allow-origin"]) == ("gzip", "*")
    for address in (f"{path}/latest/summary.json", "/events"):
        assert (
            stack.http.get(address, headers={"If-None-Match": stack.http.get(address).headers["etag"]}).status_code
            == 304
        )
    whole, part = (
        stack.http.get(f"{path}/1/pga.tif"),
        stack.http.get(f"{path}/1/pga.tif", headers={"Range": "bytes=10-19"}),
    )
    assert (part.status_code, part.content) == (206, whole.content[10:20]) and "immutable" in whole.headers[
        "cache-control"
    ]
    missing = stack.http.get(f"{path}/99/pga.tif")
    assert (missing.status_code, missing.headers["content-type"]) == (404, "application/problem+json")


def test_the_districts_shapes_are_made_on_request_without_injuries_and_are_not_cut(stack, published):
    path = f"/events/{published[1]['id']}/maps/1"
    assert "districts.geojson" in [each["name"] for each in stack.get(path)["items"]]
    features = stack.http.get(f"{path}/districts.geojson").json()["features"]
    assert len(features) == 50 and "dwellings_lost" in features[0]["properties"]
    assert "injured" not in features[0]["properties"]
    assert stack.http.get(f"{path}/districts.geojson", params={"min": 5}).status_code == 422


def test_gdal_reads_the_served_geotiff_and_it_agrees_with_points_cells_and_tiles(stack, published):
    import rasterio
    from PIL import Image
    from rasterio.warp import transform

    path = f"/events/{published[1]['id']}"
    point = stack.get(f"{path}/point", lat=-12.02, lon=-76.99, exceed="pga=50")
    with (
        rasterio.Env(GDAL_DISABLE_READDIR_ON_OPEN="EMPTY_DIR", NO_PROXY="127.0.0.1"),
        rasterio.open(f"/vsicurl/{stack.url}/api/v1{path}/maps/latest/pga.tif") as raster,
    ):
        ((value, _),) = raster.sample(zip(*transform("EPSG:4326", raster.crs, [-76.99], [-12.02]), strict=True))
    assert point["pga_gal"] == pytest.approx(value, rel=1e-5) and 0 < point["measures"]["pga"]["chance"] < 1
    cells = stack.get(f"{path}/maps/latest/pga.geojson", bbox="-77,-12.03,-76.98,-12.01", min=point["pga_gal"] - 0.01)[
        "features"
    ]
    values = [cell["properties"]["pga_gal"] for cell in cells]
    assert 0 < len(values) < 90 and min(values) == pytest.approx(point["pga_gal"], abs=0.02)
    x, y = (-76.99 + 180) / 360 * 2**13, (1 - np.arcsinh(np.tan(np.radians(-12.02))) / np.pi) / 2 * 2**13
    tile = Image.open(
        io.BytesIO(stack.http.get(f"{path}/maps/latest/tiles/pga/13/{int(x)}/{int(y)}.png").content)
    ).convert("RGB")
    scale = stack.get("/about")["scales"]["pga"]
    assert (
        "#" + bytes(tile.getpixel((int(x % 1 * 256), int(y % 1 * 256)))).hex()
        == scale["colours"][np.searchsorted(scale["levels"], value)]
    )


def test_heavy_products_are_made_on_request(stack, published):
    quake, event = published
    path = f"/events/{event['id']}/maps/latest"
    assert b"Sacudida" in stack.http.get(f"{path}/report.html", params={"lang": "es"}).content
    assert b"<grid_data>" in stack.http.get(f"{path}/grid.xml").content
    assert stack.http.get(f"{path}/cont_psa9p0.json").status_code == 404
    entry = next(
        each
        for each in etree.fromstring(stack.http.get("/feed.atom?historical=true").content).iter("{*}entry")
        if event["id"] in each.findtext("{*}id")
    )
    assert etree.fromstring(stack.http.get(entry.find("{*}link").get("href")).content).findtext("{*}status") == "Test"
    rows = list(csv.DictReader(io.StringIO(stack.http.get(f"{path}/stations.csv").text)))
    waveform = stack.get(f"/events/{event['id']}/stations/XX.{quake.codes[0]}/waveform", points=300)["channels"][0]
    assert (
        max(map(abs, waveform["gal"]))
        == pytest.approx(float(rows[0]["pga_gal"]), rel=0.01)
        == pytest.approx(60, rel=0.01)
    )
    assert stack.get(f"/events/{event['id']}/stations/{quake.codes[0]}/spectrum")["channels"][0]["psa_gal"][0] > 55


def test_new_versions_are_streamed(stack):
    origin = {"latitude": -12.3, "longitude": -77.3, "magnitude": 6, "time": "2001-01-01T00:00:00Z"}
    with stack.http.stream("GET", "/stream") as reply:
        event_id = stack.send("POST", "/events", json=origin).json()["id"]
        assert any(
            event_id in line and json.loads(line[5:])["kind"] == "version"
            for line, _ in zip(reply.iter_lines(), range(60), strict=False)
        )


def test_the_service_keeps_each_stations_hv(stack, data):
    assert stack.get("/stations/CAL001/hv") | {"fd_hz": 2.02, "source": "published"} == stack.get("/stations/CAL001/hv")
    stack.drop((data / "records/site/cottonwood-creek").iterdir())
    site = until(
        lambda: (found := stack.http.get("/stations/Cottonwood Creek/hv").json()).get("records") == 5 and found, 90, 0.5
    )
    assert (site["fd_hz"], len(site["curve"]["log10_hv"])) == (pytest.approx(4.0, rel=0.1), 501)


def test_no_write_works_without_a_token_or_its_scope(stack, published):
    reader = {"Authorization": f"Bearer {stack.command('token', 'create', 'reader', '--scopes', 'read').strip()}"}
    paths = stack.http.get(f"{stack.url}/openapi.json").json()["paths"]
    writes = [
        (
            method,
            path.format_map(
                dict.fromkeys(
                    ("webhook_id", "delivery_id", "file_id", "version", "station", "region", "cell", "subscriber_id"), 1
                )
                | {"event_id": published[1]["id"], "device_id": "one", "station_id": "one", "number": 1}
                | {"report_id": 1, "facility": "one", "note_id": 1, "name": "one"}
            ),
        )
        for path, item in paths.items()
        for method in item
        if method != "get"
    ]
    assert len(writes) > 14
    writes.remove(("post", "/api/v1/setup/token"))  # it takes the key that `serve` prints
    assert stack.http.post("/setup/token", json={"key": "wrong", "name": "first"}).status_code == 403
    for method, path in writes:
        for headers, status in (({}, 401), ({"Authorization": "Bearer wrong"}, 401), (reader, 403)):
            if not (headers is reader and path.endswith(("session", "packets"))):  # a device has its own token
                assert stack.http.request(method, stack.url + path, json={}, headers=headers).status_code == status, (
                    path
                )
    stack.http.cookies.clear()


def test_a_gis_finds_geometry_on_postgis(stack, published):
    if not stack.servers:
        pytest.skip("SQLite has no geometry columns")
    engine = sa.create_engine(stack.servers.variables["REMEZON_DATABASE_URL"].replace("://", "+psycopg://"))
    with engine.connect() as connection:
        for table in ("stations", "events", "peaks", "versions", "contours"):
            query = sa.text(
                f"SELECT count(*) FROM {table} WHERE geom && ST_MakeEnvelope(-77.3, -12.5, -76.7, -11.7, 4326)"
            )
            assert until(lambda query=query: connection.scalar(query))
    engine.dispose()


@pytest.mark.parametrize("fault", ["worker", "broker", "database"])
def test_a_fault_in_mid_work_loses_no_file_and_no_webhook(stack, subscriber, tmp_path, fault):
    if fault == "database" and not stack.servers:
        pytest.skip("SQLite has no server to restart")
    (folder := tmp_path / "records").mkdir()
    quake = Quake(folder, 9)
    subscriber.subscribe()
    paths = [quake.metadata, quake.origin, *quake.records()]
    threading.Thread(target=lambda: [(stack.drop([path]), time.sleep(0.08)) for path in paths]).start()
    until(lambda: 'remezon_jobs{kind="m' in stack.http.get(f"{stack.url}/metrics").text, 20, 0.005)
    if fault == "worker":
        stack.kill("maps")
    elif fault == "broker" and not stack.servers:
        next(each for each in stack.family() if each.name().endswith("-server")).kill()
    else:
        getattr(stack.servers, f"crash_{fault}")()
        time.sleep(1)
        getattr(stack.servers, f"start_{fault}")()
    event = quake.mapped(stack, seconds=30)
    used = stack.http.get(f"/events/{event['id']}").json()["summary"]["site_model"]["field"]["version"]
    (terms := tmp_path / "terms.json").write_bytes(stack.http.get(f"/site-models/lima/{used}.json").content)
    remezon.make_map(folder, region="lima", station_terms=terms).write(tmp_path / "map", ["geotiff"])
    assert_same_map(stack, event, tmp_path / "map")

    def told():
        return {each["data"]["version"] for each in subscriber.messages() if each["data"]["event_id"] == event["id"]}

    until(lambda: told() == set(range(1, event["map_version"] + 1)), 30)
    until(lambda: stack.http.get(f"{stack.url}/readyz").status_code == 200, 30)
