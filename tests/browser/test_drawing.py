import gzip
import json
import math
from importlib.resources import files
from xml.etree import ElementTree

import pytest
from playwright.sync_api import expect

from benchmarks.curve_models import vote_tree
from engine.cases import CASE_NAMES


def describe(visitor, name, **fields):
    visitor.enter("Name", name)
    for label, text in fields.items():
        visitor.enter(label.replace("_", " "), text)


def test_a_pump_train_with_a_vote_and_a_weibull_part_is_drawn_from_an_empty_page(visitor):
    page = visitor.open()
    visitor.click("Draw it")
    visitor.enter("Mission time", "2 years")
    visitor.click("Add in series")
    describe(visitor, "Inlet", Failure_rate="1200 FIT")
    visitor.click("Add in series")
    describe(visitor, "Pump A", Failure_rate="MTBF 5 years")
    for name in ("Pump B", "Pump C"):
        visitor.click("Add in parallel")
        expect(visitor.node("Part 3" if name == "Pump B" else "Part 4")).to_contain_text("to settle")
        describe(visitor, name, Failure_rate="0.2 per year")
    visitor.select("Group 1")
    visitor.choose("Rule", "k_of_n")
    visitor.enter("Needed", 2)
    visitor.click("Add in series")
    visitor.choose("Fails by", "weibull")
    describe(visitor, "Seal", Shape=2.5, Scale="6 years")
    expect(page.get_by_alt_text("One copy")).to_be_visible()
    pump, seal = math.exp(-0.4), math.exp(-((2 / 6) ** 2.5))
    others = math.exp(-1.2e-6 * 17520) * (3 * pump**2 - 2 * pump**3)
    expect(visitor.answer).to_contain_text(f"{others * seal:.1%}")
    expect(page.locator("#picture")).to_contain_text("2/3")
    assert visitor.picture_faults() == []
    visitor.click("Delete")
    expect(visitor.answer).to_contain_text(f"{others:.1%}")
    visitor.click("Undo")
    expect(visitor.answer).to_contain_text(f"{others * seal:.1%}")
    assert not any("ag_grid" in url for url in visitor.requests)


def test_the_bridge_is_drawn(visitor):
    page = visitor.open("model")
    visitor.click("Start from nothing")
    for beside, way, name in (
        (None, "series", "A"),
        ("A", "parallel", "B"),
        ("A", "series", "C"),
        ("B", "series", "D"),
    ):
        if beside:
            visitor.select(beside)
        visitor.click(f"Add in {way}")
        describe(visitor, name, Failure_rate="0.3 per year")
    p = math.exp(-0.3)
    expect(visitor.answer).to_contain_text(f"{1 - (1 - p * p) ** 2:.1%}")
    visitor.select("System")
    visitor.choose("Rule", "network")
    expect(visitor.answer).to_contain_text(f"{1 - (1 - p * p) ** 2:.1%}")
    for junction in ("j1", "j2"):
        page.locator(f'[data-junction="{junction}"]').click()
        visitor.settle()
    describe(visitor, "E", Failure_rate="0.3 per year")
    expect(visitor.answer).to_contain_text(f"{2 * p**2 + 2 * p**3 - 5 * p**4 + 2 * p**5:.1%}")
    a, b, c, e = (visitor.node(name).bounding_box() for name in "ABCE")
    assert a["x"] < e["x"] < c["x"]
    assert min(a["y"], b["y"]) < e["y"] < max(a["y"], b["y"])


