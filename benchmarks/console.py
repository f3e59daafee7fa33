"""How soon the screens of people and stations answer, from a key to the rows painted: python -m benchmarks.console"""

import argparse
import random
import shutil
import statistics
import tempfile
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from playwright.sync_api import Page, sync_playwright

from benchmarks.stack import MailServer, Stack
from remezon.domain.places import Position
from remezon.domain.station import Station
from remezon.settings import Settings
from remezon.store.network import stations
from remezon.store.network.health import dated
from remezon.store.service import Service

TARGET_MS, STATIONS, QUIET_S = 100, 2000, 3600
SEARCHES = ("persona4217", "maria", "lurigancho")
# From the key to the frame after the table has the rows of the new address.
_STOPWATCH = """() => {
  window.answered = new Promise((resolve) => {
    let began;
    addEventListener("keydown", (event) => (began = event.timeStamp), {once: true, capture: true});
    const rows = document.querySelector("[aria-busy]") ?? document.querySelector("main");
    const watch = new MutationObserver(() => {
      if (!began || rows.getAttribute("aria-busy") === "true") return;
      watch.disconnect();
      requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - began)));
    });
    const any = {subtree: true, childList: true, characterData: true, attributes: true};
    watch.observe(rows, rows.hasAttribute("aria-busy") ? {attributeFilter: ["aria-busy"]} : any);
  });
}"""


def _subscribe(stack: Stack, people: int) -> None:
    districts, draw = stack.send("GET", "/subscribers/choices").json()["districts"], random.Random(0)
    rows = [f"persona{n}@example.org,{'|'.join(draw.sample(districts, draw.randint(0, 3)))}" for n in range(people)]
    began_s = time.monotonic()
    reply = stack.send("POST", "/subscribers/import", content="\n".join(["address,districts", *rows]))
    print(f"import of {reply.json()['counts']['new']} people: {time.monotonic() - began_s:.1f} s")


def plant_stations(stack: Stack, count: int, quiet_s: float, faults: Mapping[str, dict[str, Any]]) -> None:
    """As the ingestor notes them."""
    now_s = time.time()
    many = [
        Station("ZZ", f"N{n:04d}", Position(-12.2 + 0.008 * (n % 50), -77 + 0.005 * (n // 50))) for n in range(count)
    ]
    sound: dict[str, Any] = {"heard_s": now_s, "latency_s": 1, "behind_network_s": 0, "drill": False, "noise_gal": 0.02}
    sound |= {"gaps": 0, "corrupt_packets": 0}
    notes = {each.id: dated(sound | faults.get(each.id, {}), None, now_s, quiet_s) for each in many}
    with Service(Settings(data=stack.folder / "data")).db.writing() as connection:
        stations.note(connection, many, drill=False)
        stations.set_health(connection, notes)


def _after_key(page: Page, key: str) -> float:
    page.evaluate(_STOPWATCH)
    page.keyboard.press(key)
    return page.evaluate("window.answered")


def _report(name: str, times_ms: list[float]) -> None:
    over = sum(each > TARGET_MS for each in times_ms)
    figures = f"median {statistics.median(times_ms):.0f} ms, slowest {max(times_ms):.0f} ms"
    print(f"{name}: {figures}; {over} of {len(times_ms)} over {TARGET_MS} ms")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--people", type=int, default=10_000)
    people = parser.parse_args().people
    with (
        tempfile.TemporaryDirectory() as folder,
        MailServer() as mail,
        Stack(Path(folder), regions="lima", smtp_url=mail.url, quiet_seconds=QUIET_S) as stack,
        sync_playwright() as playwright,
    ):
        _subscribe(stack, people)
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=["--no-sandbox"])
        page = browser.new_page(viewport={"width": 1366, "height": 657}, locale="es-PE")
        page.goto(f"{stack.url}/#/people")
        page.locator("[name=token]").fill(stack.auth["Authorization"].split()[1])
        page.keyboard.press("Enter")
        page.locator("#lead nav, tbody tr").first.wait_for()
        page.goto(f"{stack.url}/#/people")
        page.get_by_role("link", name="Siguientes").focus()
        _report("the next page", [_after_key(page, "Enter") for _ in range(20)])
        page.get_by_role("searchbox").focus()
        keys = [key for text in SEARCHES for key in (*text, *["Backspace"] * len(text))]
        _report("a key in the search", [_after_key(page, key) for key in keys])

        plant_stations(stack, STATIONS, QUIET_S, {})
        page.goto(f"{stack.url}/#/network")
        page.get_by_role("link", name="Siguientes").focus()
        _report("the next stations", [_after_key(page, "Enter") for _ in range(20)])
        page.get_by_role("searchbox").focus()
        _report("a key in their search", [_after_key(page, key) for key in [*"n155", *["Backspace"] * 4] * 4])
        layers = page.locator("#layers a").all()
        times_ms = []
        for layer in layers[::-1] * 4:
            layer.focus()
            times_ms.append(_after_key(page, "Enter"))
        _report("another layer", times_ms)


if __name__ == "__main__":
    main()
