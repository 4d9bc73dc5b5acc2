import math
import re
from pathlib import Path

from playwright.sync_api import expect

GERMAN = """\
Stückliste Kühlkreis;;;;;;
;;;;;;
Bauteil;Baugruppe;Regel;Anzahl;Ausfallrate;Kosten (EUR);Max quantity
Kühlkreis;;Reihe;;;;
Pumpe;Kühlkreis;parallel;2;25,5;900,50;4
Ventil <b>;Kühlkreis;;1;4,25;80;
Summe;;;3;55,25;1881;
"""


def download(visitor, title, path):
    visitor.page.get_by_text("Download", exact=True).click()
    with visitor.page.expect_download() as waiting:
        visitor.page.get_by_role("button", name=title).click()
    waiting.value.save_as(path)
    return path


def test_a_three_level_system_is_built_from_nothing(visitor, new_visitor, tmp_path):
    page = visitor.open("model?tab=components")
    visitor.click("Start from nothing")
    expect(visitor.answer).to_contain_text("the first part")
    visitor.fill_cell(None, "name", "Valve")
    visitor.fill_cell("Valve", "failure_rate", "-3")
    expect(visitor.cell("Valve", "failure_rate")).to_contain_class("faulty")
    page.reload()
    expect(visitor.cell("Valve", "failure_rate")).to_have_text("-3")
    visitor.fill_cell("Valve", "failure_rate", "2000 FIT")
    visitor.paste(
        None,
        "name",
        "Pump A\tTrain A\t3e-5\r\nMotor A\tTrain A\t1e-5\r\nPump B\tTrains\t5e-5\r\n",
    )
    visitor.settle()
    visitor.click("Subsystems")
    visitor.fill_cell("Train A", "parent", "Trains")
    visitor.fill_cell("Trains", "rule", "parallel")
    visitor.fill_cell("Trains", "name", "Pumping")
    expect(visitor.cell("Train A", "parent")).to_have_text("Pumping")
    truth = math.exp(-2e-6 * 8760) * (1 - math.expm1(-4e-5 * 8760) * math.expm1(-5e-5 * 8760))
    sentence = f"{100 * truth:.1f}% chance that the system is working"
    expect(visitor.answer).to_contain_text(sentence)
    visitor.click("Components")
    page.locator("#sheet .ag-body-horizontal-scroll-viewport").evaluate("bar => bar.scrollLeft = 9999")
    visitor.click("Delete Pump B")
    expect(visitor.answer).to_contain_text(f"{100 * math.exp(-4.2e-5 * 8760):.1f}%")
    visitor.click("Undo")
    expect(visitor.answer).to_contain_text(sentence)
    visitor.click("Redo")
    expect(page.get_by_role("gridcell", name="Pump B", exact=True)).to_have_count(0)
    visitor.click("Undo")
    visitor.click("What if", "link")
    expect(visitor.answer).to_contain_text(sentence)
    colleague = new_visitor(visitor.address)
    colleague.open()
    colleague.upload(download(visitor, "Model (XLSX)", tmp_path / "model.xlsx"))
    expect(colleague.answer).to_contain_text(sentence)


def test_a_table_shows_its_sums_and_gaps_and_bad_text_is_kept(visitor):
    page = visitor.open("model?tab=tables&node=gear_drive")
    visitor.enter("Row 2, chance of failed", 0.5)
    expect(page.locator("#grid")).to_contain_text("1.2")
    visitor.click("Undo")
    visitor.click("Delete row 3")
    expect(page.locator("#uncovered")).to_contain_text("driven_shaft = 0")
    visitor.click("How reliable", "link")
    expect(page.locator("#page")).to_contain_text("still has problems, so there is no answer yet")
    visitor.click("Go on editing it")
    visitor.click("Undo")
    visitor.enter("State 2", "worn")
    expect(visitor.answer).to_contain_text("93.2%")
    visitor.click("Text")
    expect(page.get_by_label("The model as YAML")).to_have_value(re.compile(r"when: \[worn, working"))
    visitor.enter("The model as YAML", "components: [")
    page.reload()
    expect(page.get_by_label("The model as YAML")).to_have_value("components: [")
    expect(page.locator("#problems")).to_contain_text("not valid YAML")


