import csv
import json
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from dashboard.references import rename
from engine import UgfbnError, evaluate, load
from engine.formats.loading import load_bytes
from engine.formats.networks.export import as_network, identifier
from engine.formats.options import ReadOptions
from engine.formats.saving import model_bytes
from tests.support.enumeration import enumerate_model
from tests.support.models import model_data, random_model

PUBLIC = Path(__file__).parents[4] / "shared/public"
AWKWARD = [
    "a b",
    " padded ",
    "it's",
    'say "hi"',
    "<script>x</script>",
    "泵",
    "007",
    "12",
    "1e3",
    "1.10",
    "no",
    "null",
    "=A1",
    "<<",
    "🚁",
    "_x0041_",
    "a\tb",
    "#: -",
]
ASIA = """network n { } variable smoke { type discrete [ 2 ] { yes, no }; } // a comment
variable cough { type discrete [ 2 ] { yes, no }; }
probability ( smoke ) { table 0.3, 0.7; }
probability ( cough | smoke ) { %s }"""


@pytest.mark.slow
@settings(derandomize=True, max_examples=40, deadline=None, phases=[Phase.generate])
@given(st.integers(0, 10_000), st.permutations(AWKWARD))
def test_any_model_comes_back_from_each_format(seed, names):
    data = random_model(seed)
    truth = enumerate_model(data, 500)
    for old, new in zip([*data["components"], *data["subsystems"]], names, strict=False):
        rename(data, old, new)
    model = load(data | {"name": names[-1], "assumptions": names[:2], "designs": {names[-2]: {names[0]: 1}}})
    for kind in ("yaml", "json", "xlsx"):
        again = load_bytes(model_bytes(model, kind), f"model.{kind}")
        assert (again.header, dict(again.components)) == (model.header, dict(model.components))
        assert json.loads(model_bytes(again, "json")) == json.loads(model_bytes(model, "json"))
        assert evaluate(again).reliability[0] == pytest.approx(truth[max(truth)], abs=1e-12)
    *_, top = variables = list(as_network(model, None).values())
    if max(len(variable.rows) for variable in variables) > 60:
        return
    for kind in ("bif", "xdsl"):
        chances = [
            evaluate(
                load_bytes(model_bytes(model, kind), f"net.{kind}", ReadOptions(top=top.name, demand=state))
            ).reliability[0]
            for state in top.states[:2]
        ]
        found = [chance for chance in chances if chance > 1e-15]
        assert found or len(top.states) > 2
        assert found == pytest.approx([chance for chance in truth.values() if chance > 1e-15][: len(found)], abs=1e-12)


@pytest.mark.parametrize("kind", ["bif", "xdsl"])
@pytest.mark.parametrize("case", ["uav-power-drive", "px4-autopilot", "bridge", "oil-pipeline", "fyffe"])
def test_pyagrum_reads_our_networks_and_gets_our_probabilities(ugfbn, tmp_path, case, kind):
    import pyagrum

    assert ugfbn("convert", case, tmp_path / f"net.{kind}", "--time", 700).status == 0
    model = load(case)
    posterior = pyagrum.getPosterior(
        pyagrum.loadBN(str(tmp_path / f"net.{kind}")), target=identifier(model.top)
    ).toarray()
    np.testing.assert_allclose(posterior, evaluate(model, 700).probabilities[0], atol=1e-6)


@pytest.mark.parametrize(
    "rows", ["(no) 0.1, 0.9; (yes) 0.8, 0.2;", "table 0.8, 0.1, 0.2, 0.9;", "(yes) 0.8, 0.2; default 0.1, 0.9;"]
)
def test_each_way_to_write_a_bif_table(rows):
    model = load_bytes((ASIA % rows).encode(), "n.bif", ReadOptions(demand="yes"))
    assert evaluate(model).reliability[0] == pytest.approx(0.3 * 0.8 + 0.7 * 0.1)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("(yes) 0.8, 0.2;", "must have 2 rows"),
        ("(maybe) 1, 0;", "line 4"),
        ("default 0.5, 0.4;", "sum to 1"),
        ("default 1, 0;", "--demand: 'yes', 'no'"),
    ],
)
def test_a_bad_network_is_refused(rows, message):
    with pytest.raises(UgfbnError, match=message):
        load_bytes((ASIA % rows).encode(), "n.bif")


@pytest.mark.skipif(not PUBLIC.is_dir(), reason="The public files are not here.")
@pytest.mark.parametrize(
    ("files", "flags", "key", "value", "tolerance"),
    [
        ("open-psa/theatre.xml", "", "unreliability", 0.00207, 1e-5),
        ("open-psa/chinese.xml open-psa/chinese-basic-events.xml", "", "unreliability", 0.0045691, 1e-5),
        ("open-psa/three_motor.xml", "", "unreliability", 0.0211538, 1e-5),
        ("open-psa/BSCU.xml", "", "unreliability", 0.1124087, 1e-4),
        ("open-psa/HIPPS.xml", "", "unreliability", 0.0016209, 1e-5),
        ("open-psa/beta_factor_ccf.xml", "", "unreliability", 0.04308, 1e-5),
        ("networks/asia.bif", "--top dysp --demand no", "reliability", 0.5640294, 1e-7),
        ("networks/asia.xdsl", "--top dysp --demand no", "reliability", 0.5640294, 1e-7),
        ("networks/alarm.bif", "--top BP --demand NORMAL", "reliability", 0.2047078, 1e-7),
        ("networks/win95pts.bif", "--top Problem1 --demand Normal_Output", "reliability", 0.5725540, 1e-7),
    ],
)
def test_the_public_files(ugfbn, files, flags, key, value, tolerance):
    answer = ugfbn("evaluate", *(PUBLIC / name for name in files.split()), *flags.split(), "--json").json
    assert answer[key][0] == pytest.approx(value, abs=tolerance)


def test_a_name_like_a_formula_stays_text_in_results(ugfbn, tmp_path):
    (tmp_path / "m.json").write_text(json.dumps(model_data({"=1+1": {"reliability": 0.75}})))
    for kind in ("csv", "xlsx"):
        assert ugfbn("evaluate", tmp_path / "m.json", "--output", tmp_path / f"r.{kind}").status == 0
    sheet = openpyxl.load_workbook(tmp_path / "r.xlsx").active
    assert (sheet["A2"].value, sheet["A2"].data_type, sheet["D2"].value) == ("=1+1", "s", 0.75)
    assert next(csv.DictReader((tmp_path / "r.csv").read_text("utf-8-sig").splitlines()))["node"] == "'=1+1"


def test_the_schema_accepts_the_cases_and_refuses_a_stray_key(ugfbn):
    import jsonschema

    schema = ugfbn("schema").json
    for case in ("px4-autopilot", "oil-pipeline", "ieee-rts-79"):
        jsonschema.validate(json.loads(model_bytes(load(case), "json")), schema)
    jsonschema.validate(model_data({"a": {"failure_rate": "120 FIT"}}), schema)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(model_data({"a": {"failure_rat": 1}}), schema)
