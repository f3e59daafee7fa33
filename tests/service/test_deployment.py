"""The files in deploy/, under the programs that they are for; and the guards of a closed service."""

import json
import shutil
import socket
import ssl
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import httpx
import pytest
from playwright.sync_api import expect

from benchmarks.stack import Stack, free_port, until
from remezon.settings import Settings
from remezon.store.service import Service
from tests.conftest import needs
from tests.service.browsing import Visitor
from tests.service.street_files import write_pmtiles

ROOT = Path(__file__).parents[2]


def program(name):
    found = shutil.which(name) or shutil.which(name, path="/usr/sbin")
    needs(found, name)
    return found


def certificate(path, address="127.0.0.1"):
    options = f"req -x509 -newkey rsa:2048 -nodes -subj /CN=test -addext subjectAltName=IP:{address}"
    subprocess.run(["openssl", *options.split(), "-keyout", path, "-out", path], check=True, capture_output=True)
    return path


@pytest.fixture(scope="module")
def proxied(tmp_path_factory):
    """Only addresses and paths are changed in the file, and no folder is made for it that Debian would lack."""
    tmp_path = tmp_path_factory.mktemp("proxied")
    nginx, pem, port = program("nginx"), certificate(tmp_path / "own.pem"), free_port()
    with Stack(
        tmp_path, private_reads=True, regions="bogota", basemap=write_pmtiles(tmp_path / "streets.pmtiles")
    ) as stack:
        site = (ROOT / "deploy/nginx.conf").read_text()
        changes = {"listen 443": f"listen 127.0.0.1:{port}", ":8000": f":{stack.port}", "/var/cache": tmp_path}
        for old, new in (
            changes | dict.fromkeys(("/etc/ssl/remezon/fullchain.pem", "/etc/ssl/remezon/key.pem"), pem)
        ).items():
            assert old in site
            site = site.replace(old, str(new))
        kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
        own = "".join(f"{kind}_temp_path {tmp_path / kind};" for kind in kinds)
        main = (
            f"daemon off; master_process off; pid {tmp_path}/pid; events {{}} http {{ access_log off; {own} {site} }}"
        )
        (tmp_path / "nginx.conf").write_text(main)
        command = [nginx, "-e", tmp_path / "nginx.log", "-c", tmp_path / "nginx.conf"]
        subprocess.run([*command, "-t"], check=True)
        with subprocess.Popen(command) as process:
            client = httpx.Client(
                base_url=f"https://127.0.0.1:{port}",
                verify=ssl.create_default_context(cafile=pem),
                trust_env=False,
                timeout=30,
            )
            try:
                until(lambda: client.get("/healthz").status_code == 200)
                yield stack, client
            finally:
                process.terminate()


def test_behind_nginx_news_is_streamed_at_once_and_ends_with_its_token(proxied):
    stack, client = proxied
    reader = {"Authorization": f"Bearer {stack.command('token', 'create', 'reader', '--scopes', 'read').strip()}"}
    assert [client.get(path, headers=stack.auth).status_code for path in ("/", "/metrics")] == [200, 403]
    origin = {"latitude": -12.3, "longitude": -77.3, "magnitude": 4}
    with client.stream("GET", "/api/v1/stream", headers=reader) as reply:
        news = (json.loads(line[5:]) for line in reply.iter_lines() if line.startswith("data:") and "event_id" in line)
        event_id = client.post("/api/v1/events", json=origin, headers=stack.auth).json()["id"]
        assert [next(news)["kind"], next(news)["kind"]] == ["origin_set", "version"]
        grid = f"/api/v1/events/{event_id}/maps/1/pga.tif"
        assert [client.get(grid, headers=headers).status_code for headers in (reader, {})] == [200, 401]
        stack.command("token", "revoke", "reader")
        client.put(f"/api/v1/events/{event_id}/withdrawn", headers=stack.auth).raise_for_status()
        assert list(news) == []


PAINTED = """() => [...document.querySelectorAll('.leaflet-tile-pane canvas')].map(tile => {
    const [red, green, blue, alpha] = [0, 1, 2, 3];
    const dots = tile.getContext('2d').getImageData(0, 0, tile.width, tile.height).data;
    const greys = new Set();
    for (let n = 0; n < dots.length; n += 4) {
        const grey = dots[n + red] === dots[n + green] && dots[n + red] === dots[n + blue];
        if (grey && dots[n + alpha]) greys.add(dots[n + red]);
    }
    return greys.size;
})"""


