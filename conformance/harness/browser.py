"""Real Chromium, and the console as a user handles it."""

import os
import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from playwright.sync_api import Browser, ConsoleMessage, Locator, Page, expect, sync_playwright

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
PATIENCE_MS = 30_000


@contextmanager
def chromium() -> Iterator[Browser]:
    path = os.environ.get("JEPA4J_CHROMIUM") or shutil.which("chromium")
    if path is None:
        raise RuntimeError("chromium is not on the PATH. Install it, or set JEPA4J_CHROMIUM to the browser's program.")
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=[*QUIET, "--disable-gpu"])


class Console:
    """A tab, and everything that has gone wrong in it."""

    def __init__(self, page: Page, url: str) -> None:
        self.page = page
        self.url = url
        self.errors: list[str] = []
        # Chromium logs every failed request as an error. A test that provokes one names its status or cause here.
        self.provoked: set[object] = set()
        page.on("console", self._logged)
        page.on("pageerror", lambda error: self.errors.append(str(error)))
        page.on("request", lambda request: self._requested(request.url))

    def open(self, view: str = "inspect", model: str | None = None) -> None:
        self.page.goto(f"{self.url}/#{view}")
        self.page.get_by_label("Model", exact=True).select_option(model or None, index=None if model else 0)

    def card(self, title: str) -> Locator:
        """A card, once its action has ended."""
        card = self.page.get_by_role("region", name=title, exact=True)
        expect(card).not_to_have_attribute("aria-busy", "true")
        return card

    def pick(self, button: str, path: Path) -> None:
        with self.page.expect_file_chooser() as chooser:
            self.page.get_by_role("button", name=button).click()
        chooser.value.set_files(path)

    def drop(self, path: Path) -> None:
        """Drags a file or a folder in from outside the browser."""
        session = self.page.context.new_cdp_session(self.page)
        data = {"items": [], "files": [str(path)], "dragOperationsMask": 1}
        for step in ("dragEnter", "dragOver", "drop"):
            session.send("Input.dispatchDragEvent", {"type": step, "x": 200, "y": 200, "data": data})

    def paste(self, png: bytes) -> None:
        self.page.context.grant_permissions(["clipboard-read", "clipboard-write"])
        self.page.evaluate(
            """bytes => navigator.clipboard.write(
                 [new ClipboardItem({"image/png": new Blob([new Uint8Array(bytes)], {type: "image/png"})})])""",
            list(png),
        )
        self.page.keyboard.press("ControlOrMeta+V")

    def paste_text(self, text: str) -> None:
        self.page.context.grant_permissions(["clipboard-read", "clipboard-write"])
        self.page.evaluate("text => navigator.clipboard.writeText(text)", text)
        self.page.keyboard.press("ControlOrMeta+V")

    def _logged(self, message: ConsoleMessage) -> None:
        failure = re.match(r"Failed to load resource: (?:the server responded with a status of )?(\S+)", message.text)
        if message.type == "error" and not (failure and failure[1] in map(str, self.provoked)):
            self.errors.append(message.text)

    def _requested(self, url: str) -> None:
        if not url.removeprefix("blob:").startswith(self.url + "/"):
            self.errors.append(f"asked another host for {url}")


@contextmanager
def tab(browser: Browser, url: str) -> Iterator[Console]:
    """The console in a new profile. Leaving fails if the page logged an error or asked another host for anything."""
    with browser.new_context(viewport={"width": 1280, "height": 900}) as context:
        context.set_default_timeout(PATIENCE_MS)
        console = Console(context.new_page(), url)
        yield console
        if console.errors:
            raise AssertionError(console.errors)


def pixels(canvas: Locator) -> NDArray[np.uint8]:
    """A canvas as [row][column][red, green, blue, alpha]."""
    width, values = canvas.evaluate(
        "c => [c.width, c.getContext('2d').getImageData(0, 0, c.width, c.height).data.join()]"
    )
    return np.array(values.split(","), dtype=np.uint8).reshape(-1, width, 4)


def box(element: Locator) -> NDArray[np.float64]:
    """Left, top, width and height."""
    return np.array(element.evaluate("e => (r => [r.x, r.y, r.width, r.height])(e.getBoundingClientRect())"))
