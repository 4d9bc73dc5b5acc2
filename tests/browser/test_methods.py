import json
import re

from playwright.sync_api import expect

_POINTS = "() => document.querySelector('#times .js-plotly-plot')?.data?.[0]?.x.length"


def test_measured_points_arrive_and_a_long_run_is_cancelled(visitor, tmp_path):
    page = visitor.open("methods")
    expect(page.locator("#times-title")).to_have_text("Run time (saved run)")
    expect(visitor.answer).to_contain_text("From another machine")
    expect(page.locator("#full-network [data-node]")).to_have_count(83)
    expect(page.locator("#reduced-network [data-node]")).to_have_count(15)
    expect(visitor.answer).to_contain_text(re.compile("The exact methods agree.*Measured here"))
    expect(page.locator("#agreement")).to_contain_text("0.93170551")
    expect(page.locator("#agreement")).to_contain_text("0.97001897")

    visitor.type("steps", 3)
    page.get_by_role("button", name="Run the experiment").click()
    expect(page.locator("#times-title")).to_have_text("Run time")
    page.wait_for_function(f"() => ({_POINTS})() === 4")
    expect(page.locator("#job")).to_be_empty()
    assert list(visitor.traces("times")["Full network"]) == [68, 78, 88, 98]
    expect(page.locator("#growth-notes")).to_contain_text("R² =")
    with page.expect_download() as download:
        page.get_by_role("button", name="Save this run").click()
    saved = json.loads(download.value.path().read_text())

    visitor.type("steps", 60)
    page.get_by_role("button", name="Run the experiment").click()
    expect(page.locator("#growth-notes")).to_contain_text("New run is unfinished")
    expect(page.locator("#job")).to_contain_text("of 61 sizes")
    page.get_by_role("button", name="Cancel").click()
    expect(page.locator("#job")).to_contain_text("Cancelled")
    visitor.settle()
    expect(page.locator("#job")).to_contain_text("Run the experiment again")
    measured = len(visitor.traces("times")["Compiled, new run (unfinished)"])
    page.wait_for_timeout(3000)
    page.reload()
    expect(page.locator("#times-title")).to_have_text("Run time")
    assert measured == len(visitor.traces("times")["Compiled, new run (unfinished)"]) < 61
    assert list(visitor.traces("times")["Compiled"]) == [68, 78, 88, 98]

    (tmp_path / "other.json").write_text(json.dumps(saved | {"machine": "<i>Another computer</i>"}))
    (tmp_path / "bad.json").write_text("{}")
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name="Load runs").click()
    chooser.value.set_files([tmp_path / "other.json", tmp_path / "bad.json"])
    expect(page.locator("#runs")).to_contain_text("<i>Another computer</i>")
    expect(page.locator("#runs")).to_contain_text("bad.json is not a run")
    visitor.settle()
    assert list(visitor.traces("times")["Full network, run 1"]) == [68, 78, 88, 98]
