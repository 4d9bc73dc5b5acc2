import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

from tests.support.browser import Visitor
from tests.support.servers import procfile


@pytest.fixture(scope="session")
def chromium():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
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


@pytest.fixture
def new_visitor(chromium):
    """Every visit must end with no console error, and no request to another host."""
    visitors = []

    def make(address, **options):
        context = chromium.new_context(**{"viewport": {"width": 1366, "height": 768}, **options})
        visitors.append(Visitor(context.new_page(), address))
        return visitors[-1]

    yield make
    for visitor in visitors:
        visitor.page.context.close()
    for visitor in visitors:
        assert visitor.errors == []
        own = (f"{visitor.address}/", f"blob:{visitor.address}/", "data:")
        assert [url for url in visitor.requests if not url.startswith(own)] == []


@pytest.fixture
def visitor(new_visitor, server):
    return new_visitor(server)
