import io
import math
import zipfile

import openpyxl
import pytest

from engine import LimitError, UgfbnError, evaluate, load
from engine.formats.loading import load_bytes
from engine.formats.options import ReadOptions
from tests.support.models import build

CLEAN = "Name,Quantity,Failure rate (per hour),Cost\nLüfter,2,1.5E-06,10.5\nPump,1,0.00002,300\n"
RELIABILITY = math.exp(-(2 * 1.5e-6 + 2e-5) * 8760)


def read(content, name="parts.csv", **options):
    return load_bytes(content.encode() if isinstance(content, str) else content, name, ReadOptions(**options))


def workbook(sheets, formats=None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    for cell, shown in (formats or {}).items():
        sheet[cell].number_format = shown
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


ROWS = [["Name", "Quantity", "Failure rate (per hour)"], ["Lüfter", 2, 1.5e-6], ["Pump", 1, 2e-5]]
SAVED_AS = {
    "clean": CLEAN,
    "german": CLEAN.replace(",", ";").replace(".", ",").encode("cp1252"),
    "tabs in utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "mark and crlf": CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
    "title, gaps, totals": "Parts of the rig,,,\n\n" + CLEAN.replace("Pump", ",,,\nPump") + "Total,3,2.3E-05,321\n",
    "a total by another name": CLEAN + "System total,,2.3E-05,321\n",
    "a part named like a total": CLEAN.replace("Pump", "Total pressure sensor"),
    "sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "case and spaces": CLEAN.replace("Name,Quantity,Failure rate", " NAME , quantity ,FAILURE  RATE"),
    "powers": "Name;Anzahl;Ausfallrate [1/h]\nLüfter;2;1,5×10^-6\nPump;1;2·10⁻⁵\n",
    "fit": "Part,Qty,FIT\nLüfter,2,1500\nPump,1,20 000\n",
    "per million": "Part,Qty,Failure rate per million hours\nLüfter,2,1.5\nPump,1,20\n",
    "scaled heading": "Part,Qty,λ (10⁻⁶/h)\nLüfter,2,1.5\nPump,1,20\n",
    "units in cells": "Part,Qty,Failure rate\nLüfter,2,1500 FIT\nPump,1,0.1752 per year\n",
    "row of units": "Part,Qty,Failure rate\n,,[FIT]\nLüfter,2,1500\nPump,1,20000\n",
    "mtbf beside rate": "Part,Qty,Failure rate (FIT),MTBF (hours)\nLüfter,2,1500,\nPump,1,,50000\n",
    "thousands shown by other cells": 'Part,Qty,FIT,Mass\nLüfter,2,"1,500",0.25\nPump,1,"20,000",3\n',
    "bounds": "Part,Qty,FIT\nLüfter,~2,<1500 each\nPump,1,20000+\n",
    "a count in the name": "Part,FIT\nLüfter (×2),1500\nPump,20000\n",
    "several sheets": workbook({"Cover": [["Our rig"]], "Parts": [["Title"], [], *ROWS]}),
    "unit in the format": workbook(
        {"P": [["Name", "Qty", "Failure rate"], ["a", 2, 1500], ["b", 1, 20000]]}, {"C2": '0" FIT"', "C3": '0" FIT"'}
    ),
}


@pytest.mark.parametrize("variant", SAVED_AS)
def test_files_as_people_save_them_give_the_clean_result(variant):
    content = SAVED_AS[variant]
    model = read(content, "parts.xlsx" if content[:2] == b"PK" else "parts.csv")
    assert evaluate(model).reliability[0] == pytest.approx(RELIABILITY, rel=1e-12)
    assert any("parts count" in assumption for assumption in model.header.assumptions)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('Name,MTBF (h)\na,"1,500"\n', "line 2.*could mean 1500 or 1.5"),
        ("Name;MTBF (h);Cost\na;1.500;2,5\n", "could mean 1500 or 1.5"),
        ("Name,Failure rate\na,120\n", "120 has no unit"),
        ("Name,MTBF\na,12\n", "12 has no unit"),
        ("Name,Failure rate\na,5 FIT\nb,0.0001\n", "line 3.*no unit, while others"),
        ("Name,Failure rate (per cycle)\na,1\n", "'per cycle' is not a unit"),
        ("Name,Failure rate (FIT)\na,1,5\n", "line 2: it has more cells"),
        ("Name,FIT\na,=B3*2\n", "not the formula"),
        ("Name,FIT\na,\n", "line 2.*no failure rate"),
        ("Name,FIT,MTBF (h)\na,1000,1000\n", "disagree"),
        ("Name,Qty,FIT\na,1.5,1\n", "whole number"),
        ("Name,Colour\na,red\n", "no column holds the failure_rate"),
        ("Name,Parent,Rule,FIT\ng,,2 of 3,\na,g,,1\nb,g,,1\n", "line 2.*for 3 parts, but it has 2"),
        ("Name,Qty,FIT\na,n/a,1\n", "'n/a' is not a number"),
        (workbook({"A": [["Name", "MTBF (h)"], ["a", "40.000"]]}), "could mean 40000 or 40"),
        ("Name,MTBF (h)\na,10000 - 50000\n", "a range"),
        ("", "it is empty"),
        (workbook({"A": ROWS, "B": ROWS}), "--sheet: 'A', 'B'"),
        (workbook({"A": [ROWS[0], ["a", 1, "=1/1000"]]}), "line 2.*formula with no saved result"),
        (b"PK\x03\x04 and no more", "not a workbook"),
    ],
    ids=lambda value: str(value)[-25:] if isinstance(value, str) else "workbook",
)
def test_doubt_is_refused_with_its_cause(content, message):
    with pytest.raises(UgfbnError, match=message):
        read(content)