def test_states_transitions_a_load_curve_and_a_design_need_no_text(visitor):
    visitor.open("model")
    visitor.click("Start from nothing")
    visitor.click("Add in series")
    visitor.choose("Fails by", "transitions")
    visitor.enter("State 1, level", 100)
    visitor.click("Add a transition")
    visitor.enter("Transition 1, rate", "0.5 per year")
    visitor.enter("State 2, name", "broken")
    expect(visitor.answer).to_contain_text(f"{math.exp(-0.5):.1%}")
    visitor.click("Settings")
    visitor.choose("Kind of demand", "curve")
    visitor.enter("Load 1, level", 80)
    visitor.click("Add a load")
    visitor.enter("Load 2, level", 150)
    expect(visitor.answer).to_contain_text(f"{math.exp(-0.5) / 2:.1%}")
    visitor.enter("New design", "Pair")
    visitor.enter("Copies of Part 1 in Pair", 2)
    visitor.click("What if", "link")
    visitor.click("Pair")
    expect(visitor.answer).to_contain_text(f"{(1 - math.expm1(-0.5) ** 2) / 2:.1%}")


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_no_blocks_overlap_and_no_label_is_clipped(new_visitor, server, scheme, tmp_path):
    visitor = new_visitor(server, color_scheme=scheme)
    page = visitor.open()
    views = [{}] + [{"view": view, "fold.*": 0} for view in ("blocks", "tree", "network") if scheme == "light"]
    for settings in ({"model": case, **view} for case in CASE_NAMES for view in views):
        page.evaluate("settings => ugfbn.address.visit('', new URLSearchParams(settings))", settings)
        visitor.settle()
        assert visitor.picture_faults() == [], settings
    alarm = next(each for each in files("pgmpy.utils").joinpath("example_models").iterdir() if "alarm" in each.name)
    (tmp_path / "alarm.bif").write_bytes(gzip.decompress(alarm.read_bytes()))
    visitor.upload(tmp_path / "alarm.bif")
    visitor.choose("Choose the top", "BP")
    visitor.choose("Choose the demand", "NORMAL")
    visitor.click("Use this model")
    expect(visitor.node("BP")).to_contain_text("NORMAL")
    assert visitor.picture_faults() == []


def test_the_picture_follows_a_slider_in_place_and_downloads(visitor):
    page = visitor.open("?model=bridge&colour=failure")
    before = visitor.node("e").bounding_box()
    visitor.type("rate", 2)
    expect(visitor.node("e")).to_contain_text("19.0%")
    assert visitor.node("e").bounding_box() == before
    for kind in ("SVG", "PNG"):
        with page.expect_download() as download:
            page.get_by_role("button", name=f"Download as {kind}").click()
        content = download.value.path().read_bytes()
        assert content[1:4] == b"PNG" if kind == "PNG" else "19.0% failed" in ElementTree.fromstring(content).itertext()


def test_ten_thousand_parts_open_folded_and_are_found_by_search(visitor, tmp_path):
    data = vote_tree(10_000)
    (tmp_path / "large.json").write_text(json.dumps(data))
    page = visitor.open("what-if")
    assert not any("lazy-" in url for url in visitor.requests)
    visitor.upload(tmp_path / "large.json")
    page.wait_for_url("**model=upload-*")
    visitor.click("How reliable", "link")
    assert 1 < page.locator("#picture [data-node]").count() < 100
    page.get_by_label("Find a part").fill(last := list(data["components"])[-1])
    expect(visitor.node(last)).to_be_in_viewport()


def test_a_double_click_deletes_once_and_a_click_after_typing_a_name_does_what_it_says(visitor):
    page = visitor.open("model?model=bridge&node=a")
    page.get_by_label("Name", exact=True).fill("Inlet")
    visitor.node("b").locator(".name").first.click(delay=300)
    visitor.settle()
    expect(visitor.node("Inlet")).to_be_visible()
    expect(page.get_by_label("Name", exact=True)).to_have_value("b")
    page.get_by_label("Name", exact=True).fill("Outlet")
    visitor.click("Add in parallel")
    expect(page.get_by_label("Name", exact=True)).to_have_value("Part 6")
    visitor.click("Components")
    page.locator("#sheet .ag-body-horizontal-scroll-viewport").evaluate("bar => bar.scrollLeft = 9999")
    page.get_by_role("button", name="Delete c").hover()
    for count in (1, 2):
        page.mouse.down(click_count=count)
        page.mouse.up(click_count=count)
        visitor.settle()
    names = page.locator('#sheet .ag-row:not(.ag-row-pinned) [col-id="name"]')
    assert sorted(names.all_inner_texts()) == ["Inlet", "Outlet", "Part 6", "d", "e"]
