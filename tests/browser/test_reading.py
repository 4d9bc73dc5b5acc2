"""What a reader or the review doubts is shown, and can be put right on the page."""

import math

from playwright.sync_api import expect

from tests.support.samples import SAMPLES

INDENTED = """\
Name,Per rack,FIT
Power,,
  Supply,2,4000
  Fuse,6,500
Cooling,,
  Fan,4,9000
"""


def test_an_unknown_column_is_doubted_and_corrected_in_the_preview(visitor, tmp_path):
    (tmp_path / "rack.csv").write_text(INDENTED)
    page = visitor.open()
    visitor.upload(tmp_path / "rack.csv")
    expect(page.locator("#notice")).to_contain_text("small whole numbers stand under 'Per rack'")
    visitor.click("Use this model")
    expect(page.locator("#doubts")).to_contain_text("Per rack")
    visitor.upload(tmp_path / "rack.csv")
    page.get_by_label("Read Per rack as").select_option("quantity")
    expect(page.locator("#notice")).to_contain_text("Fan × 4")
    expect(page.locator("#notice")).to_contain_text("Cooling: series")
    visitor.click("Use this model")
    expect(visitor.answer).to_contain_text(f"{100 * math.exp(-47_000e-9 * 8760):.1f}%")
    expect(page.locator("#doubts")).to_be_empty()


def test_a_slip_is_mended_with_one_button(visitor):
    page = visitor.open()
    visitor.upload(SAMPLES / "models/parallel-half.yaml")
    expect(page.locator("#doubts")).to_contain_text("use sum")
    visitor.click("Fix it")
    pump = math.exp(-0.1)
    expect(visitor.answer).to_contain_text(f"{100 * (3 * pump**2 - 2 * pump**3):.1f}")
    expect(page.locator("#doubts")).to_be_empty()


def test_a_networks_order_of_states_is_shown_and_can_be_corrected(visitor):
    page = visitor.open()
    visitor.upload(SAMPLES / "formats/bn-good-state-first.bif")
    page.get_by_label("Choose the demand").select_option("working")
    expect(page.get_by_label("Order of pump")).to_have_value("failed, working")
    visitor.enter("Order of pump", "none")
    expect(page.locator("#notice")).to_contain_text("no order exists")
