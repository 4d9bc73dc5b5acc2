"""Parts lists of safety functions: the rates of an FMEDA, and a mission of whole test intervals."""

import itertools
import math
import random

import pytest

from engine import UgfbnError, availability, evaluate, load
from engine.formats.loading import load_bytes
from engine.formats.options import ReadOptions
from tests.support.samples import SAMPLES

FOUR = ("λDU (FIT)", "λDD (FIT)", "λD (FIT)", "DC (%)")
TESTS = "Proof test interval (h),MTTR (h)"


def read(content, **options):
    return load_bytes(content.encode(), "parts.csv", ReadOptions(**options))


def valve(headings, cells, **options):
    return read(f"Name,{headings},{TESTS}\nValve,{cells},8760,8\n", **options)


def split(model, name="Valve"):
    """λDU and λDD in FIT."""
    part = model.components[name]
    coverage = part.diagnostic_coverage or 0
    return part.failure_rate * (1 - coverage) * 1e9, part.failure_rate * coverage * 1e9


def single_pfd(undetected, detected, interval):
    """To first order, from rates in FIT and a repair of 8 hours."""
    return (undetected * (interval / 2 + 8) + detected * 8) * 1e-9


@pytest.mark.parametrize(
    ("name", "pfd", "sil"),
    [
        ("sil-ldu-with-dc.csv", single_pfd(500, 4500, 8760), 2),
        ("sil-fmeda.csv", single_pfd(500, 4500, 8760), 2),
        ("sil-test-longer-than-mission.csv", 1 + math.expm1(-500e-9 * 87600) / (500e-9 * 87600), 1),
    ],
)
def test_a_sample_gives_its_pfd_and_its_band(name, pfd, sil):
    model = load(SAMPLES / "parts" / name)
    safety = availability(model).safety
    assert safety.pfd_average == pytest.approx(pfd, rel=5e-3, abs=0)
    assert safety.pfh == pytest.approx(5e-7 * (1 - pfd), rel=1e-3, abs=0)
    assert safety.sil_low_demand == sil
    assert not model.doubts


def test_voted_channels_with_four_rates_each():
    def voted(pairs, undetected, detected, beta):
        common = single_pfd(beta * undetected, beta * detected, 8760)
        return common + pairs * ((1 - beta) * undetected * 8760e-9) ** 2 / 3

    model = load(SAMPLES / "parts/fmeda-columns.csv")
    pfd = voted(3, 200, 300, 0.05) + single_pfd(10, 990, 8760) + voted(1, 2000, 0, 0.1)
    assert availability(model).safety.pfd_average == pytest.approx(pfd, rel=5e-3, abs=0)
    assert not any(part.resources for part in model.components.values())
    assert "'λSD (FIT)', 'λSU (FIT)'" in str(model.header.assumptions)


def test_with_no_tests_the_four_rates_add():
    model = load(SAMPLES / "parts/fmeda-four-rates.csv")
    assert evaluate(model).reliability[0] == pytest.approx(math.exp(-1070e-9 * 8760), rel=1e-12)
    assert any("any failure counts" in each and "λSU" in each for each in model.header.assumptions)
    assert not model.doubts


