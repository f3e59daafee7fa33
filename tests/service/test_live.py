import json
import socket
import threading
import time
from contextlib import suppress

import numpy as np
import obspy
import pytest
from obspy.clients.seedlink.basic_client import Client
from obspy.clients.seedlink.easyseedlink import EasySeedLinkClient
from seedlink_client import Protocol, SeedLink

from benchmarks.stack import Listener, Stack, free_port, replaying, until
from remezon.cli import main
from tests.kit import read_csv
from tests.service.kit import Quake, served_grid


def test_both_clients_read_a_replay_sample_for_sample(tmp_path):
    quake = Quake(tmp_path, 2)
    original = obspy.read(quake.records()[1])
    with replaying(*quake.records(), "--keep-time", "--speed", 1000) as port:
        received = [
            Client("127.0.0.1", port, timeout=20).get_waveforms(
                "XX", quake.codes[1], "", "HN?", quake.start - 1, quake.start + 90
            )
        ]
        easy = EasySeedLinkClient(f"127.0.0.1:{port}", autoconnect=False)
        easy.conn.timeout = 20
        easy.connect()
        assert "multistation" in easy.capabilities
        easy.close()
        for protocol in Protocol:
            with SeedLink("127.0.0.1", port, timeout=20, protocol=protocol, dialup=True) as client:
                client.add_stream(f"XX_{quake.codes[1]}", "HN?")
                payloads = [packet.payload for packet in client.collect(reconnect=False)]
            assert set(map(len, payloads)) == {512}
            (tmp_path / "got").write_bytes(b"".join(payloads))
            received.append(obspy.read(tmp_path / "got"))
    for stream in received:
        for theirs, ours in zip(stream.merge().sort(), original.sort(), strict=True):
            assert (theirs.id, theirs.stats.starttime) == (ours.id, ours.stats.starttime)
            np.testing.assert_array_equal(theirs.data, ours.data)


class Cable:
    """A relay on loopback that can be cut."""

    def __init__(self, port):
        self.server, self.links = socket.create_server(("127.0.0.1", 0)), []
        self.port = self.server.getsockname()[1]
        threading.Thread(target=self._accept, args=(port,), daemon=True).start()

    def _accept(self, port):
        while True:
            near = self.server.accept()[0]
            try:
                far = socket.create_connection(("127.0.0.1", port))
            except OSError:
                near.close()
                continue
            self.links += [near, far]
            for pair in ((near, far), (far, near)):
                threading.Thread(target=self._pump, args=pair, daemon=True).start()

    def _pump(self, source, target):
        with suppress(OSError):
            while data := source.recv(65536):
                target.sendall(data)
        with suppress(OSError):
            target.shutdown(socket.SHUT_RDWR)

    def cut(self):
        while self.links:
            with suppress(OSError):
                self.links.pop().shutdown(socket.SHUT_RDWR)


@pytest.fixture(scope="module")
def live(tmp_path_factory):
    folder, port = tmp_path_factory.mktemp("live"), free_port()
    (folder / "inventory").mkdir()
    cable = Cable(port)
    with Stack(folder, seedlink=f"127.0.0.1:{cable.port}", inventory=folder / "inventory", quiet_seconds=4) as stack:
        stack.replay_port, stack.cable = port, cable
        yield stack


def health_states(stack):
    return {each["health"]["state"] for each in stack.get("/stations", limit=500)["items"] if each["health"]}


def replayed(stack, folder, speed, disturb=lambda: None):
    """The events that it makes, the first being the strongest. Its responses are loaded with the service running."""
    for path in folder.glob("*.xml"):
        (stack.folder / "inventory" / path.name).write_bytes(path.read_bytes())
    stack.settle()
    time.sleep(2)
    before = {event["id"] for event in stack.events()}

    def new():
        return sorted(
            (event for event in stack.events() if event["id"] not in before), key=lambda event: -event["max_pga_gal"]
        )

    with replaying(folder, "--speed", speed, port=stack.replay_port):
        until(new)
        disturb()
        until(lambda: new()[0]["status"] == "final", 90)
        until(lambda: health_states(stack) == {"silent"}, 90, 0.5)
        stack.settle()
        return new()


def assert_reference_peaks(stack, event, data, name, count):
    view = stack.get(f"/events/{event['id']}/maps/latest/view.json")
    ours = {each["id"].split(".")[1]: each["recorded"] for each in view["stations"]}
    rows = [row for row in read_csv(data / "records/reference_peaks.csv") if name in row.values()]
    assert len(rows) == count
    for row in rows:
        for measure in ("pga", "psa_0.3s", "psa_1.0s"):
            assert ours[row["station"]][measure] == pytest.approx(float(row[f"{measure}_gal"]), rel=0.03), row[
                "station"
            ]


def test_pleasant_hill_is_one_event_with_the_right_peaks(live, data):
    with Listener() as listener:
        webhook = live.send(
            "POST", "/webhooks", json={"url": listener.url + "/", "drills": True, "stage": "final"}
        ).json()
        (event,) = replayed(live, data / "records/pleasant-hill-2019", 25)
        assert event["simulated"] and event["stations_used"] == 11
        assert_reference_peaks(live, event, data, "pleasant-hill-2019", 11)
        assert live.get(f"/events/{event['id']}")["versions"][0]["status"] == "preliminary"
        until(lambda: "network.quiet" in [each["type"] for each in listener.messages()])
        assert {each["data"]["status"] for each in listener.messages() if each["type"] == "map.published"} == {"final"}
        assert 'remezon_station_latency_seconds{station="NP.1847"}' in live.http.get(f"{live.url}/metrics").text
        live.send("DELETE", f"/webhooks/{webhook['id']}")


