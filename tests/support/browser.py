"""Real Chromium, driven by Playwright."""

import shutil
from pathlib import Path

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect, sync_playwright

# The browser is to talk to the service and to nothing else.
_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]

expect.set_options(timeout=20_000)


def enter(page, running):
    page.goto(f"{running.url}/sign-in?code={running.service.access.new_link_code()}")
    expect(page.locator("footer")).to_contain_text("Europe/Berlin")
    page.wait_for_load_state()


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def follow(page, name):
    page.get_by_role("link", name=name).first.click()


def drop(page, name, content):
    with page.expect_navigation():
        page.get_by_label("Drop calendar files").set_input_files({"name": name, "mimeType": "", "buffer": content})


def downloaded(page):
    with page.expect_download() as download:
        press(page, "Download the repaired files")
    return Path(download.value.path()).read_bytes()


def remove(page, label="Remove"):
    page.get_by_text(label, exact=True).click()
    press(page, f"Yes, {label.lower()}")


def assert_accessible(page):
    for scheme, width in ("light", 1200), ("dark", 360):
        page.emulate_media(color_scheme=scheme)
        page.set_viewport_size({"width": width, "height": 800})
        found = Axe().run(page).response["violations"]
        assert not [
            (each["id"], each["nodes"][0]["html"]) for each in found if each["impact"] in ("serious", "critical")
        ]
        assert page.evaluate("document.documentElement.scrollWidth") <= width, page.url


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        path = shutil.which("chromium") or shutil.which("chromium-browser") or playwright.chromium.executable_path
        if not Path(path).exists():
            pytest.skip("Chromium is not installed")
        with playwright.chromium.launch(executable_path=path, args=_QUIET) as chromium:
            yield chromium


@pytest.fixture
def page(browser):
    """A visitor in Berlin. A script error, a breach of the content policy or a request elsewhere fails the test."""
    faults = []
    with browser.new_context(timezone_id="Europe/Berlin", permissions=["clipboard-read", "clipboard-write"]) as context:
        page = context.new_page()
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        page.on("console", lambda message: "Content Security Policy" in message.text and faults.append(message.text))
        page.on("request", lambda request: request.url.startswith("http://127.0.0.1:") or faults.append(request.url))
        yield page
    assert not faults
