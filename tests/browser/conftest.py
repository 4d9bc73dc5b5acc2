import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

from tests.support.browser import Visitor
from tests.support.servers import procfile

_WINDOW = {"width": 1366, "height": 768}


@pytest.fixture(scope="session")
def chromium():
    # The headless shell is the same engine without the window's own pages, and a quarter quicker.
    path = next(filter(None, map(shutil.which, ("chromium-headless-shell", "chromium", "chromium-browser"))), None)
    if not path:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("The browser tests need chromium on the PATH.")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=["--disable-background-networking"])
        yield browser
        browser.close()


@pytest.fixture(scope="session")
def server(chromium):
    """The Procfile's web process, with two workers, on loopback."""
    with procfile("web", {"UGFBN_SIGN_IN": "off"}) as web:
        yield web.address


@pytest.fixture(scope="session")
def warm_browser(chromium):
    """Most of a first visit goes on loading Dash and Plotly, so tests share one cache of them."""
    return chromium.new_context(viewport=_WINDOW)


@pytest.fixture
def new_visitor(chromium, warm_browser):
    """Each has storage of its own. Every visit must end with no console error, and no request to another host."""
    visitors = []

    def make(address, viewport=_WINDOW, color_scheme="light", **options):
        page = (chromium.new_context(**options) if options or visitors else warm_browser).new_page()
        page.set_viewport_size(viewport)
        page.emulate_media(color_scheme=color_scheme)
        stored = {"origin": address, "storageTypes": "cookies,indexeddb,local_storage"}
        page.context.new_cdp_session(page).send("Storage.clearDataForOrigin", stored)
        visitors.append(Visitor(page, address))
        return visitors[-1]

    yield make
    for visitor in visitors:
        (visitor.page if visitor.page.context is warm_browser else visitor.page.context).close()
    for visitor in visitors:
        assert visitor.errors == []
        own = (f"{visitor.address}/", f"blob:{visitor.address}/", "data:")
        assert [url for url in visitor.requests if not url.startswith(own)] == []


@pytest.fixture
def visitor(new_visitor, server):
    return new_visitor(server)