def test_behind_nginx_the_page_signs_in_follows_a_new_map_and_draws_streets_by_ranges(proxied, browser, axe):
    stack, client = proxied
    trusting = SimpleNamespace(new_page=lambda **options: browser.new_page(ignore_https_errors=True, **options))
    visitor, replies = Visitor(trusting, SimpleNamespace(url=str(client.base_url)), axe, "laptop", "es-PE"), []
    visitor.page.on("response", lambda reply: reply.url.endswith(".pmtiles") and replies.append(reply))
    visitor.page.add_init_script("setInterval = () => 0")  # so only the stream can bring news
    page = visitor.open()
    page.locator("[name=token]").fill(stack.auth["Authorization"].split()[1])
    with page.expect_response("**/api/v1/stream"):
        page.locator("[name=token]").press("Enter")
    expect(page.locator("#lead h1")).to_be_visible()
    assert [each["secure"] for each in page.context.cookies()] == [True]
    page.wait_for_timeout(1000)  # the loading that follows the stream's opening
    origin = {"latitude": 4.5, "longitude": -74.2, "depth_km": 20, "magnitude": 6.5}
    event_id = client.post("/api/v1/events", json=origin, headers=stack.auth).json()["id"]
    expect(page.locator(f"#map img[src*='{event_id}']")).to_be_visible()
    until(lambda: min(page.evaluate(PAINTED), default=0) >= 3, 20)  # land, water and roads
    expect(page.locator(".leaflet-control-attribution")).to_contain_text("OpenStreetMap")
    visitor.check_sizes("streets")
    assert {reply.status for reply in replies} == {206}
    part, whole = client.get("/basemap.pmtiles", headers={"Range": "bytes=2-6"}), stack.folder / "streets.pmtiles"
    assert (part.status_code, part.content) == (206, b"Tiles")

    write_pmtiles(whole, raster=True)
    page.reload()
    until(lambda: set(page.evaluate(PAINTED)) == {1}, 20)
    visitor.check("street-pictures")
    page.close()


def test_systemd_accepts_the_units(tmp_path):
    for unit, name in (("remezon.service", "remezon.service"), ("remezon@.service", "remezon@maps.service")):
        text = (ROOT / "deploy" / unit).read_text().replace("/opt/remezon/bin", str(Path(sys.executable).parent))
        (tmp_path / name).write_text(text)
        run = subprocess.run([program("systemd-analyze"), "verify", tmp_path / name], capture_output=True, text=True)
        assert (run.returncode, [line for line in run.stderr.splitlines() if "remezon" in line]) == (0, [])


def test_docker_compose_accepts_the_file_and_insists_on_a_password(tmp_path):
    shutil.copy(ROOT / "docker-compose.yml", tmp_path)
    shutil.copytree(ROOT / "deploy", tmp_path / "deploy")
    statuses = []
    for settings in ("", "POSTGRES_PASSWORD=made-up\n"):
        (tmp_path / ".env").write_text(settings)
        statuses.append(
            subprocess.run([program("docker-compose"), "config", "-q"], cwd=tmp_path, capture_output=True).returncode
        )
    assert statuses[0] != 0 == statuses[1]


@pytest.mark.parametrize(("address", "trusted"), [("127.0.0.1", True), ("127.0.0.1", False), ("127.0.0.2", True)])
def test_a_broker_over_tls_must_have_a_trusted_certificate_of_its_own_name(tmp_path, caplog, address, trusted):
    pem, port = certificate(tmp_path / "own.pem", address), free_port()
    options = (
        f"--port 0 --bind 127.0.0.1 --tls-port {port} --tls-cert-file {pem} --tls-key-file {pem} --tls-auth-clients no"
    )
    with subprocess.Popen(
        [program("redis-server"), *options.split()], cwd=tmp_path, stdout=subprocess.DEVNULL
    ) as server:
        try:
            until(lambda: socket.create_connection(("127.0.0.1", port))).close()
            url = f"rediss://127.0.0.1:{port}/0" + f"?ssl_ca_certs={pem}" * trusted
            Service(Settings(data=tmp_path, broker_url=url)).ring("maps")
        finally:
            server.kill()
    causes = [each.fields["cause"] for each in caplog.records if hasattr(each, "fields")]
    assert ["certificate" in cause for cause in causes] == [True] * (not (trusted and address == "127.0.0.1"))