def test_from_a_german_csv_to_a_report_that_opens_offline(visitor, chromium, tmp_path):
    (tmp_path / "teile.csv").write_bytes(GERMAN.encode("cp1252"))
    page = visitor.open()
    visitor.upload(tmp_path / "teile.csv")
    expect(page.locator("#notice")).to_contain_text("has no unit")
    page.get_by_label("Unit of Ausfallrate").select_option("per million hours")
    expect(page.locator("#notice")).to_contain_text("25,5 → 2.55e-05 per hour")
    visitor.click("Use this model")
    truth = (1 - math.expm1(-25.5e-6 * 8760) ** 2) * math.exp(-4.25e-6 * 8760)
    expect(visitor.answer).to_contain_text(f"{100 * truth:.1f}%")
    report, requests = chromium.new_page(offline=True), []
    report.on("request", lambda request: requests.append(request.url))
    report.on("pageerror", lambda error: visitor.errors.append(str(error)))
    report.goto(download(visitor, "Report", tmp_path / "report.html").as_uri())
    expect(report.locator("h1")).to_contain_text(f"{100 * truth:.1f}%")
    expect(report.locator("#reliability .js-line").first).to_be_attached()
    expect(report.locator("#picture")).to_contain_text("Ventil <b>")
    for words in ("one year (8,760 hours) is assumed", "proved best", "Computed by ugfbn", "failure_rate: 2.55e-05"):
        expect(report.locator("main")).to_contain_text(words)
    report.close()
    assert len(requests) == 1


def test_the_guide_can_be_followed(visitor, tmp_path):
    page = visitor.open()
    visitor.upload(download(visitor, "Parts list template (XLSX)", tmp_path / "parts.xlsx"))
    expect(page.locator("#notice")).to_contain_text("5000 → 5e-06 per hour")
    visitor.click("Use this model")

    def chance(factor, controllers):
        pump, sensor, controller = (math.exp(-factor * rate * 8760) for rate in (1 / 40000, 5e-6, 8e-6))
        return 100 * (1 - (1 - pump) ** 2) * (3 * sensor**2 - 2 * sensor**3) * (1 - (1 - controller) ** controllers)

    removed = 100 * (chance(1, math.inf) - chance(1, 1)) / (100 - chance(1, 1))
    figures = f"{chance(1, 1):.1f}%", f"{chance(2, 1):.1f}%", f"{chance(1, 2):.2f}%", f"{removed:.1f}% of the chance"
    guide = (Path(__file__).parents[2] / "docs/guide.md").read_text(encoding="utf-8")
    assert all(figure in guide for figure in figures), figures
    expect(visitor.answer).to_contain_text(figures[0])
    expect(visitor.node("Controller")).to_contain_text(f"{removed:.0f}% of risk")
    visitor.click("What if", "link")
    visitor.type("rate", 2)
    expect(visitor.answer).to_contain_text(figures[1])
    visitor.click("Pin this scenario")
    visitor.click("Reset: All λ")
    visitor.click("What to fix first", "link")
    expect(visitor.answer).to_contain_text(f"Fix Controller first: making it perfect removes {figures[3]}")
    expect(page.locator("#cuts")).to_contain_text("1 single point of failure: Controller.")
    visitor.click("Best design", "link")
    visitor.type("budget.cost", 2780)
    expect(visitor.answer).to_contain_text(f"{figures[2]} reliability after 1 year: proved best")
    report = download(visitor, "Report", tmp_path / "report.html").read_text(encoding="utf-8")
    assert all(words in report for words in ("All λ × 2", figures[2], "one year"))


def test_a_paste_fills_the_rows_as_they_are_sorted_and_filtered(visitor):
    page = visitor.open("model?model=bridge&tab=components")
    for _ in range(2):
        page.get_by_role("columnheader").get_by_text("Name", exact=True).click()
        visitor.settle()
    expect(page.get_by_role("button", name="Delete e", exact=True)).to_be_in_viewport()
    visitor.paste("e", "reliability", "0\n0.5\n")
    expect(visitor.cell("d", "reliability")).to_have_text("0.5")
    expect(visitor.answer).to_contain_text(f"{1 - (1 - 0.81) * (1 - 0.45):.1%}")
    page.get_by_label("Search the parts").fill("0.5")
    expect(page.locator('#sheet .ag-row:not(.ag-row-pinned) [col-id="name"]')).to_have_text(["d"])
