"""Number formats and error cells in each kind of workbook. LibreOffice saved the XLS and ODS samples."""

import io
import math
import struct

import openpyxl
import pytest

from engine import LimitError, UgfbnError, evaluate, load
from engine.formats.loading import load_bytes
from engine.formats.loads import read_loads
from engine.formats.model_workbook import write_model_workbook
from engine.formats.options import ReadOptions
from engine.formats.spreadsheets.compound_file import read_stream
from engine.schema.fields import FORMAT
from tests.support.samples import SAMPLES
from tests.support.workbooks import Error, Shown, ods, ods_cell, xlsb

PARTS = SAMPLES / "parts"


def saved(book):
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def xlsx(sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for line, row in enumerate(rows, 1):
            for column, cell in enumerate(row, 1):
                written = sheet.cell(line, column, cell[0] if isinstance(cell, Shown | Error) else cell)
                if isinstance(cell, Shown):
                    written.number_format = cell.number_format
    return saved(book)


def read(content, **options):
    return load_bytes(content, "parts", ReadOptions(**options))


def in_format(ending, name, sheets):
    write = {"xlsx": xlsx, "xlsb": xlsb}.get(ending)
    return write(sheets) if write else (PARTS / f"{name}.{ending}").read_bytes()


def test_a_format_in_millions_does_not_multiply_the_hours_held():
    model = load(PARTS / "scaled-format-M.xlsx")
    assert evaluate(model).reliability[0] == pytest.approx(math.exp(-8760 / 2.5e6 - 8760 / 5e6), rel=1e-12)
    assert not model.doubts


BY_SIZE = '[>=1000000]0.0,," M h";[>=1000]0," k h";0" h"'


@pytest.mark.parametrize(
    ("heading", "held", "number_format", "hours", "is_doubted"),
    [
        ("MTBF (h)", 2.5e6, '0.0,"k"', 2.5e6, False),
        ("MTBF (years)", 2500, '0.0,"k"', 2500 * 8760, False),
        ("MTBF", 2500, '0.0," thousand years"', 2500 * 8760, False),
        ("MTBF", 2.5e6, '#,##0,, "M h"', 2.5e6, False),
        ("MTBF", 2.5e6, '0.0,, "million hours"', 2.5e6, False),
        ("MTBF", 2.5e6, '0.0,,"Mio. Std."', 2.5e6, False),
        ("MTBF", 2.5e6, '0.0,,"×10⁶ h"', 2.5e6, False),
        ("MTBF", 2.5e6, r"0.0,,\ \M\h", 2.5e6, False),
        ("MTBF (h)", 2.5e6, "0,K", 2.5e6, False),
        ("MTBF (h)", 2.5e6, '0,",000"', 2.5e6, False),
        ("MTBF", 2.5e6, '#,##0.0,," M h"_);[Red](#,##0.0,,);"-"', 2.5e6, False),
        *(("MTBF", held, BY_SIZE, held, False) for held in (2.5e6, 4e4, 500)),
        ("MTBF", 5, '[>=1000]0" h";0" years"', 5 * 8760, False),
        ("MTBF", 2.5e6, '#,##0" h"', 2.5e6, False),
        ("MTBF", 2.5e6, r'0\," h"', 2.5e6, False),
        ("MTBF (h)", 2.5e6, "0_%", 2.5e6, False),
        ("MTBF", 2.5, '0.0" million hours"', 2.5e6, False),
        ("MTBF (million hours)", 2.5e6, "0.0,,", 2.5e6, False),
        ("MTBF (10^6 h)", 2.5e6, '0.0,," million hours"', 2.5e6, False),
        ("MTBF (million hours)", 2.5e6, '0," k h"', 2.5e6, False),
        ("MTBF (thousand hours)", 2500, '0.0," million hours"', 2.5e6, False),
        ("MTBF (million hours)", 2.5e6, '0.0,,"M"', 2.5e6, True),
        ("MTBF (h)", 2.5e6, "0.0,,", 2.5e6, True),
        ("MTBF", 2.5e6, '0.0,," h"', 2.5e6, True),
        ("Failure rate (FIT)", 2500, '0.0," FPMH"', 4e5, True),
        ("Failure rate", 2500, '0.0," kFIT"', 4e5, False),
    ],
)
def test_commas_scale_what_is_shown(heading, held, number_format, hours, is_doubted):
    model = read(xlsx({"P": [["Name", heading], ["a", Shown(held, number_format)]]}))
    assert model.components["a"].failure_rate == pytest.approx(1 / hours, rel=1e-12, abs=0)
    assert bool(model.doubts) == is_doubted


def test_a_format_that_shows_another_amount_is_refused():
    with pytest.raises(UgfbnError, match=r"line 2.*2,500 shown as '2.5 million hours'"):
        read(xlsx({"P": [["Name", "MTBF (h)"], ["a", Shown(2500, '0.0," million hours"')]]}))


@pytest.mark.parametrize(
    ("heading", "held", "number_format", "cost", "unit"),
    [
        ("Cost (k€)", 12000, "#,##0,", 12, "k€"),
        ("Cost (k€)", 12000, '0," k€"', 12, "k€"),
        ("Cost (kEUR)", 12000, "0,\\ [$€-407]", 12, "kEUR"),
        ("Cost (k€)", 2500, '0.0," M€"', 2500, "k€"),
        ("Cost (€)", 12000, '0," k€"', 12000, "€"),
        ("Cost", 2.5e6, '"$"0.0,,"M"', 2.5e6, "$"),
        ("Cost", 12, '0" k€"', 12, "k€"),
        ("Cost", 12, '"$"0" each"', 12, "$"),
    ],
)
def test_a_scaled_cost_is_in_the_unit_that_is_stated(heading, held, number_format, cost, unit):
    model = read(xlsx({"P": [["Name", "FIT", heading], ["a", 5, Shown(held, number_format)]]}))
    assert (model.components["a"].resources, model.header.units) == ({"cost": cost}, {"cost": unit})
    assert not model.doubts


def test_costs_in_euros_and_in_thousands_of_them_are_not_added():
    with pytest.raises(UgfbnError, match="several units"):
        read(xlsx({"P": [["Name", "FIT", "Cost"], ["a", 5, Shown(12, '0" k€"')], ["b", 5, Shown(300, '0" €"')]]}))


def test_a_scaled_mission_time_is_the_one_held():
    rows = [["Mission time", Shown(20000, '0," k h"')], ["Name", "FIT"], ["a", 5]]
    assert read(xlsx({"P": rows})).mission_time == 20000


@pytest.mark.parametrize(
    ("heading", "number_format", "first"),
    [
        ("Load (MW)", '0.0,"k"', 2500),
        ("Load (kW)", '0.0,"k"', 2500),
        ("Load (W)", '0.0," kW"', 2500),
        ("Load (kW)", '0.0," MW"', 2500),
        ("Load (kW)", '0.0," kW"', 2.5),
        ("Load", "0.0,", 2500),
    ],
)
def test_scaled_loads_are_in_their_headings_unit(heading, number_format, first):
    content = xlsx({"L": [[heading], [Shown(2500, number_format)], [Shown(5000, number_format)]]})
    assert read_loads(content, "loads", ReadOptions()).demand["series"] == [first, 2 * first]


@pytest.mark.parametrize("number_format", ['0.0,," million hours"', '0,"k"', "0.0,,"])
def test_a_model_workbook_gives_the_number_held(number_format):
    data = {"format": FORMAT, "top": "a", "components": {"a": {"failure_rate": 1e-7}}, "mission_time": 2.5e6}
    book = openpyxl.load_workbook(io.BytesIO(write_model_workbook(data)))
    book["ugfbn model"]["B4"].number_format = number_format
    assert read(saved(book)).mission_time == 2.5e6


TWO_YEARS = Shown(2, '0" years"')
FORMATTED = [
    ["Name", "Qty", "Voting", "MTBF (million hours)", "Beta (%)", "Proof test", "Cost (k€)"],
    ["Pump", 2, "1oo2", Shown(2.5e6, "0.0,,"), Shown(0.05, "0%"), TWO_YEARS, Shown(12000, "#,##0,")],
    ["Valve", 1, None, Shown(5e6, BY_SIZE), None, TWO_YEARS, Shown(3000, "#,##0,")],
    ["Fan", 1, None, Shown(4e5, BY_SIZE), None, TWO_YEARS, Shown(500, '0.0," k€"')],
]
ENDINGS = ["xlsx", "xlsb", "xls", "ods"]


@pytest.mark.parametrize("ending", ENDINGS)
def test_every_kind_of_workbook_gives_its_number_formats(ending):
    model = read(in_format(ending, "number-formats", {"Parts": FORMATTED}))
    parts = [model.components[name] for name in ("Pump", "Valve", "Fan")]
    assert [1 / part.failure_rate for part in parts] == pytest.approx([2.5e6, 5e6, 4e5])
    assert [part.resources["cost"] for part in parts] == [12, 3, 0.5]
    assert {part.test_interval for part in parts} == {17520}
    assert model.header.common_causes["Pump (all copies)"].beta == pytest.approx(0.05)


WITH_ERRORS = {
    "Cover": [["Rig"], [Error("#DIV/0!")]],
    "Parts": [
        ["Rig", Error("#N/A")],
        [],
        ["Name", "Qty", "FIT", "Notes"],
        ["Pump", 2, 100, Error("#DIV/0!")],
        ["Cap", Error("#N/A"), 10],
        ["Fan", 1, Error("#DIV/0!")],
        ["Seal", None, 5],
        ["Relay", Error("#REF!", is_formula=False), Error("#VALUE!")],
    ],
}


@pytest.mark.parametrize("ending", ENDINGS)
def test_an_error_is_refused_only_where_it_is_used(ending):
    content = in_format(ending, "error-cells", WITH_ERRORS)
    with pytest.raises(UgfbnError) as refusal:
        read(content)
    found = [(each.line, *each.path, each.cause) for each in refusal.value.problems]
    errors = [(5, "Qty", "#N/A"), (6, "FIT", "#DIV/0!"), (8, "Qty", "#REF!"), (8, "FIT", "#VALUE!")]
    assert found == [(line, heading, f"the cell holds the error {text}.") for line, heading, text in errors]
    model = read(content, rows=dict.fromkeys((5, 6, 8), "skip"))
    assert evaluate(model).reliability[0] == pytest.approx(math.exp(-205e-9 * 8760), rel=1e-12)


@pytest.mark.parametrize("heading", ["Qty", "Duty cycle", "πQ", "DC (%)", "Beta", "DU"])
def test_a_column_that_holds_only_errors_keeps_its_role(heading):
    with pytest.raises(UgfbnError, match=r"line 2.*#REF!"):
        read(xlsx({"P": [["Name", "FIT", "Proof test (h)", heading], ["a", 5, 8760, Error("#REF!")]]}))


def test_a_quantity_that_is_an_error_does_not_count_as_one():
    with pytest.raises(UgfbnError, match=r"line 3.*Qty.*#N/A"):
        load(PARTS / "error-qty.ods")


@pytest.mark.parametrize("ending", ENDINGS)
def test_an_error_in_the_first_load_is_not_taken_for_a_heading(ending):
    content = in_format(ending, "error-loads", {"Loads": [["Load"], [Error("#N/A")], [5], [7]]})
    with pytest.raises(UgfbnError, match=r"line 2.*Load.*#N/A"):
        read_loads(content, "loads", ReadOptions())


@pytest.mark.parametrize("write", [xlsx, xlsb])
@pytest.mark.parametrize("line", [2, 3, 4])
def test_an_error_among_timed_loads_is_refused(write, line):
    rows = [["Hour", "Load", "Notes"], [1, 5, Error("#REF!")], [2, 6], [3, 7]]
    assert read_loads(write({"L": rows}), "loads", ReadOptions()).demand["series"] == [5, 6, 7]
    rows[line - 1][1] = Error("#N/A")
    with pytest.raises(UgfbnError, match=rf"line {line}.*#N/A"):
        read_loads(write({"L": rows}), "loads", ReadOptions())


def ods_with_quantity(attributes, text, repeats=1, prologue=""):
    shown = f"<text:p>{text}</text:p>" if text else ""
    cell = f'<table:table-cell table:formula="of:=A1" {attributes}>{shown}</table:table-cell>'
    return ods(
        f"<table:table-row>{''.join(map(ods_cell, ['Name', 'FIT', 'Blank', 'Spare', 'Qty']))}</table:table-row>"
        '<table:table-row table:number-rows-repeated="3"><table:table-cell/></table:table-row>'
        f'<table:table-row-group><table:table-row table:number-rows-repeated="{repeats}">{ods_cell("a")}{ods_cell(5)}'
        f'<table:table-cell table:number-columns-repeated="2"/>{cell}</table:table-row></table:table-row-group>',
        prologue,
    )


@pytest.mark.parametrize(
    ("attributes", "text", "cause"),
    [
        ('office:value-type="string" office:string-value="" other:value-type="error"', "Err:502", "Err:502"),
        ('office:value-type="float" office:value="0"', "#DIV/0!", "#DIV/0!"),
        ('office:value-type="float" office:value="0"', "Fehler:502", "Fehler:502"),
        ('office:value-type="string" office:string-value=""', "#WERT!", "#WERT!"),
        ("", "", "no saved result"),
    ],
)
def test_ods_errors_as_each_program_saves_them(attributes, text, cause):
    with pytest.raises(UgfbnError, match=f"line 5.*Qty.*{cause}"):
        read(ods_with_quantity(attributes, text))


def test_the_search_for_errors_keeps_to_the_limits():
    with pytest.raises(LimitError, match="cells"):
        read(ods_with_quantity('other:value-type="error"', "#N/A", repeats=10**6))
    with pytest.raises(UgfbnError, match="EntitiesForbidden"):
        read(ods_with_quantity("", "1", prologue='<!DOCTYPE a [<!ENTITY b "c">]>'))
    far = [["Name", "FIT"], ["a", 5], *[[]] * 300, [*[None] * 16000, Error("#N/A")]]
    with pytest.raises(LimitError, match="cells"):
        read(xlsb({"P": far}))


def test_a_compound_file_whose_sectors_form_a_circle_is_refused():
    content = bytearray((PARTS / "error-cells.xls").read_bytes())
    (directory,), (table,) = struct.unpack_from("<I", content, 48), struct.unpack_from("<I", content, 76)
    struct.pack_into("<I", content, 512 * (table + 1) + 4 * directory, directory)
    with pytest.raises(ValueError, match="broken"):
        read_stream(bytes(content), ["Workbook"])
