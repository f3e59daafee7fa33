"""A visitor in real Chromium. With REMEZON_SCREENSHOTS set to a folder, each view is saved there."""

import os
from pathlib import Path

from playwright.sync_api import expect

SIZES = {"desktop": {"width": 1920, "height": 1080}, "phone": {"width": 390, "height": 844}}
expect.set_options(timeout=30_000)


class Visitor:
    def __init__(self, browser, stack, axe, size, locale="en-GB"):
        self.page, self.size, self._axe = browser.new_page(viewport=SIZES[size], locale=locale), size, axe
        self.errors, self.requests, self.bytes, self._url = [], [], 0, stack.url
        self.page.on("console", lambda line: line.type == "error" and self.errors.append(line.text))
        self.page.on("pageerror", lambda error: self.errors.append(str(error)))
        self.page.on("dialog", lambda dialog: self.errors.append(dialog.message) or dialog.dismiss())
        self.page.on("request", lambda request: self.requests.append(request))

    def open(self, place=""):
        self.page.goto(f"{self._url}/{place}")
        return self.page

    def check(self, name):
        self.page.wait_for_timeout(400)
        if folder := os.environ.get("REMEZON_SCREENSHOTS"):
            self.page.screenshot(path=Path(folder, f"{self.size}-{name}.png"))
        if not self.page.evaluate("'axe' in window"):
            self.page.evaluate(self._axe)
        found = self.page.evaluate("axe.run().then(result => result.violations)")
        assert [
            (each["id"], each["nodes"][0]["html"]) for each in found if each["impact"] in ("serious", "critical")
        ] == []
        assert self.page.evaluate("document.documentElement.scrollWidth <= innerWidth")
        assert self.requests and self.errors == []
        assert all(each.url.startswith((self._url, "data:")) for each in self.requests)


def signed_in(visitor, stack):
    page = visitor.open("#/operator")
    page.get_by_label("Token").fill(stack.auth["Authorization"].split()[1])
    page.get_by_role("button", name="Sign in").click()
    expect(page.get_by_role("heading", name="Webhooks")).to_be_visible()
    return page
