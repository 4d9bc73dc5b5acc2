"""Parts lists as safety engineers lay them out: values round the table, classes of modes, lifetimes and votes."""

import pytest

from engine import UgfbnError, availability
from engine.formats.loading import load_bytes
from engine.formats.options import ReadOptions
from engine.formats.parts.delimited import read_delimited
from engine.formats.parts.reader import read_parts
from engine.formats.parts.table import find_table

YEAR = 8760
PAIR = "Tag,Voting,λDU (FIT),Proof test interval (years)\nValve,1oo2,100,1\n"
PARTLY_TESTED = "Tag,λDU (FIT),Proof test interval (years),PTC (%)"
TREE = "Name,Parent,Voting,Qty,λDU (FIT),Beta factor,Proof test interval (years)\n"


def read(content, **options):
    return load_bytes(content.encode(), "parts.csv", ReadOptions(**options))


def pfd(model):
    return availability(model).safety.pfd_average


def single(fit, hours=YEAR):
    return pytest.approx(fit * 1e-9 * hours / 2, rel=5e-3)


def pair(fit, beta):
    exposure = fit * 1e-9 * YEAR
    return pytest.approx(((1 - beta) * exposure) ** 2 / 3 + beta * exposure / 2, rel=5e-3)


def says(sentences, words):
    return any(words in each for each in sentences)


@pytest.mark.parametrize(
    "content",
    [
        f"Beta factor,10%\n{PAIR}",
        f"β,10,%\n{PAIR}",
        f"Beta (%),10,from the checklist\n{PAIR}",
        f"SIF-1; CCF: 0.1\n{PAIR}",
        f"Revision,Beta factor\n3,10%\n{PAIR}",
        f"{PAIR}Beta factor,10%\n",
        f"{PAIR}\nβ = 10%\n",
    ],
)
def test_a_beta_round_the_table_holds_for_its_rows(content):
    model = read(content)
    assert pfd(model) == pair(100, 0.1)
    assert says(model.header.assumptions, "is read as 10%, and holds for every row")
    assert not model.doubts


def test_a_rows_own_value_comes_first():
    model = read("Proof test interval,2 years\nCCF,10%\nTag,Voting,λDU (FIT),CCF,T1 (h)\nA,1oo2,100,2%,8760\n")
    assert pfd(model) == pair(100, 0.02)


def test_an_interval_and_a_repair_time_above_the_headings_reach_the_parts_of_a_tree():
    model = read("Proof test interval,2 years\nMTTR,8 h\nName,Parent,λDU (FIT),λDD (FIT)\nLoop,,,\nA,Loop,100,9000\n")
    assert pfd(model) == pytest.approx((100 * (YEAR + 8) + 9000 * 8) * 1e-9, rel=2e-3)
    assert not model.doubts


@pytest.mark.parametrize("label", ["SIF lifetime", "Useful life", "MT", "Design life", "Service life"])
def test_a_lifetime_is_the_mission_time(label):
    above = read(f"{label},10 years\nPTC,70%\nTag,λDU (FIT),T1 (years)\nMT-101,100,1\n")
    column = read(f"{PARTLY_TESTED},{label} (yr)\nA,100,1,70,10\n")
    for model in (above, column):
        assert pfd(model) == single(100, 0.7 * YEAR + 0.3 * 10 * YEAR)
        assert not model.doubts


def test_of_lifetimes_that_differ_the_longest_is_used_and_doubted():
    model = read(f"{PARTLY_TESTED},Mission time (years)\nA,50,1,70,5\nB,50,1,70,10\n")
    assert pfd(model) == single(100, 0.7 * YEAR + 0.3 * 10 * YEAR)
    assert [each[:20] for each in model.doubts] == ["The lifetimes differ"]


def test_a_mission_time_comes_before_a_design_life():
    assert read("Mission time,10 h\nDesign life,20 years\nPart,FIT\nA,100\n").header.mission_time == 10


@pytest.mark.parametrize(
    "line",
    ["Partial stroke test,3 months", "Duty cycle,50%", "Project lifetime,25 years", "Note: a β of 5% is assumed"],
)
def test_another_figure_that_may_bear_is_doubted(line):
    assert says(read(f"{line}\n{PAIR}").doubts, "may bear on the answer")


@pytest.mark.parametrize("line", ["Revision,3", "Date,2024-03-01", "Document no.,4711", "Page,1 of 2", "Test rig 2"])
def test_a_harmless_figure_is_not_doubted(line):
    assert not read(f"{line}\n{PAIR}").doubts


def test_a_part_may_be_named_like_a_label():
    assert set(read("Part,MTBF\nFan,10 years\nT1,20 years\n").components) == {"Fan", "T1"}


@pytest.mark.parametrize(("lines", "cause"), [("MTTR,8 h\nMTTR,9 h", "differs"), ("Overhaul,10", "no unit")])
def test_a_label_that_cannot_be_used_is_refused(lines, cause):
    with pytest.raises(UgfbnError, match=cause):
        read(f"{lines}\n{PAIR}")


