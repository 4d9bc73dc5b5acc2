"""Rewrites a model's data, by the format's definitions, into one with the same meaning that the engine solves anew."""

import copy
import itertools
import re

from engine import Scenario
from tests.support.mixed_models import parts_below


def _with_count(part, count):
    part["count"] = count
    # A vote may ask for more copies than there are only where a design could have enough.
    part["count_range"] = [0, max(count, part.get("k", 1))]


def _resize(data, name, size, written):
    group, parts = data["subsystems"][name], data["components"]
    added = dict(
        zip((f"{name} #{at + 1}" for at in range(len(group["inputs"]), size)), itertools.cycle(group["inputs"]))
    )
    parts |= {each: copy.deepcopy(written[original]) for each, original in added.items()}
    group["inputs"] = [*group["inputs"][:size], *added]
    # A vote with too few members is always at 0, as it is with members that are absent.
    for at in range(size, group.get("k", 0)):
        parts[f"{name} absent {at}"] = {"reliability": 1, "count": 0}
        group["inputs"].append(f"{name} absent {at}")
    return added


def _resize_groups(data, sizes):
    written, added = dict(data["components"]), {}
    before = {source for node in data["subsystems"].values() for source in node["inputs"]}
    for name, size in sorted(sizes.items()):
        added |= _resize(data, name, size, written)
    dropped = before - {source for node in data["subsystems"].values() for source in node["inputs"]}
    for groups in (data.get("common_causes", {}), data.get("crews", {})):
        for title, group in list(groups.items()):
            families = ([name, *(each for each in added if added[each] == name)] for name in group["members"])
            group["members"] = [name for family in families for name in family if name not in dropped]
            if not group["members"]:
                del groups[title]


def _by_part(data, overall, by_node):
    factors = dict.fromkeys(data["components"], overall)
    for node, factor in by_node.items():
        for name in parts_below(data, node):
            factors[name] *= factor
    return factors


def _write_kinds(part):
    """Whether every transition now has its kind. Between equal levels the engine infers it."""
    levels = {state["name"]: state["level"] for state in part["states"]}
    for step in part["transitions"]:
        if levels[step["from"]] != levels[step["to"]]:
            step.setdefault("kind", "failure" if levels[step["to"]] < levels[step["from"]] else "repair")
    return all("kind" in step for step in part["transitions"])


def _write_factors(part, rate, repair, test):
    """Returns the rate factor and the repair factor that cannot be written."""
    if "transitions" in part:
        if not (rate and _write_kinds(part)):
            return rate, repair
        for step in part["transitions"]:
            step["rate"] *= {"failure": rate, "repair": 1 / repair, "other": 1}[step["kind"]]
        return 1, 1
    scales = {"repair_rate": 1 / repair, "test_interval": test, "first_test": test}
    scales |= {"failure_rate": rate, "standby_failure_rate": rate}
    part |= {key: float(f"{part[key] * scale:.14g}") for key, scale in scales.items() if key in part}
    if "reliability" in part:
        part["reliability"] **= rate
    if "failure_probability" in part:
        part["failure_probability"] = 1 - (1 - part["failure_probability"]) ** rate
    return rate if "life" in part or "states" in part else 1, 1


def rewritten(data, scenario):
    """The data with the scenario written into it, and a scenario of the components' factors that cannot be written."""
    data = copy.deepcopy(data)
    for title, size in scenario.crew_sizes.items():
        data["crews"][title]["size"] = size
    _resize_groups(data, {name: size for name, size in scenario.counts.items() if name in data["subsystems"]})
    rates = _by_part(data, scenario.rate_factor, scenario.rate_factors)
    repairs = _by_part(data, scenario.repair_factor, scenario.repair_factors)
    tests = _by_part(data, scenario.test_factor, scenario.test_factors)
    for name, part in data["components"].items():
        _with_count(part, scenario.counts.get(name, part["count"]))
        rates[name], repairs[name] = _write_factors(part, rates[name], repairs[name], tests[name])
    data["demand"] = data["demand"] if scenario.demand is None else scenario.demand
    data["mission_time"] = scenario.time or data["mission_time"]
    return data, Scenario(
        rate_factors={name: factor for name, factor in rates.items() if factor != 1},
        repair_factors={name: factor for name, factor in repairs.items() if factor != 1},
    )


def _levels_for_names(data, name):
    """In the tables that read a node, which is about to lose the names of its states."""
    node = data["components"].get(name) or data["subsystems"][name]
    levels = {
        state if isinstance(state, str) else state["name"]: at if isinstance(state, str) else state["level"]
        for at, state in enumerate(node.get("states", ()))
    }
    for reader in data["subsystems"].values():
        for row in reader.get("rows", ()):
            entries = zip(reader["inputs"], row["when"], strict=True)
            row["when"] = [levels.get(entry, entry) if source == name else entry for source, entry in entries]


def held_at(data, name, level):
    """All that read the node read a fixed level instead. The node itself goes on as before."""
    data = copy.deepcopy(data)
    _levels_for_names(data, name)
    data["components"][held := f"held_{len(data['components'])}"] = {"states": [{"level": level, "probability": 1}]}
    for reader in data["subsystems"].values():
        reader["inputs"] = [held if source == name else source for source in reader["inputs"]]
        for link in reader.get("links", ()):
            link["through"] = held if link["through"] == name else link["through"]
        if "expression" in reader:
            reader["expression"] = re.sub(rf"\b{name}\b", held, reader["expression"])
    return data | {"top": held if data["top"] == name else data["top"]}


def copies_apart(data):
    """Each component whose copies can be written as components becomes a subsystem of them. Also those components."""
    data, names = copy.deepcopy(data), []
    causes, crews = data.get("common_causes", {}), data.get("crews", {})
    struck_together = causes.get("across members", {}).get("members", ())
    for name, part in list(data["components"].items()):
        is_queued = part["combine"] == "standby" or "load_exponent" in part
        if part["count"] < max(2, part.get("k", 1)) or is_queued or name in struck_together:
            continue
        names.append(name)
        _levels_for_names(data, name)
        copies = [f"{name}_{at}" for at in range(part["count"])]
        one = {key: value for key, value in part.items() if key not in ("count", "count_range", "combine", "k")}
        del data["components"][name]
        data["components"] |= dict.fromkeys(copies, one)
        data["subsystems"][name] = {"rule": part["combine"], "inputs": copies, "k": part.get("k")}
        for group in (*causes.values(), *crews.values()):
            group["members"] = [each for old in group["members"] for each in (copies if old == name else [old])]
    return data, names