def test_flags_settle_the_doubt(ugfbn, tmp_path):
    (tmp_path / "parts.csv").write_text('Thing,Life\npump,"1,500"\n')
    flags = ["--column", "Life=mtbf", "--unit", "Life=years", "--decimal", "comma", "--mission-time", "3 years"]
    assert ugfbn("evaluate", tmp_path / "parts.csv", *flags, "--json").json["reliability"][0] == pytest.approx(
        math.exp(-2)
    )
    assert "1,500 → 13,140 hours" in ugfbn("check", tmp_path / "parts.csv", *flags).out


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_the_template_is_a_hierarchy_with_a_closed_form(ugfbn, tmp_path, kind):
    ugfbn("template", tmp_path / f"parts.{kind}")
    pump, sensor, controller = (math.exp(-rate * 8760) for rate in (1 / 40000, 5e-6, 8e-6))
    model = load(tmp_path / f"parts.{kind}")
    assert evaluate(model).reliability[0] == pytest.approx(
        (1 - (1 - pump) ** 2) * (3 * sensor**2 - 2 * sensor**3) * controller
    )
    assert model.components["Pump"].resources == {"cost": 900}


def test_copies_under_a_vote_each_vote_and_a_part_can_be_shared():
    voters = read("Name,Parent,Rule,Qty,Reliability (%)\ng,,2oo3,,\na,g,,3,90\n")
    assert evaluate(voters).reliability[0] == pytest.approx(0.972)
    shared = read(
        "Name,Parent,Rule,Reliability\ntop,,parallel,\nx,top,,\ny,top,,\nbus,x | y,,90%\na,x,,50%\nb,y,,50%\n"
    )
    assert evaluate(shared).reliability[0] == pytest.approx(0.9 * 0.75)


def test_an_entity_in_a_workbook_is_refused():
    content = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(workbook({"A": ROWS}))) as clean, zipfile.ZipFile(content, "w") as changed:
        for name in clean.namelist():
            changed.writestr(name, b'<!DOCTYPE x [<!ENTITY a "a">]>' * name.endswith("sheet1.xml") + clean.read(name))
    with pytest.raises(UgfbnError, match="EntitiesForbidden"):
        read(content.getvalue(), "parts.xlsx")


def test_a_zip_that_expands_past_the_limit_is_refused():
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(129 * 2**20))
    with pytest.raises(LimitError, match="unpacks to more"):
        read(content.getvalue(), "parts.xlsx")


@pytest.mark.parametrize(
    ("text", "rate"),
    [
        ("120 FIT", 1.2e-7),
        ("0.876 per year", 1e-4),
        ("3 per million hours", 3e-6),
        ("3 /1e6 h", 3e-6),
        ("3e-6/h", 3e-6),
        ("3×10^-6 per hour", 3e-6),
        ("2 %/1000 h", 2e-5),
        ("MTBF 2 years", 1 / 17520),
    ],
)
def test_model_files_take_units(text, rate):
    model = build({"a": {"failure_rate": text}}, mission_time="4 years", min_reliability="90%")
    assert model.components["a"].failure_rate == pytest.approx(rate, rel=1e-15)
    assert (model.mission_time, model.header.min_reliability) == (35040, 0.9)


@pytest.mark.parametrize("text", ["120 hours", "120 FITs per part", "1,500 FIT", "-3 FIT", "5 %"])
def test_a_rate_in_the_wrong_unit_is_refused(text):
    with pytest.raises(UgfbnError, match="failure_rate"):
        build({"a": {"failure_rate": text}})


