import re

from playwright.sync_api import expect


def figure(visitor, title):
    card = visitor.page.locator("#headline .figure").filter(has=visitor.page.get_by_text(title, exact=True))
    return float(re.match(r"[\d.]+", card.locator(".figure-value").inner_text())[0])


def test_outages_follow_a_drag_of_repair_time_and_a_second_crew_shows_its_gain(visitor):
    page = visitor.open("what-if?model=pumping-station")
    expect(visitor.answer).to_contain_text(re.compile(r"of the time\. Expect 1\.1 outages a year, of 37\.8 hours each"))
    outages, downtime = figure(visitor, "Outages a year"), figure(visitor, "Downtime a year")
    saved = float(re.search(r"save ([\d.]+) hours", page.locator("#availability").inner_text())[1])
    x, y = visitor.hold("repair")
    page.mouse.move(x + 40, y, steps=4)
    expect(visitor.answer).not_to_contain_text("1.1 outages")
    expect(page.locator("#headline")).to_contain_text("▲ from 1.1")
    assert figure(visitor, "Outages a year") > outages
    assert figure(visitor, "Downtime a year") > downtime
    page.mouse.up()
    visitor.click("Reset: Repair times")
    visitor.type("crew.fitters", 2)
    assert abs(downtime - figure(visitor, "Downtime a year") - saved) < 0.15
    assert list(visitor.traces("first-outage")) == ["Up at that moment", "Unchanged", "No outage so far"]


def test_a_crew_and_hourly_loads_are_added_on_the_model_page(visitor, tmp_path):
    (tmp_path / "pair.yaml").write_text(
        "{format: 1, top: p, mission_time: 1e7, components: {p: {failure_rate: 1e-3, count: 2, combine: sum}}}"
    )
    (tmp_path / "loads.csv").write_text("hour,load\n1,0.5\n2,1\n")
    page = visitor.open("model?tab=upkeep")
    visitor.upload(tmp_path / "pair.yaml")
    page.wait_for_url("**model=upload-*")
    visitor.click("Repair and tests")
    visitor.fill_cell("p", "repair_time", 100)
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name="Loads from a file").click()
    chooser.value.set_files(tmp_path / "loads.csv")
    expect(visitor.answer).to_contain_text(f"{100 - 100 / 121:.2f}% of the time")
    visitor.enter("New crew", "Fitter")
    visitor.enter("Members of Fitter", "p")
    expect(visitor.answer).to_contain_text(f"{100 - 2 / 1.22:.2f}% of the time")
