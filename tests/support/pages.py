"""Drives Neo4j Browser and the Prefect UI in headless Chromium."""

import os
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

from playwright.sync_api import expect, sync_playwright

LAPTOP = {"width": 1366, "height": 850}
PHONE = {"width": 390, "height": 844}
PATIENCE_MILLISECONDS = 240_000

_DROP = """([name, bytes]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
    document.querySelector(".filedrop").dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true}));
}"""


@contextmanager
def open_page(chromium):
    """Yields a page, and the list of requests that would have left the machine. They are stopped."""
    outgoing = []

    def stop(route):
        outgoing.append(route.request.url)
        route.abort()

    expect.set_options(timeout=PATIENCE_MILLISECONDS)
    with sync_playwright() as playwright:
        arguments = ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--no-proxy-server"]
        browser = playwright.chromium.launch(executable_path=chromium, args=arguments)
        page = browser.new_page(viewport=LAPTOP)
        page.set_default_timeout(PATIENCE_MILLISECONDS)
        page.route(lambda url: urlsplit(url).hostname != "127.0.0.1", stop)
        try:
            yield page, outgoing
        finally:
            browser.close()


def photograph(page, name):
    """Save the page at both widths, if EPICORDON_SCREENSHOTS names a folder."""
    if folder := os.environ.get("EPICORDON_SCREENSHOTS"):
        for device, size in (("phone", PHONE), ("laptop", LAPTOP)):
            page.set_viewport_size(size)
            page.wait_for_timeout(1500)
            page.screenshot(path=Path(folder, f"{name}-{device}.png"))


def drop_file(page, path):
    page.evaluate(_DROP, [path.name, list(path.read_bytes())])
