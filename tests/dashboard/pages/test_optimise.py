"""The optimiser's page and command."""

import json

import pytest

from tests.support.tab import drawn


def traces(tab, chart):
    return {each["meta"]: each for each in tab.updates[chart]["figure"]["data"] if "meta" in each}


@pytest.mark.slow
def test_the_front_and_its_download_hold_every_design(ugfbn):
    tab = drawn("optimise", "answer changes", "model=coal-handling&least=cost&target=0.99")
    listed = ugfbn("optimize", "coal-handling", "--front", "cost", "--json").json["front"]
    front, chosen = (traces(tab, "front")[name] for name in ("Best at each total", "Chosen"))
    downloaded = [row[0] for row in front["rows"]] if "rows" in front else front["x"]
    assert len(listed) > 600
    assert downloaded == [each["totals"]["cost"] for each in listed]
    assert chosen["x"][0] in front["x"]


def test_the_front_of_an_average_is_headed_by_its_own_words(ugfbn):
    assert "average unavailability" in ugfbn("optimize", "pumping-station", "--average", "--front", "cost").out


@pytest.mark.slow
@pytest.mark.parametrize(
    ("query", "label"),
    [
        ("model=shutdown-function", "PFDavg"),
        ("model=shutdown-function&measure=pfh", "PFH"),
        ("model=pumping-station", "Average availability"),
        ("model=pumping-station&measure=failures_per_year", "Outages a year"),
        ("model=pumping-station&measure=reliability", "Reliability"),
    ],
)
def test_the_optimum_has_the_figure_that_the_first_page_gives_that_design(query, label):
    tab = drawn("optimise", "answer changes", f"{query}&budget.cost=1000")
    title, figure = tab.text("headline").split(label)[0], tab.text("headline").split(label)[1].split()[0]
    assert title == ""
    assert label in tab.updates["front"]["figure"]["layout"]["yaxis"]["title"]["text"]
    counts = json.loads(tab.updates["explore"]["children"][0]["props"]["data-argument"])
    assert counts
    tab = drawn("", "headline", "&".join([query, *(f"count.{name}={count}" for name, count in counts.items())]))
    assert tab.text("headline").startswith(f"{label} {figure} ")


@pytest.mark.slow
def test_a_saved_link_to_the_last_moment_keeps_its_meaning_and_says_so(ugfbn):
    tab = drawn("optimise", "answer changes", "model=pumping-station&average=0")
    at_the_end = ugfbn("optimize", "pumping-station", "--json").json["reliability"]
    assert traces(tab, "front")["Chosen"]["y"] == [pytest.approx(at_the_end)]
    assert "judged at the last moment" in tab.text("changes")


def test_a_mean_draws_no_advice_to_go_by_a_mean(ugfbn):
    asked = ["optimize", "shutdown-function", "--time", "8770"]
    assert "flatters" in ugfbn(*asked).err
    assert "flatters" not in ugfbn(*asked, "--measure", "pfd_average").err
