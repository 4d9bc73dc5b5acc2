"""Parts lists as engineers keep them. expected.json has each one's value, and says what the file means."""

import json
import math
import re
import shlex

import pytest

from tests.support.samples import SAMPLES

EXPECTED = json.loads((SAMPLES / "parts/expected.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("name", EXPECTED)
def test_a_sample_gives_its_value_or_names_the_cause(ugfbn, name):
    entry = EXPECTED[name]
    run = ugfbn(
        "evaluate", SAMPLES / "parts" / name, "--json", *["--demand", entry.get("demand")] * ("demand" in entry)
    )
    if name == "sil-proof-test.csv":
        sensor, valve = (-math.expm1(-fit * 8760e-9) for fit in (300, 2000))
        assert run.json["reliability"][0] == pytest.approx((1 - 3 * sensor**2 + 2 * sensor**3) * (1 - valve**2))
    elif entry["reliability"] is None or name == "unknown-count-heading.csv":
        assert entry["names"] in run.err
    else:
        assert run.json["times"] == [entry["time"]]
        assert run.json["reliability"][0] == pytest.approx(entry["reliability"], rel=1e-9)


def test_a_doubt_reaches_every_answer_and_the_report(ugfbn, tmp_path):
    path = SAMPLES / "parts/unknown-count-heading.csv"
    for command in ("evaluate", "importance", "availability", "uncertainty", "optimize"):
        run = ugfbn(command, path, "--json")
        assert "Fitted per rack" in run.err
        assert "Fitted per rack" in run.json["assumptions"][0]
    ugfbn("report", path, "-o", tmp_path / "report.html")
    assert "If they are counts" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_check_gives_the_account(ugfbn):
    account = ugfbn("check", SAMPLES / "parts/subtotals-named.csv", "--json").json
    assert account["total_rate"] == pytest.approx(-math.log(EXPECTED["subtotals-named.csv"]["reliability"]) / 8760)
    assert account["sheet_rate"] == pytest.approx(account["total_rate"])
    assert {each["why"] for each in account["left_out"]} == {"a total"}


# A file, what a hint's capitals stand for, and the rate in FIT that its author meant.
HINTED = {
    "unknown counts": ("Name,Per rack,FIT\na,2,100\nb,3,10\n", {"HEADING": "Per rack"}, 230),
    "two counts": ("Name,Qty,Count,FIT\na,2,7,100\nb,3,9,10\n", {"HEADING": "Count"}, 230),
    "a sum with no title": ("Name,FIT\na,100\nb,10\nc,5\nRig,115\n", {}, 115),
    "no name": ("Name,FIT\na,100\n,7\nb,10\n", {"LINE": "3"}, 110),
    "factor left out of the sums": (
        "Name,Qty,FIT,πQ\na,2,100,2\nb,3,10,5\nTotal,,230,\n",
        {"HEADING": "πQ"},
        550,
    ),
    "taken for line rates": ("Name,Qty,FIT\na,2,100\nb,3,10\nTotal,,110\n", {"HEADING": "FIT"}, 230),
}


@pytest.mark.parametrize("case", HINTED)
def test_a_hint_followed_to_the_letter_gives_the_right_answer(ugfbn, tmp_path, case):
    content, meant, fit = HINTED[case]
    (path := tmp_path / "parts.csv").write_text(content, encoding="utf-8")
    hint = re.search(r"\((--[^)]*)\)", ugfbn("evaluate", path).err)[1]
    flags = [re.sub("HEADING|LINE", lambda found: meant[found[0]], flag) for flag in shlex.split(hint)]
    assert ugfbn("evaluate", path, *flags, "--json").json["reliability"][0] == pytest.approx(
        math.exp(-fit * 8760e-9), rel=1e-12
    )
