"""Changes to what a subsystem holds, and to its rule.

Each keeps what tables, expressions and the demand mean. Where it cannot, it adds a sentence to `losses`, and the
visitor is asked before the edit is kept.
"""

from dashboard.pages.model import draft as drafts
from dashboard.pages.model import levels
from dashboard.pages.model.draft import RULE_KEYS, Losses, new_link, titled
from dashboard.references import SECTIONS, Data, forget, node_of, parents_by_node, replace_input
from engine.surface import UgfbnError

# The rules that do not read an input until they are told how.
_WRITTEN_OUT = {"table": "rows", "expression": "expression"}
_WRITTEN_BY_HAND = {"table": "its rows", "expression": "its expression", "network": "its links"}


def takes_any_input(draft: Data, name: str) -> bool:
    return name in draft["subsystems"] and draft["subsystems"][name]["rule"] not in _WRITTEN_OUT


def add_node(draft: Data, section: str, name: str = "") -> str:
    """Add a node, and return its name. It starts under the top, unless it would count for nothing there."""
    name = drafts.new_node(draft, section, name)
    if takes_any_input(draft, draft["top"]):
        add_input(draft, draft["top"], name, [])
    return name


def add_input(draft: Data, parent: str, name: str, losses: Losses) -> None:
    subsystem = draft["subsystems"][parent]
    subsystem["inputs"].append(name)
    for row in subsystem.get("rows", ()):
        row["when"].append("*")
    if "links" in subsystem:
        subsystem["links"].append(new_link(name))
    if subsystem.get(key := _WRITTEN_OUT.get(subsystem["rule"])):
        losses.append(
            f"{titled(draft, name)} would count for nothing "
            f"until you write it into the {key} of {titled(draft, parent)}."
        )


def _remove_input(draft: Data, parent: str, name: str, losses: Losses) -> None:
    subsystem = draft["subsystems"][parent]
    while name in subsystem["inputs"]:
        column = subsystem["inputs"].index(name)
        if any(row["when"][column] != "*" for row in subsystem.get("rows", ())):
            _keep_rows_for_its_best(draft, parent, column, losses)
        for entries in (subsystem["inputs"], *(row["when"] for row in subsystem.get("rows", ()))):
            del entries[column]
    if subsystem.get("expression"):
        losses.append(
            f"The expression of {titled(draft, parent)} would have to be written again without {titled(draft, name)}."
        )
    if "links" in subsystem:
        subsystem["links"] = [link for link in subsystem["links"] if link["through"] != name]


def _keep_rows_for_its_best(draft: Data, parent: str, column: int, losses: Losses) -> None:
    """Make a table read as if one input never failed. Without its column, a row about its failure would always hold."""
    table = draft["subsystems"][parent]
    name, rows = table["inputs"][column], table["rows"]
    best = levels.best_level(draft, name)
    table["rows"] = [row for row in rows if levels.holds_at(node_of(draft, name), row["when"][column], best)]
    dropped = len(rows) - len(table["rows"])
    losses.append(
        f"The table {titled(draft, parent)} depends on {titled(draft, name)}. It would be read as if that never failed"
        + (f", and lose {dropped} of its {len(rows)} rows." if dropped else ".")
    )


def put_in_place_of(draft: Data, parent: str, old: str, new: str) -> None:
    """Let a subsystem read another node, which has the same levels, in place of one of its inputs."""
    subsystem = draft["subsystems"][parent]
    for row in subsystem.get("rows", ()):
        row["when"] = [
            levels.for_another_node(node_of(draft, old), node_of(draft, new), entry) if source == old else entry
            for source, entry in zip(subsystem["inputs"], row["when"], strict=True)
        ]
    replace_input(subsystem, old, new)


def set_parents(draft: Data, name: str, parents: list[str], losses: Losses) -> None:
    """Make a node an input of just these subsystems. A parent that does not exist yet is made."""
    for parent in parents:
        if parent in draft["components"]:
            raise UgfbnError(f"{titled(draft, parent)} is a component, so it cannot hold other parts.")
        if parent not in draft["subsystems"]:
            add_node(draft, "subsystems", parent)
    for parent, subsystem in draft["subsystems"].items():
        if parent in parents and name not in subsystem["inputs"]:
            add_input(draft, parent, name, losses)
        elif parent not in parents and name in subsystem["inputs"]:
            _remove_input(draft, parent, name, losses)


def delete(draft: Data, name: str, losses: Losses) -> None:
    """Delete a node. A subsystem's inputs move up to its parents, so that deleting it deletes nothing else."""
    if name == draft["top"]:
        raise UgfbnError(f"{titled(draft, name)} is the system. Choose another top under Settings first.")
    for parent in parents_by_node(draft).get(name, ()):
        if name in draft["subsystems"]:
            _ungroup(draft, parent, name, losses)
        else:
            _remove_input(draft, parent, name, losses)
    for section in SECTIONS:
        draft[section].pop(name, None)
    forget(draft, name)


def _ungroup(draft: Data, parent: str, name: str, losses: Losses) -> None:
    above, group = draft["subsystems"][parent], draft["subsystems"][name]
    orphans = [each for each in dict.fromkeys(group["inputs"]) if each not in above["inputs"]]
    if len(group["inputs"]) == len(orphans) == 1 and group["rule"] in ("series", "parallel", "sum", "k_of_n"):
        put_in_place_of(draft, parent, name, orphans[0])
        return
    if what := _WRITTEN_BY_HAND.get(group["rule"]):
        losses.append(f"{titled(draft, name)} would be deleted with {what}.")
    place = above["inputs"].index(name)
    _remove_input(draft, parent, name, losses)
    if above["rule"] in (*_WRITTEN_OUT, "network"):
        for orphan in orphans:
            add_input(draft, parent, orphan, [])
        said = (
            f"What {titled(draft, name)} holds would count for nothing until you write it into {titled(draft, parent)}."
        )
    else:
        above["inputs"][place:place] = orphans
        said = (
            f"Each input of {titled(draft, name)} would count by itself in {titled(draft, parent)}, and under its rule."
        )
    is_the_same = above["rule"] == group["rule"] and group["rule"] in ("series", "parallel", "sum")
    if orphans and not is_the_same:
        losses.append(said)


def set_rule(draft: Data, name: str, rule: str, losses: Losses) -> None:
    subsystem = draft["subsystems"][name]
    if rule == subsystem["rule"]:
        return
    was = dict(subsystem)
    if was["rule"] in _WRITTEN_BY_HAND and any(was.get(key) for key in ("rows", "expression", "links")):
        losses.append(f"{titled(draft, name)} would lose {_WRITTEN_BY_HAND[was['rule']]}.")
    for key in RULE_KEYS.get(was["rule"], ()):
        subsystem.pop(key, None)
    subsystem["rule"] = rule
    if rule == "network":
        subsystem |= {"source": "in", "sink": "out", "links": [new_link(each) for each in subsystem["inputs"]]}
    if rule == "table":
        size = len(subsystem["inputs"])
        rows = [{"when": [">0"] * size, "then": "working"}, {"when": ["*"] * size, "then": "failed"}]
        subsystem |= {"states": ["failed", "working"], "rows": rows}
    if "table" in (rule, was["rule"]):
        levels.rewrite_conditions(draft, name, lambda entry: levels.for_another_node(was, subsystem, entry))
        for state, level in levels.named_levels(was).items():
            levels.rename_in_demand(draft, name, state, level)
