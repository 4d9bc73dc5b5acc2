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
    assert list(visitor.traces("first-outage")) == ["Unchanged", "No outage so far"]


def test_a_box_shows_and_takes_the_value_in_use(visitor):
    page = visitor.open("?model=pumping-station&node=pump")
    visitor.type("repair", 0.5)
    expect(visitor.box("repair.pump")).to_have_value("24")
    visitor.type("repair.pump", 24)
    assert "repair.pump" not in page.url
    visitor.type("repair.pump", 12)
    expect(page.locator("#changes")).to_contain_text("Pump: repair time 48 → 12 h")
    visitor.click("Reset: All repair times")
    expect(visitor.box("repair.pump")).to_have_value("24")


def test_the_measure_is_switched_in_one_place_for_every_page(visitor):
    page = visitor.open("?model=pumping-station&rate=2")
    page.locator("#measure select").select_option(label="Outages a year")
    expect(page.locator("#headline .figure").first).to_contain_text("Outages a year")
    visitor.click("What to fix first?", "link")
    expect(visitor.answer).to_contain_text("of the outages")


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


def test_pfd_follows_the_test_interval_while_its_slider_is_held(visitor):
    page = visitor.open("?model=shutdown-function")
    expect(visitor.answer).to_contain_text("SIL 3")
    x, y = visitor.hold("test")
    seen = [visitor.answer.inner_text()]
    for step in (7, 19, 31, 43):
        page.mouse.move(x + step, y)
        expect(visitor.answer).not_to_have_text(seen[-1])
        seen.append(visitor.answer.inner_text())
    demands = [int(re.search(r"demand in ([\d,]+)", each)[1].replace(",", "")) for each in seen]
    assert demands == sorted(demands, reverse=True)
    expect(visitor.answer).to_contain_text("SIL 2")
    page.mouse.up()
    visitor.type("test", 1.537)
    expect(page.locator("#averages")).to_contain_text("the long run is an estimate")
    visitor.type("test", 6)
    expect(visitor.answer).to_contain_text("no SIL band")
    expect(page.locator("#availability")).to_contain_text("before the first whole test interval of 'Logic solver'")


def test_a_transitions_kind_is_asked_for_and_settled_with_one_click(visitor, tmp_path):
    (tmp_path / "pair.yaml").write_text(
        "{format: 1, top: p, mission_time: 1000, components: {p: {"
        "states: [{name: both, level: 1, probability: 1}, {name: one, level: 1}, {name: none, level: 0}], transitions: "
        "[{from: both, to: one, rate: 1e-3, kind: failure}, {from: one, to: both, rate: 0.1}, "
        "{from: one, to: none, rate: 1e-3}]}}}"
    )
    page = visitor.open("")
    visitor.upload(tmp_path / "pair.yaml")
    expect(page.locator("#doubts")).to_contain_text("taken as a repair")
    expect(visitor.control("repair")).to_be_visible()
    visitor.click("Fix it")
    expect(page.locator("#doubts")).to_be_empty()


def test_a_target_for_pfd_is_typed_as_a_limit_or_as_a_share(visitor):
    page = visitor.open("what-if?model=shutdown-function")
    for typed, shown, verdict in (("1e-4", "1e-4", "misses a target of 1×10⁻⁴"), ("99.9", "1e-3", "meets")):
        visitor.type("target", typed)
        expect(visitor.box("target")).to_have_value(shown)
        expect(page.locator("#headline")).to_contain_text(verdict)