@pytest.mark.parametrize("seed", range(40))
def test_any_two_or_more_of_the_four_figures_give_the_same_model(seed):
    rng = random.Random(seed)
    subsets = [each for size in (2, 3, 4) for each in itertools.combinations(range(4), size)]
    order, lines, meant = rng.sample(range(4), 4), [], {}
    for number in range(8):
        dangerous, percent = rng.randint(1, 900) * 100, rng.choice([0, 100, 60, 90, 99, rng.randint(1, 99)])
        figures = (dangerous * (100 - percent) // 100, dangerous * percent // 100, dangerous, percent)
        # A rate of 0 and its share of 0 say nothing of the rest.
        given = rng.choice([each for each in subsets if each != {0: (1, 3), 100: (0, 3)}.get(percent)])
        cells = [str(figures[at]) if at in given else rng.choice(["", "-"]) for at in order]
        lines.append(f"p{number},{rng.randint(0, 999)},{','.join(cells)},8760,8")
        meant[f"p{number}"] = figures[:2]
    model = read("\n".join([f"Name,λSU (FIT),{','.join(FOUR[at] for at in order)},{TESTS}", *lines]))
    for name, rates in meant.items():
        assert split(model, name) == pytest.approx(rates, rel=1e-9, abs=0), name
    assert not model.doubts


@pytest.mark.parametrize(
    ("cells", "rates", "doubt"),
    [
        ("500,,,", (500, 0), ""),
        (",,500,", (500, 0), ""),
        ("0,0,0,0", (0, 0), ""),
        ("485,4515,5000,90", (485, 4515), ""),
        ("460,4540,,90", (460, 4540), ""),
        ("520,4480,,90", (520, 4480), ""),
        ("2,4998,,100", (2, 4998), ""),
        ("1.3E2,1.1E3,1.2E3,", (130, 1100), ""),
        (",5.0E3,5.0E3,99.2", (40, 4960), ""),
        ("500,4500,,60", (2000, 3000), "(line 2) has λDU 500 FIT, λDD 4,500 FIT, DC 60%"),
        ("500,4500,,99", (500, 4500), "DC 99%"),
        ("500,4500,6000,", (1500, 4500), "λD 6,000 FIT"),
        ("500,4500,4600,", (500, 4500), "λD 4,600 FIT"),
        ("500,,400,", (500, 0), "λD 400 FIT"),
        (",4500,400,", (400, 4500), "λD 400 FIT"),
        ("500,0,,90", (500, 0), "λDD 0 FIT"),
        ("500,,,100", (500, 0), "DC 100%"),
        ("0,,,100", (0, 0), "does not give the detected rate"),
    ],
)
def test_rounded_figures_pass_and_inconsistent_ones_are_doubted(cells, rates, doubt):
    model = valve(",".join(FOUR), cells)
    assert split(model) == pytest.approx(rates, rel=1e-9, abs=0)
    assert doubt in model.doubts[0] if doubt else not model.doubts


@pytest.mark.parametrize(
    ("headings", "cells"),
    [("λDD (FIT)", "4500"), ("λDD (FIT),DC (%)", "4500,0"), ("λSU (FIT),λDU (FIT)", "200,")],
)
def test_a_row_that_does_not_give_the_undetected_rate_is_refused(headings, cells):
    with pytest.raises(UgfbnError, match=r"line 2.*Give λDU or λD"):
        valve(headings, cells)


@pytest.mark.parametrize(
    "heading",
    [
        *("λDU", "λ_DU", "λ du", "Lambda DU", "lambda_du", "LambdaDU", "LDU", "DU", "λ_{DU}", "λ(DU)"),
        *("Dangerous undetected", "Fail Dangerous Undetected", "Dangerous undetected (λDU)", "Failure rate DU"),
        *("Undetected failure rate", "gefährlich unerkannt", "Rate gefahrbringender unentdeckter Ausfälle"),
        "Taux de défaillances dangereuses non détectées",
    ],
)
@pytest.mark.parametrize(("unit", "cell"), [(" (FIT)", "500"), (" [1/h]", "5e-7"), ("", "5e-7")])
def test_the_spellings_of_the_undetected_rate(heading, unit, cell):
    model = valve(f"{heading}{unit},DC (%)", f"{cell},90")
    assert split(model) == pytest.approx((500, 4500), rel=1e-9, abs=0)
    assert not model.doubts


@pytest.mark.parametrize(
    "headings",
    [
        "Name,Failure rates (FIT),,,,SFF,Proof test,MTTR\n,λSD,λSU,λDD,λDU,%,h,h",
        "Name,Failure rate [FIT],,,,,Proof test (h),MTTR (h)\n,SD,SU,DD,DU,SFF,,",
        "Name,Safe (FIT),,Dangerous (FIT),,SFF,Proof test (h),MTTR (h)\n,Detected,Undetected,Detected,Undetected,,,",
        f",Failure rates (FIT),,,,,,\nName,λSD,λSU,λDD,λDU,SFF,{TESTS}",
        "Name,λSD,λSU,λDD,λDU,SFF,TI,MTTR\n,FIT,FIT,FIT,FIT,%,h,h",
    ],
)
def test_two_rows_of_headings(headings):
    model = read(f"{headings}\nValve,10,200,4500,500,90,8760,8\n")
    assert split(model) == pytest.approx((500, 4500), rel=1e-9, abs=0)
    assert not model.doubts


@pytest.mark.parametrize(
    "heading",
    ["λS (FIT)", "λ (FIT)", "λ total (FIT)", "λtot (FIT)", "No effect (FIT)", "Residual (FIT)", "λAU (FIT)", "SFF (%)"],
)
def test_other_rates_are_neither_dangerous_nor_resources(heading):
    model = valve(f"{heading},λDU (FIT),DC (%)", f"{95 if '%' in heading else 9000},500,90")
    assert split(model) == pytest.approx((500, 4500), rel=1e-9, abs=0)
    assert not model.components["Valve"].resources
    assert heading in str(model.header.assumptions)
    assert not model.doubts


@pytest.mark.parametrize(
    ("headings", "cells", "rates"),
    [
        ("λ (FIT),λS (FIT),DC (%)", "8000,3000,90", (500, 4500)),
        ("λ (FIT),SFF (%),DC (%)", "10000,95,90", (500, 4500)),
        ("λ (FIT),λDU (FIT)", "8000,", (8000, 0)),
        ("λDU (FIT),λH (FIT)", "500,30", (500, 0)),
    ],
)
def test_a_dangerous_rate_that_is_worked_out_or_incomplete_is_doubted(headings, cells, rates):
    model = valve(headings, cells)
    assert split(model) == pytest.approx(rates, rel=1e-9, abs=0)
    assert model.doubts
    assert not model.components["Valve"].resources


def test_a_rate_per_hour_does_not_take_the_unit_of_one_in_fit():
    assert split(valve("λSU (FIT),λDU", "200,5e-7")) == pytest.approx((500, 0), abs=0)


def test_roles_can_be_chosen_and_calling_it_a_failure_rate_keeps_its_meaning():
    for heading, role in (("Hidden (FIT)", "dangerous_undetected_rate"), ("λDU (FIT)", "failure_rate")):
        model = valve(f"{heading},DC (%)", "500,90", columns={heading: role})
        assert split(model) == pytest.approx((500, 4500), rel=1e-9, abs=0)


@pytest.mark.parametrize(
    ("heading", "cell"), [("SD", 20), ("λd (FIT)", 20), ("S", 7), ("D", 3), ("S/N", 4711), ("Fail-safe", 1)]
)
def test_a_short_heading_in_another_kind_of_list_is_no_safety_rate(heading, cell):
    model = read(f"Name,Qty,FIT,{heading}\nValve,1,500,{cell}\n")
    assert split(model) == pytest.approx((500, 0), abs=0)
    assert "any failure counts" not in str(model.header.assumptions)


def test_with_no_repair_time_only_the_undetected_rate_counts():
    model = read("Name,λDU (FIT),DC (%),Proof test (h)\nValve,500,90,8760\n")
    assert availability(model).safety.pfd_average == pytest.approx(500e-9 * 4380, rel=2e-3, abs=0)
    assert "no repair time" in model.doubts[0]


def test_a_row_with_no_test_keeps_its_undetected_failures_for_the_whole_mission():
    model = read(f"Name,λDU (FIT),DC (%),{TESTS}\nValve,50,90,8760,8\nRelay,20,50,,8\n", mission_time="5 years")
    pfd = single_pfd(50, 450, 8760) + single_pfd(20, 20, 5 * 8760)
    assert availability(model).safety.pfd_average == pytest.approx(pfd, rel=2e-3, abs=0)
    assert "'Relay' (line 3)" in model.doubts[0]


@pytest.mark.parametrize(
    ("headings", "cells", "fit", "doubt"),
    [
        ("λDU (FIT),DC (%)", "500,90", 5000, "lack a safe"),
        ("λDU (FIT)", "500", 500, "lack a safe"),
        ("λDU (FIT),DC,λS (FIT)", "500,90%,200", 5200, ""),
        ("λDU (FIT),λ (FIT)", "500,7000", 7000, ""),
        ("λD (FIT),λDU (FIT),λS (FIT),λSU (FIT),No effect (FIT),λ (FIT)", "900,500,200,50,70,1170", 1100, ""),
        ("λDD (FIT),λDU (FIT),λS (FIT),λ (FIT)", "400,500,200,2000", 2000, "do not add up"),
        ("λDD (FIT),λDU (FIT),λS (FIT),MTTR (h)", "400,500,200,8", 1100, "repaired as soon as"),
    ],
)
def test_with_no_tests_any_failure_counts(headings, cells, fit, doubt):
    model = read(f"Name,{headings}\nValve,{cells}\n")
    assert split(model) == pytest.approx((fit, 0), rel=1e-9, abs=0)
    assert doubt in model.doubts[0] if doubt else not model.doubts


@pytest.mark.parametrize(
    ("headings", "cells"), [("β (%),βD (%)", "10,1"), ("Beta,Beta D", "10,1"), ("β,β_D", "0.1,0.01")]
)
def test_detected_failures_have_a_beta_of_their_own(headings, cells):
    model = valve(f"Voting,λDU (FIT),λDD (FIT),{headings}", f"1oo2,10,9000,{cells}")
    pfd = single_pfd(0.1 * 10, 0.01 * 9000, 8760)
    assert availability(model).safety.pfd_average == pytest.approx(pfd, rel=5e-3, abs=0)


def test_totals_quantities_and_failure_modes():
    totalled = read(f"Name,Qty,λDU (FIT),DC (%),{TESTS}\nValve,2,500,90,8760,8\nRelay,1,30,60,8760,8\nTotal,,1030,,,\n")
    assert (list(totalled.components), list(totalled.doubts)) == (["Valve", "Relay"], [])
    for headings, first, second in [
        ("λDD (FIT),λDU (FIT)", "4500,", ",500"),
        ("Share (%),λD (FIT),DC (%)", "80,5000,100", "20,5000,50"),
        ("Share (%),FIT,DC (%)", "80,5000,100", "20,5000,50"),
    ]:
        model = read(f"Name,Failure mode,{headings},{TESTS}\nValve,leak,{first},8760,8\nValve,stuck,{second},,\n")
        assert split(model) == pytest.approx((500, 4500), rel=1e-9, abs=0)
    lines = valve("Qty,Total λDU (FIT)", "2,1000"), valve("Qty,λDU (FIT),Total λDU (FIT)", "2,500,1000")
    assert [split(model)[0] for model in lines] == pytest.approx([500, 500])


def test_a_line_total_is_not_the_rate_of_one_copy():
    model = read("Name,Qty,λDU (FIT),Total FIT\nValve,2,500,1000\nRelay,3,100,300\n")
    assert evaluate(model).reliability[0] == pytest.approx(math.exp(-1300e-9 * 8760), rel=1e-12)


def test_one_column_of_units_serves_all_the_rates():
    model = valve("λSU,λDD,λDU,Unit", "0.2,4.5,0.5,FPMH")
    assert split(model) == pytest.approx((500, 4500), rel=1e-9, abs=0)


def with_intervals(*cells, above="", **options):
    rows = "".join(f"p{number},500,{each}\n" for number, each in enumerate(cells))
    return read(f"{above}Name,λDU (FIT),Proof test,PTC (%),Overhaul\n{rows}", **options)


@pytest.mark.parametrize(
    ("cells", "hours"),
    [
        (["1 year", "3 months", "1 day"], 8760),
        (["0.333333333333333 years"], 8760),
        (["5 months"], 15 * 730),
        (["18 months"], 18 * 730),
        (["5000 h"], 10000),
        (["1 week"], 53 * 168),
        (["2 years", "3 years"], 6 * 8760),
        (["18 months", "1 year"], 3 * 8760),
        (["1 year,90,10 years"], 87600),
        (["1 year,100,10 years"], 8760),
        (["2 years,90,5 years"], 87600),
        (["100 years"], 876000),
    ],
)
def test_the_mission_is_a_whole_number_of_every_interval(cells, hours):
    model = with_intervals(*cells)
    assert model.mission_time == hours
    assert any("no mission time" in each and f"{hours:,} hours" in each for each in model.header.assumptions)
    assert not model.doubts


def test_intervals_that_take_too_long_to_meet_give_a_multiple_of_the_longest():
    model = with_intervals("5000 h", "1 year")
    assert model.mission_time % 8760 == 0
    assert availability(model).safety.pfd_average == pytest.approx(500e-9 * (2500 + 4380), rel=6e-3, abs=0)
    assert "lowers a part's PFDavg" in with_intervals("40 years", "27 years").doubts[0]


def test_a_mission_time_that_is_given_is_kept():
    assert with_intervals("10 years", mission_time="2 years").mission_time == 17520
    assert with_intervals("10 years", above="Mission time,1 year\n").mission_time == 8760