@pytest.mark.parametrize(("row", "doubt"), [("Fan x2,5", "may give a quantity"), ("Fan,>5", "A bound")])
def test_a_cell_that_says_more_than_is_read_is_doubted(row, doubt):
    assert doubt in read(f"Name,FIT\n{row}\n").doubts[0]


def test_a_heading_is_not_taken_for_a_slip_of_its_opposite():
    model = read("Name,MTBF (h),Availability\na,8760,0.999\n")
    assert evaluate(model).reliability[0] == pytest.approx(math.exp(-1))
    assert "Availability" in model.doubts[0]


@pytest.mark.parametrize("ending", [".0", ".00", "E+00"])
def test_levels_that_an_export_wrote_as_decimals_still_give_the_tree(ending):
    model = read(f"Level,Name,Qty,FIT\n1{ending},Board,1,800\n2{ending},MOSFET,2,300\n2{ending},Capacitor,4,50\n")
    assert evaluate(model, [1e5]).reliability[0] == pytest.approx(math.exp(-800e-9 * 1e5))


def test_a_row_with_no_level_is_doubted():
    model = read("Level,Name,Qty,FIT\n,Drive,1,800\n2,Board,1,800\n3,MOSFET,2,300\n3,Capacitor,4,50\n")
    assert "No place in the tree is given" in (first := model.header.assumptions[0]) and "'Drive' (line 2)" in first


def test_a_sum_dragged_across_every_column_does_not_decide_the_reading():
    model = read("Part,Qty,FIT,πQ\nResistor,100,2,10\nMicrocircuit,4,120,2\nTotal,104,122,12\n")
    assert evaluate(model, [1e5]).reliability[0] == pytest.approx(math.exp(-(2000 + 960) * 1e-9 * 1e5))
    assert "total is not reproduced" in model.header.assumptions[0]


def test_a_stray_space_makes_no_assembly_of_a_part_that_wears_out():
    model = read("Component,Qty,Beta,Eta (h)\n Bearing,2,2,40000\nSeal,1,1.5,30000\n")
    assert evaluate(model, [1e4]).reliability[0] == pytest.approx(math.exp(-2 / 16 - 3**-1.5))


OUTLINED = [("1", "Board", 1, 800), ("1.1", "MOSFET", 2, 300), ("1.2", "Capacitor", 4, 50), ("2", "Fan", 1, 70)]


@pytest.mark.parametrize(
    ("heading", "line"),
    [("Item;Description;Qty;FIT", "{4};{1};{2};{3}"), ("FIT;Qty;Description;Item", "{3};{2};{1};{0}")],
)
def test_outline_numbers_with_a_decimal_comma_or_in_the_last_column(heading, line):
    model = read("\n".join([heading, *(line.format(*row, row[0].replace(".", ",")) for row in OUTLINED)]))
    assert evaluate(model, [1e5]).reliability[0] == pytest.approx(math.exp(-870e-9 * 1e5))


def test_a_tree_that_lost_its_indents_is_doubted_and_the_hint_mends_it():
    flat = "Name,Qty,FIT\nDrive,1,2800\nPower,1,800\nFET,2,300\nCap,4,50\nControl,1,2000\nMCU,1,1500\nIC,2,250\n"
    assert "'Drive' (line 2), 'Power' (line 3), 'Control' (line 6)" in read(flat).header.assumptions[0]
    mended = read(flat, rows={2: "skip", 3: "skip", 6: "skip"})
    assert evaluate(mended, [1e5]).reliability[0] == pytest.approx(math.exp(-2800e-9 * 1e5))
    assert "Doubt" not in str(mended.header.assumptions)


def test_full_width_digits_in_a_figure_that_is_checked():
    model = read("Name,Capacity (MW),FOR,MTTF (h),MTTR (h)\nU12,12,０．０２,2940,60\n", demand=12)
    assert evaluate(model, [1e5]).reliability[0] == pytest.approx(0.98)


def test_a_total_under_the_loads_is_no_load_and_a_missing_first_load_is_no_heading(tmp_path):
    (plant := tmp_path / "plant.csv").write_text("Name,Capacity (MW),Qty,FOR\nUnit,50,2,0.1\n")
    (loads := tmp_path / "loads.csv").write_text("Time,Load (MW)\n00:00,40\n01:00,90\nTotal,130\n")
    model = load(plant, load=loads)
    assert evaluate(model, [1]).reliability[0] == pytest.approx((0.99 + 0.81) / 2)
    assert "left out: line 4" in str(model.header.assumptions)
    loads.write_text("Time,Load (MW)\n00:00,n/a\n01:00,90\n02:00,40\n")
    with pytest.raises(UgfbnError, match="line 2, Load"):
        load(plant, load=loads)
