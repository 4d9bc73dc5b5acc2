import json
import math
import pickle

import pytest

from engine import LimitError, ModelError, Scenario, UgfbnError, evaluate, load
from engine.formats.loading import load_bytes
from tests.support.models import build, model_data

SOUND = """\
format: 1
name: Pümpe
top: both
mission_time: 1e3
components:
  no: {failure_rate: 1e-4}
  1.10: {failure_rate: 2E-4}
subsystems:
  both: {rule: series, inputs: [no, 1.10]}
"""

FAULTY = """\
format: 1
top: system
components:
  negative: {failure_rate: -1e-6}
  undefined: {failure_rate: .nan}
  leaky: {states: [{level: 0, probability: 0.5}, {level: 1, probability: 0.4}]}
  typo: {failure_rat: 1e-6}
  fine: {reliability: 0.9}
  other: {reliability: 0.9, reliability: 0.8}
subsystems:
  lost: {rule: series, inputs: [fine, fien]}
  hen: {rule: series, inputs: [egg]}
  egg: {rule: series, inputs: [hen]}
  vote: {rule: k_of_n, k: 3, inputs: [fine, other]}
  system:
    rule: table
    inputs: [fine, other]
    states: [bad, good]
    rows:
      - {when: [working, "*"], then: good}
      - {when: [failed, failed], then: bad}
"""


def read(text, encoding="utf-8"):
    return load_bytes(text.encode(encoding), "test.yaml")


def expression(text, names=("a", "b")):
    parts = {name: {"reliability": 0.5, "level": level} for name, level in zip(names, (6, 2), strict=True)}
    return build(parts, {"top": {"rule": "expression", "inputs": list(names), "expression": text}})


def test_one_message_lists_every_problem_with_its_line_node_and_cause():
    with pytest.raises(ModelError) as caught:
        read(FAULTY)
    assert str(caught.value).splitlines() == [
        "test.yaml has 9 problems:",
        "  - line 4, component 'negative', failure_rate: must be 0 or more, not -1e-06.",
        "  - line 5, component 'undefined', failure_rate: must be a finite number, not nan.",
        "  - line 6, component 'leaky', states: the probabilities sum to 0.9, not 1.",
        "  - line 7, component 'typo', failure_rat: unknown key. Did you mean 'failure_rate'?",
        "  - line 9, component 'other', reliability: repeated key; it is first given on line 9.",
        "  - line 11, subsystem 'lost', inputs #2: unknown input 'fien'. Did you mean 'fine'?",
        "  - line 12, subsystem 'hen', inputs: a cycle: hen → egg → hen.",
        "  - line 14, subsystem 'vote', k: is 3, above the number of inputs (2).",
        "  - line 19, subsystem 'system', rows: no row matches when fine = 0, other = 1.",
    ]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_yaml_1_2_in_any_encoding(encoding, newline):
    model = read(SOUND.replace("\n", newline), encoding)
    assert model.name == "Pümpe"
    assert list(model.components) == ["no", "1.10"]
    assert evaluate(model).reliability[0] == pytest.approx(math.exp(-0.3))


@pytest.mark.parametrize("indent", [None, "\t"])
def test_json(indent):
    model = read(json.dumps(model_data({"🚁": {"failure_probability": 1e-7}}), indent=indent))
    assert evaluate(model, node="🚁").unreliability[0] == pytest.approx(1e-7)


def test_anchors_and_merges():
    model = read("format: 1\ntop: b\ncomponents:\n  a: &part {reliability: 0.9}\n  b: {<<: *part, count: 2}\n")
    assert evaluate(model).reliability[0] == pytest.approx(0.99)
    assert [str(warning) for warning in model.warnings] == ["line 4, component 'a': does not reach the top node 'b'."]


