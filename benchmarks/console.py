"""How soon the screen of people answers, from a key to the rows painted: python -m benchmarks.console"""

import argparse
import random
import shutil
import statistics
import tempfile
import time
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

from benchmarks.stack import MailServer, Stack

TARGET_MS = 100
SEARCHES = ("persona4217", "maria", "lurigancho")
# From the key to the frame after the table has the rows of the new address.
_STOPWATCH = """() => {
  window.answered = new Promise((resolve) => {
    let began;
    addEventListener("keydown", (event) => (began = event.timeStamp), {once: true, capture: true});
    const rows = document.querySelector("[aria-busy]");
    const watch = new MutationObserver(() => {
      if (rows.getAttribute("aria-busy") === "true") return;
      watch.disconnect();
      requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - began)));
    });
    watch.observe(rows, {attributeFilter: ["aria-busy"]});
  });
}"""


def _subscribe(stack: Stack, people: int) -> None:
    districts, draw = stack.send("GET", "/subscribers/choices").json()["districts"], random.Random(0)
    rows = [f"persona{n}@example.org,{'|'.join(draw.sample(districts, draw.randint(0, 3)))}" for n in range(people)]
    began_s = time.monotonic()
    reply = stack.send("POST", "/subscribers/import", content="\n".join(["address,districts", *rows]))
    print(f"import of {reply.json()['counts']['new']} people: {time.monotonic() - began_s:.1f} s")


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
        Stack(Path(folder), regions="lima", smtp_url=mail.url) as stack,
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


if __name__ == "__main__":
    main()
