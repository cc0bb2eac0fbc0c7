"""A headless Chromium, pointed at the running service."""

import os
import re
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

PATIENCE_MS = 20_000
# Playwright itself turns off Chromium's background networking, updates and sync.
FLAGS = ["--disable-gpu", "--disable-quic"]
# Chromium logs each refusal by the API, which the page shows and so has handled.
REFUSAL = re.compile(r"Failed to load resource: .* status of (422|503)")


@pytest.fixture(scope="package")
def browser():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up("The explorer's browser tests need `chromium` on PATH.")
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=FLAGS)


@pytest.fixture
def page(browser, service):
    """A blank page; `page.goto("/#view=fleet")` opens a view.

    The test fails on a console error, an uncaught exception or a request to another server.
    """
    origin = str(service.base_url).rstrip("/")
    faults = []

    def on_console(message):
        refusal = REFUSAL.match(message.text) and "/v1/" in message.location["url"]
        if message.type == "error" and not refusal:
            faults.append(f"console: {message.text}")

    def block(route):
        faults.append(f"outside request: {route.request.url}")
        route.abort()

    with browser.new_context(
        base_url=origin,
        viewport={"width": 1280, "height": 900},
        permissions=["clipboard-read", "clipboard-write"],
    ) as context:
        context.set_default_timeout(PATIENCE_MS)
        context.route(re.compile(f"^(?!{re.escape(origin)}/)"), block)
        context.on("console", on_console)
        context.on("weberror", lambda error: faults.append(f"uncaught: {error.error}"))
        yield context.new_page()
    assert faults == []
