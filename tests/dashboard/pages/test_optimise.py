"""The optimiser's page and command."""

import pytest

from dashboard.settings import read_settings
from dashboard.visit.services import Services
from tests.support.tab import Tab, in_process


@pytest.fixture(scope="module")
def tab():
    return Tab(in_process(Services(read_settings())))


def traces(tab, chart):
    return {each["meta"]: each for each in tab.updates[chart]["figure"]["data"] if "meta" in each}


@pytest.mark.slow
def test_the_front_and_its_download_hold_every_design(tab, ugfbn):
    tab.go("optimise", "model=coal-handling&least=cost&target=0.99")
    listed = ugfbn("optimize", "coal-handling", "--front", "cost", "--json").json["front"]
    front, chosen = (traces(tab, "front")[name] for name in ("Best at each total", "Chosen"))
    downloaded = [row[0] for row in front["rows"]] if "rows" in front else front["x"]
    assert len(listed) > 600
    assert downloaded == [each["totals"]["cost"] for each in listed]
    assert chosen["x"][0] in front["x"]


def test_the_front_of_an_average_is_headed_by_its_own_words(ugfbn):
    assert "average unavailability" in ugfbn("optimize", "pumping-station", "--average", "--front", "cost").out
