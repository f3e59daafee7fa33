"""A visitor in real Chromium. With REMEZON_SCREENSHOTS set to a folder, each view is saved there."""

import os
from pathlib import Path

from playwright.sync_api import expect

SIZES = {
    "desktop": {"width": 1920, "height": 1080},
    "laptop": {"width": 1366, "height": 657},
    "phone": {"width": 390, "height": 844},
}
SPOILT_TEXT = Path(__file__).with_name("spoilt_text.js").read_text()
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
        """At the visitor's own size."""
        self.page.wait_for_timeout(250)
        if not self.page.evaluate("'axe' in window"):
            self.page.evaluate(self._axe)
        found = self.page.evaluate("axe.run({resultTypes: ['violations']}).then(result => result.violations)")
        self._check_layout(self.size, name)
        grave = [(each["id"], each["nodes"][0]["html"]) for each in found if each["impact"] in ("serious", "critical")]
        assert not grave, (name, grave)
        assert self.requests and not self.errors, (name, self.errors)
        assert all(each.url.startswith((self._url, "data:", "blob:")) for each in self.requests)

    def check_sizes(self, name):
        """The same screen in each of the three windows, which costs less than three visitors."""
        self.check(name)
        for size in sorted(SIZES, key=lambda size: size == self.size):
            self.page.set_viewport_size(SIZES[size])
            self.page.wait_for_timeout(120)
            self._check_layout(size, name)

    def _check_layout(self, size, name):
        if folder := os.environ.get("REMEZON_SCREENSHOTS"):
            self.page.screenshot(path=Path(folder, f"{size}-{name}.png"))
        assert self.page.evaluate("document.documentElement.scrollWidth <= innerWidth"), (size, name)
        assert not (spoilt := self.page.evaluate(SPOILT_TEXT)), (size, name, spoilt)

    def expect_refusal(self, status):
        """The browser reports each refused request on its console."""
        assert any(str(status) in each for each in self.errors)
        self.errors[:] = [each for each in self.errors if str(status) not in each]

    def press(self, name, within="main", role="button"):
        """By keyboard."""
        self.page.locator(within).get_by_role(role, name=name, exact=True).first.press("Enter")

    def agree(self):
        """To the question that is open, by keyboard. Returns its words."""
        words = self.page.locator("#question").inner_text()
        self.page.keyboard.press("Tab")
        self.page.keyboard.press("Enter")
        expect(self.page.get_by_role("dialog")).to_have_count(0)
        return words


def signed_in(visitor, stack):
    page = visitor.open("#/operator")
    page.locator("[name=token]").fill(stack.auth["Authorization"].split()[1])
    page.locator("[name=token]").press("Enter")
    expect(page.locator("#lead nav")).to_be_visible()
    return page