BOMB = "a0: &a0 [x, x, x, x, x, x, x, x, x, x]\n" + "".join(
    f"a{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 10)}]\n" for n in range(1, 12)
)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "the file is empty"),
        ("# only a comment\n", "the file is empty"),
        ("- a\n- b\n", "a model is a mapping"),
        (SOUND.replace("format: 1", "format: 2"), "line 1, format: format 2 is newer"),
        (SOUND.replace("top: both", "top: bath"), "line 3, top: unknown node 'bath'. Did you mean 'both'"),
        (SOUND.replace("mission_time", "missiontime"), "Did you mean 'mission_time'"),
        (SOUND.replace("1e-4", "true"), "must be a number, not True"),
        (SOUND.replace("1e-4", "'1,5'"), "decimal point"),
        (SOUND.replace("1e-4", "1e-4, count: 100001"), "at most 100,000"),
        (SOUND.replace("1e-4", "1e-4, reliability: 1"), "only one of them"),
        (SOUND.replace("1e-4", "9" * 400), "failure_rate: must be"),
        (SOUND.replace("1e-4}", "1e-4"), "line 7: not valid YAML"),
        (SOUND.replace("  no", "\tno"), "spaces, not tabs"),
        (SOUND.replace("1e-4", "!!python/object/apply:os.getcwd []"), "tag .* is not supported"),
        (SOUND + "---\n" + SOUND, "a second document"),
        (SOUND + "demand: [{level: 1, weight: 0}]", "weight above 0"),
        (SOUND + "designs: {lean: {none: 1}}", "design 'lean', none: unknown component"),
        (f"```yaml\n{SOUND}```", "Remove the ``` lines"),
        (SOUND.replace("format: 1", "format:\xa01"), "Line 1 has a no-break space"),
        (SOUND.replace("1e-4", "'1e-4'"), "Remove the quotes"),
        ("a: &a [*a]", "no finished anchor"),
        (BOMB, "with aliases expanded"),
        ("[" * 100, "nested deeper"),
        ("\0\1\2PK", "not a text file"),
    ],
    ids=lambda value: value[-25:].replace("\0", ""),
)
def test_bad_files_are_refused_by_name(text, message):
    with pytest.raises(UgfbnError, match=message):
        read(text)


def test_a_file_past_the_size_limit_is_refused():
    with pytest.raises(LimitError, match="32 MB"):
        load_bytes(b" " * (32 * 2**20 + 1), "big.yaml")


def test_a_combination_that_cannot_occur_needs_no_row():
    rows = [{"when": ["working", "*"], "then": "good"}, {"when": ["failed", "failed"], "then": "bad"}]
    subsystems = {
        "both": {"rule": "series", "inputs": ["a", "b"]},
        "top": {"rule": "table", "inputs": ["a", "both"], "states": ["bad", "good"], "rows": rows},
    }
    assert evaluate(build({"a": {"reliability": 0.9}, "b": {"reliability": 0.8}}, subsystems)).reliability[
        0
    ] == pytest.approx(0.9)


@pytest.mark.parametrize("method", ["auto", "ugf-bn", "bn", "monte-carlo"])
def test_a_count_that_opens_a_gap_is_an_error(method):
    rows = [{"when": ["<2"], "then": "bad"}, {"when": [2], "then": "good"}]
    table = {"top": {"rule": "table", "inputs": ["a"], "states": ["bad", "good"], "rows": rows}}
    model = build({"a": {"reliability": 0.9, "count": 2, "combine": "sum"}}, table)
    with pytest.raises(ModelError, match="no row matches when a = 3"):
        evaluate(model, scenario=Scenario(counts={"a": 3}), method=method)


@pytest.mark.parametrize(
    ("text", "names", "highest"),
    [
        ("a + b * 2", "ab", 10),
        ("(a + b) / 3 / 2", "ab", 8 / 6),
        ("10 - -a - 1 - 1", "ab", 14),
        ("min(a, 5, 9) + max(b, 0.5e1)", "ab", 10),
        ("main pump + pump-2", ("main pump", "pump-2"), 8),
        ("'1' * 2 + min", ("1", "min"), 14),
    ],
)
def test_expressions(text, names, highest):
    assert evaluate(expression(text, names)).levels[-1] == pytest.approx(highest)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a - b", "below 0 when a = 0, b = 2"),
        ("a / b", "divides by 0 when a = 0, b = 0"),
        ("a ** b", "at character 4"),
        ("__import__('os')", "not one of the inputs"),
        ("(" * 500 + "a" + ")" * 500, "nested deeper"),
    ],
    ids=lambda value: value[:15],
)
def test_bad_expressions(text, message):
    with pytest.raises(ModelError, match=message):
        expression(text)


def test_a_model_survives_pickling():
    assert evaluate(pickle.loads(pickle.dumps(load("bridge")))).reliability[0] == pytest.approx(0.97848)


def test_a_number_that_looks_like_another_states_name_draws_a_warning():
    states = [{"name": level + 1, "level": level, "probability": 0.5} for level in (0, 1)]
    rows = [{"when": [1], "then": "good"}, {"when": ["*"], "then": "bad"}]
    table = {"t": {"rule": "table", "inputs": ["a"], "states": ["bad", "good"], "rows": rows}}
    assert "1 is read as a level" in str(build({"a": {"states": states}}, table).warnings[0])
