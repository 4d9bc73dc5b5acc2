import json
import math

import pytest
from playwright.sync_api import expect

from dashboard.pages import all_pages
from engine.cases import CASE_NAMES
from tests.support.models import model_data


def saved(tmp_path, data):
    path = tmp_path / "model.json"
    path.write_text(json.dumps(data))
    return path


def test_the_answer_the_assumptions_and_a_clicked_node(visitor):
    page = visitor.open()
    expect(visitor.answer).to_have_text(
        "After 1,000 hours there is a 93.2% chance that the power drive is fully working."
    )
    expect(page.locator(".assumed")).to_contain_text("probability tables are assumed")
    page.get_by_label("Find a part").fill("Motor 51")
    visitor.select("c51")
    expect(page.locator("#reliability-title")).to_have_text("Motor 51 over time")
    expect(visitor.box("rate.c51")).to_have_value("1.61e-6")
    visitor.type("rate.c51", "1e-3")
    assert visitor.traces("reliability")["Scenario"][1000] == pytest.approx(math.exp(-1))
    expect(visitor.node("c51")).to_contain_text("63%")
    visitor.choose("View", "outline")
    visitor.choose("Colours show", "failure")
    expect(page.locator('#diagram [data-node="c51"]')).to_contain_text("63.2% failed")


def test_picking_another_case_starts_afresh(visitor):
    visitor.open("?rate=5")
    visitor.pick_model("IEEE RTS-79 generation")
    expect(visitor.answer).to_contain_text("It meets the demand 99.63% of the time")
    expect(visitor.box("time")).to_have_value("8736")
    assert list(visitor.traces("states")) == ["Model"]


@pytest.mark.parametrize("case", CASE_NAMES)
def test_every_page_of_every_case_says_something_and_fits_the_window(visitor, case):
    page = visitor.open(f"?model={case}")
    for each in all_pages():
        if each.path in ("library", "methods"):
            continue
        visitor.click(each.title, "link")
        expect(page.locator("#problem")).to_be_empty()
        text = page.locator("main").inner_text()
        assert len(visitor.answer.inner_text()) > 20, each.title
        assert "not defined" not in text.lower(), each.title
        for width in (390, 1366) if each.path in ("", "what-if") else (1366,):
            page.set_viewport_size({"width": width, "height": 768})
            page.wait_for_function("width => document.documentElement.scrollWidth <= width", arg=width)
        if not each.path:
            assert page.locator(".picture-card").bounding_box()["y"] < 330


def test_an_upload_of_1000_components_gets_a_tree_and_survives_a_reload(visitor, new_visitor, tmp_path):
    parts = {f"c{at}": {"label": f"Relay {at}", "failure_rate": 1e-7} for at in range(1000)}
    path = saved(tmp_path, model_data(parts, {"rack": {"rule": "series", "inputs": list(parts)}}, mission_time=1000))
    page = visitor.open("what-if")
    visitor.upload(path)
    expect(visitor.answer).to_contain_text("90.5%")
    page.get_by_label("Search the parts").fill("relay 737")
    visitor.click("Relay 737")
    visitor.type("rate.c737", "1.001e-4")
    expect(visitor.answer).to_contain_text("81.9%")
    assert page.get_by_role("slider").count() < 10
    page.reload()
    expect(visitor.answer).to_contain_text("81.9%")
    colleague = new_visitor(visitor.address)
    colleague.open(page.url.removeprefix(f"{visitor.address}/"))
    colleague.upload(path)
    expect(colleague.answer).to_contain_text("81.9%")


def test_a_bad_upload_lists_its_problems_and_keeps_the_last_model(visitor, tmp_path):
    page = visitor.open("?rate=2")
    before = visitor.answer.inner_text()
    visitor.upload(saved(tmp_path, model_data({"a": {"failure_rate": -1}}, {"s": {"rule": "sum", "inputs": ["b"]}})))
    expect(page.locator("#notice")).to_contain_text("model.json has 2 problems")
    expect(visitor.answer).to_have_text(before)


def test_names_stay_text_and_near_certainty_is_not_100_percent(visitor, tmp_path):
    name = '=<img src=x onerror="console.error(1)"><b>&%{x}'
    states = [
        {"name": name, "level": 0, "probability": 3e-7},
        {"name": "working", "level": 1, "probability": 0.9999997},
    ]
    page = visitor.open()
    visitor.upload(saved(tmp_path, model_data({name: {"label": name, "states": states}}, name=name)))
    expect(page.locator("#picture")).to_contain_text(name)
    expect(page.locator("#states .legendtext").last).to_contain_text("<img src=x")
    expect(page.locator(".figure-value").first).to_have_text("99.99997%")
    expect(page.locator("#reliability .ytitle")).to_have_text("Chance of failure (log)")
    visitor.type(f"count.{name}".replace('"', '\\"'), 2)
    expect(visitor.answer).to_contain_text("9×10⁻¹⁴")
    with page.expect_download() as download:
        page.get_by_role("button", name="Download this chart").last.click()
    assert "\n\"'=<img" in download.value.path().read_text(encoding="utf-8")


def test_a_model_past_the_limit_is_refused_and_estimated_only_on_request(visitor, tmp_path):
    parts = {f"c{at}": {"reliability": 0.5, "level": 2**at} for at in range(40)}
    page = visitor.open()
    visitor.upload(saved(tmp_path, model_data(parts, {"s": {"rule": "sum", "inputs": list(parts)}}, demand=2**38)))
    expect(page.locator("#problem")).to_contain_text("past the limit")
    expect(visitor.answer).to_be_empty()
    visitor.click("Show an estimate")
    expect(visitor.answer).to_contain_text("is estimated at 7")
    expect(visitor.answer).to_contain_text("95% interval")
