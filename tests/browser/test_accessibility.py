import pytest

from dashboard.pages import all_pages


@pytest.mark.parametrize(
    "look", [{"color_scheme": "light"}, {"color_scheme": "dark", "viewport": {"width": 390, "height": 800}}]
)
def test_axe_finds_no_serious_fault_and_nothing_overflows(new_visitor, server, look):
    visitor = new_visitor(server, **look)
    page = visitor.open("?model=px4-autopilot&rate=2")
    visitor.click("Save or share")
    found = visitor.accessibility_faults("save")
    visitor.click("Save the model")
    for each in all_pages():
        visitor.click(each.title, "link")
        found += visitor.accessibility_faults(each.title)
        assert page.evaluate("document.documentElement.scrollWidth") <= page.viewport_size["width"], each.title
    visitor.click("Model", "link")
    for tab in ("Components", "Subsystems", "Tables", "Dependence", "Uncertainty", "Settings", "Text"):
        visitor.click(tab)
        found += visitor.accessibility_faults(tab)
    assert found == []
