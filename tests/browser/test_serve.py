"""`ugfbn serve` from outside the checkout. INSTALLED_UGFBN points this at another installation."""

import json
import os
import sys

from playwright.sync_api import expect

from tests.support.browser import free_port, running
from tests.support.models import model_data


def test_it_serves_styled_pages_the_given_model_and_the_cases(new_visitor, tmp_path):
    (tmp_path / "pump.json").write_text(json.dumps(model_data({"pump": {"reliability": 0.75}})))
    installed = os.environ.get("INSTALLED_UGFBN")
    command = [installed] if installed else [sys.executable, "-m", "dashboard.cli"]
    port = free_port()
    with running([*command, "serve", "pump.json", "--port", str(port)], port, cwd=tmp_path) as address:
        visitor = new_visitor(address)
        page = visitor.open()
        expect(visitor.answer).to_have_text("There is a 75.0% chance that the system is working.")
        expect(page.locator(".two-columns")).to_have_css("display", "grid")
        visitor.pick_model("UAV power drive")
        visitor.click("What if", "link")
        expect(visitor.answer).to_contain_text("93.2%")
        assert "working" in visitor.traces("counts")
        visitor.click("Switch between light and dark")
        page.reload()
        visitor.settle()
        expect(page.locator("body")).to_have_css("background-color", "rgb(20, 24, 30)")
        visitor.click("Save or share")
        visitor.click("Save the model")
        expect(page.locator("#notice")).to_contain_text("as version 1")
        page.close()