@pytest.mark.parametrize(
    ("headings", "rows"),
    [
        ("λ (FIT),Effect", ["900,Safe", "100,Dangerous undetected", "400,Dangerous detected", "50,No effect"]),
        ("λ (FIT),Class,Detected", ["900,Safe,No", "100,Dangerous,No", "400,Dangerous,Yes"]),
        ("λ (FIT),Mode share,Type", ["1000,50%,SU", "1000,10%,DU", "1000,40%,DD"]),
    ],
)
def test_only_the_dangerous_modes_count(headings, rows):
    lines = "".join(f"Valve,Mode {at},1,8,{row}\n" for at, row in enumerate(rows))
    model = read(f"Part,Failure mode,T1 (years),MTTR (h),{headings}\n{lines}")
    assert pfd(model) == pytest.approx((100 * YEAR / 2 + 400 * 8) * 1e-9, rel=1e-3)
    assert not model.doubts


@pytest.mark.parametrize(("second", "words"), [("100,Leaks", "'Effect'"), (",Dangerous", "Not every mode has a rate")])
def test_classes_that_are_not_clear_are_doubted(second, words):
    model = read(f"Part,Failure mode,T1 (years),λ (FIT),Effect\nValve,Shuts,1,900,Safe\nValve,Sticks,1,{second}\n")
    assert model.components["Valve"].failure_rate >= 899e-9
    assert says(model.doubts, words)


def test_missed_failures_under_an_assumed_mission_time_are_doubted():
    content = f"{PARTLY_TESTED},Overhaul (years)\nA,100,1,70,"
    assert says(read(content).doubts, "Give the mission time")
    assert not read(content, mission_time=10 * YEAR).doubts
    assert not read(f"{content}10").doubts


def test_a_column_of_times_is_not_taken_for_counts():
    assert not says(read("Part,FIT,Shelf (yr)\nA,100,5\nB,50,7\n").doubts, "counts")


def test_the_total_rate_counts_the_copies_of_a_vote():
    options = ReadOptions()
    sheet = find_table(read_delimited(f"{PAIR}Sensor,2oo3,10,1\n".encode(), "a.csv", options), "a.csv", options)
    read_parts(sheet, "a.csv", options)
    assert "add up to 230 FIT" in sheet.account.totals_sentence


@pytest.mark.parametrize(
    "rows",
    [
        "Vote,,1oo2,,,10%,\nA,Vote,,2,100,,1\n",
        "Vote,,1oo2,,,10%,\nA,Vote,,1,100,,1\nB,Vote,,1,100,,1\n",
        "Vote,,1oo2,2,,10%,\nA,Vote,,1,30,,1\nB,Vote,,1,70,,1\n",
        "Vote,,1oo2,,,10%,\nLeg,Vote,,2,,,\nA,Leg,,1,30,,1\nB,Leg,,1,70,,1\n",
    ],
)
def test_a_voting_groups_beta_is_a_common_cause_of_its_members(rows):
    for model in (read(TREE + rows), read(f"CCF,10%\n{TREE}{rows.replace('10%', '')}")):
        assert pfd(model) == pair(100, 0.1)
        assert not model.doubts


def test_a_beta_that_unlike_members_cannot_share_is_doubted():
    assert says(read(f"{TREE}Vote,,1oo2,,,10%,\nA,Vote,,1,100,,1\nB,Vote,,1,100,,2\n").doubts, "β is not applied")


def test_copies_with_no_beta_are_said_to_be_independent():
    assert says(read(PAIR).header.assumptions, "fail independently")
    assert says(read(f"{TREE}A,,1oo2,2,100,5%,1\nB,,1oo2,2,100,,1\n").doubts, "fail independently: 'B'")
    assert not read(f"{TREE}A,,1oo2,2,100,5%,1\nB,,1oo2,2,100,0%,1\n").doubts


@pytest.mark.parametrize(("cells", "vote"), [("1,", (1, 2)), ("2,", (1, 3)), ("1,3", (2, 3))])
def test_a_fault_tolerance_gives_the_vote(cells, vote):
    part = read(f"Tag,λDU (FIT),T1 (years),MRT (h),HFT,Qty\nA,100,1,8,{cells}\n").components["A"]
    assert (part.k, part.count, part.repair_rate) == (*vote, 1 / 8)


@pytest.mark.parametrize(
    "content",
    [
        "Tag,λDU (x10-9/h),Proof test\nA,100,Quarterly\n",
        "Tag,MTBF dangerous (h),Proof test\nA,1e7,3 months\n",
        "Tag,λDU (FIT),Proof tests per year\nA,100,4\n",
        "名称,λDU (FIT),检验测试周期(月)\nA,100,3\n",
    ],
)
def test_other_ways_to_write_a_rate_and_an_interval(content):
    model = read(content)
    assert pfd(model) == single(100, YEAR / 4)
    assert not model.doubts


@pytest.mark.parametrize(("row", "words"), [("B,,4e-4,1 year", "under 'PFDavg'"), ("B,50,,12 M", "months")])
def test_a_refusal_names_its_cause(row, words):
    with pytest.raises(UgfbnError, match=words):
        read(f"Tag,λDU (FIT),PFDavg,Proof test\nA,50,,1 year\n{row}\n")
