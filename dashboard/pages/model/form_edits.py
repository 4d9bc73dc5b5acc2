"""Edits to how a part fails, to the settings, and to the demand."""

import re
from typing import Any

from dashboard.pages.model import levels
from dashboard.pages.model.draft import Losses, store, titled, typed
from dashboard.pages.model.state_edits import edit_part_states
from dashboard.references import Data, node_of
from dashboard.widgets.fields import MAINTENANCE, in_words
from engine.surface import LIFE_KEYS, is_number, life_title

KINDS = {
    "failure_rate": "A constant rate",
    **{name: f"A{life_title(name)[1:]}" for name in LIFE_KEYS},
    "reliability": "A fixed reliability",
    "failure_probability": "A fixed chance of failure",
    "states": "States with fixed chances",
    "transitions": "Moving between states",
}
DEMANDS = {"level": "One level", "curve": "A load curve", "series": "Loads in time order"}
_TEXT_SETTINGS = ("name", "description", "top", "level_unit", "measure")


def kind_of(part: Data) -> str:
    if "life" in part:
        return part["life"]["distribution"]
    return next((kind for kind in reversed(KINDS) if kind in part), "failure_rate")


def demand_kind(draft: Data) -> str:
    demand = draft.get("demand")
    return "curve" if isinstance(demand, list) else "series" if isinstance(demand, dict) else "level"


def _set_kind(draft: Data, name: str, kind: str, losses: Losses) -> None:
    """Change how a part fails. No figure is made up, so there is no answer until the new kind's own are given."""
    part = draft["components"][name]
    was, is_life, has_states = dict(part), kind in LIFE_KEYS, kind in ("states", "transitions")
    of_a_rate = (*MAINTENANCE, "repair_rate", "uncertainty")
    kept = of_a_rate if kind == "failure_rate" else ("repair_rate", "repair_time") if is_life else ()
    for key in (*KINDS, "life", *of_a_rate):
        if key not in kept:
            part.pop(key, None)
    lost = [key for key in (*of_a_rate, "transitions") if was.get(key) not in (None, "", []) and key not in part]
    if is_life:
        part["life"] = {"distribution": kind}
    elif has_states:
        level = part.pop("level", 1)
        part["states"] = was.get("states") or [{"name": "working", "level": level}, {"name": "failed", "level": 0}]
        part |= {"transitions": []} if kind == "transitions" else {}
        if kind == "transitions" and not any("probability" in each for each in part["states"]):
            part["states"][0]["probability"] = 1
    elif kind != "failure_rate":
        part[kind] = ""
    if "location" in was.get("life", ()):
        if any(key.name == "location" for key in LIFE_KEYS.get(kind, ())):
            part["life"]["location"] = was["life"]["location"]
        else:
            lost.append("location")
    if "states" in was and not has_states:
        lost += ["states"] * (len(was["states"]) > 2)
        part.pop("numbering", None)
        best = max(filter(is_number, (state.get("level") for state in was["states"])), default=1)
        part |= {"level": best} if best != 1 else {}
        levels.rewrite_conditions(draft, name, lambda entry: levels.for_another_node(was, part, entry))
        for state, level in levels.named_levels(was).items():
            levels.rename_in_demand(draft, name, state, level)
    if lost:
        losses.append(
            f"With {KINDS[kind][0].lower()}{KINDS[kind][1:]}, {titled(draft, name)} would lose its {in_words(lost)}."
        )


def edit_part(draft: Data, name: str, verb: str, place: list[Any], text: str, losses: Losses) -> None:
    part = draft["components"][name]
    match place:
        case ["kind"] if text in KINDS and text != kind_of(part):
            _set_kind(draft, name, text, losses)
        case "life", key:
            store(part["life"], key, text, as_text=key == "formula")
        case _:
            edit_part_states(draft, name, verb, place, text, losses)


def edit_setting(draft: Data, key: str, text: str) -> None:
    is_state = key == "demand" and text in levels.named_levels(node_of(draft, draft["top"]))
    store(draft, key, text, as_text=is_state or key in _TEXT_SETTINGS)


def edit_demand(draft: Data, verb: str, place: list[Any], text: str, losses: Losses) -> None:
    request: list[Any] = [verb, *place]
    match request:
        case "set", "kind" if text != demand_kind(draft):
            was = draft.pop("demand", None)
            loads = was["series"] if isinstance(was, dict) else was if isinstance(was, list) else ()
            losses += [f"The demand's {len(loads):,} loads would be lost."] * (len(loads) > 1)
            level = {"level": was} if is_number(was) else {}
            if text != "level":
                draft["demand"] = [level | {"weight": 1}] if text == "curve" else {"series": [*level.values()]}
        case ["add"]:
            draft["demand"].append({"weight": 1})
        case "delete", row:
            del draft["demand"][row]
        case "set", "step":
            store(draft["demand"], "step", text)
        case "set", "series":
            # Never at a comma, which may be inside a number.
            draft["demand"]["series"] = [typed(each) for each in re.split(r"[\s;]+", text) if each]
        case "set", row, key:
            store(draft["demand"][row], key, text)