def test_ridgecrests_main_shock_is_one_event_with_the_right_peaks(live, data):
    main_shock, *aftershocks = replayed(live, data / "records/ridgecrest-2019", 25)
    assert_reference_peaks(live, main_shock, data, "ridgecrest-2019", 10)
    later_s = [obspy.UTCDateTime(each["time"]) - obspy.UTCDateTime(main_shock["time"]) for each in aftershocks]
    *catalogued, first = (obspy.UTCDateTime(row["time"]) for row in read_csv(data / "records/ridgecrest-catalog.csv"))
    matched = [any(abs(time - first - each_s) < 4 for time in catalogued) for each_s in later_s]
    assert sum(matched) >= 7 and matched.count(False) <= 3 and min(later_s) > 30


def test_a_cut_cable_and_a_killed_ingestor_end_in_the_same_map(live, tmp_path):
    grids = []
    for name, disturb in {"calm": lambda: None, "cut": live.cable.cut, "killed": lambda: live.kill("seedlink")}.items():
        (folder := tmp_path / name).mkdir()
        quake = Quake(folder)
        quake.records()
        quake.origin.unlink()
        (event,) = replayed(live, folder, 8, disturb)
        assert event["stations_used"] == 5
        grids.append(served_grid(live, event))
    np.testing.assert_allclose(grids[1:], [grids[0]] * 2, rtol=1e-3)


def quakeml(*events):
    body = "".join(
        f'<event publicID="smi:x/query?eventid={name}"><origin publicID="o"><time><value>{when}</value></time>'
        f"<latitude><value>{latitude}</value></latitude>"
        f"<longitude><value>-77</value></longitude><depth><value>9000</value></depth></origin>"
        f"<magnitude><mag><value>{size}</value></mag></magnitude></event>"
        for name, when, latitude, size in events
    )
    spaces = 'xmlns:q="http://quakeml.org/xmlns/quakeml/1.2" xmlns="http://quakeml.org/xmlns/bed/1.2"'
    return f"<q:quakeml {spaces}><eventParameters>{body}</eventParameters></q:quakeml>".encode()


def test_feeds_give_revise_and_delete_origins_and_their_faults_change_nothing(tmp_path):
    quake = Quake(tmp_path)
    quake.start = obspy.UTCDateTime(round(time.time()) - 600)
    replies = {
        "/fdsnws/event/1/query": (204, {}, b""),
        "/fdsnws/station/1/query": (200, {}, quake.metadata.read_bytes()),
        "/feed.geojson": (500, {}, b""),
    }

    def answer(path):
        return replies[path.partition("?")[0]] or time.sleep(3) or (204, {}, b"")

    def offer(reply, path="/fdsnws/event/1/query"):
        replies[path] = reply
        seen = len(server.requests)
        until(lambda: sum(each[0].startswith(path) for each in server.requests[seen:]) >= (2 if reply is None else 5))
        stack.settle()

    with (
        Listener(answer) as server,
        Stack(
            tmp_path,
            regions="lima",
            event_feeds=f"{server.url},{server.url}/feed.geojson",
            inventory=server.url,
            feed_seconds=0.2,
        ) as stack,
    ):
        stack.drop(quake.records())
        assert not (event := quake.mapped(stack))["located"]
        for size in (5.0, 5.4):
            offer((200, {}, quakeml(("ab1", quake.start + 17, -12.1, size), ("ab2", quake.start, 40, 6))))
            assert [(each["id"], each["magnitude"]) for each in stack.events()] == [(event["id"], size)]
        for fault in ((503, {}, b""), (200, {}, b"<html>"), None):
            offer(fault)
        assert quake.mapped(stack)["magnitude"] == 5.4
        offer((204, {}, b""))
        assert not quake.mapped(stack)["located"]
        for status, count in (("automatic", 2), ("deleted", 1)):
            feature = {
                "id": "cd1",
                "properties": {"mag": 6, "time": 1000 * (quake.start.timestamp + 400), "status": status},
                "geometry": {"coordinates": [-77.2, -12.5, 30]},
            }
            offer((200, {}, json.dumps({"features": [feature]}).encode()), "/feed.geojson")
            assert len(stack.events()) == count


def test_one_command_fetches_a_past_event(tmp_path, capsys):
    quake = Quake(tmp_path)
    replies = {
        "event": quakeml(("ab1", quake.start + 17, -12.1, 5)),
        "station": quake.metadata.read_bytes(),
        "dataselect": b"".join(path.read_bytes() for path in quake.records()),
    }
    with Listener(
        lambda path: (200 if replies[path.split("/")[2]] else 204, {}, replies[path.split("/")[2]])
    ) as server:
        command = ["fetch", "ab1", "--service", server.url, "--out", str(tmp_path / "got")]
        assert main(command) == 0
        assert server.requests[-1][2].decode().split()[:4] == ["XX", quake.codes[0], "--", "HNE"]
        assert main(["map", str(tmp_path / "got"), "--out", str(tmp_path / "map"), "--products", "stations"]) == 0
        assert "from 5 stations" in capsys.readouterr().err
        replies["dataselect"] = b""
        assert main(command) == 1 and "dataselect service has no data" in capsys.readouterr().err
