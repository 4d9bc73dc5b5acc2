"""Edits to how a part fails, and to the demand."""

import re
from typing import Any

from dashboard.pages.model.draft import Data, store, typed
from dashboard.pages.model.fields import MAINTENANCE
from engine.surface import LIFE_KEYS, life_title

KINDS = {
    "failure_rate": "A constant rate",
    **{name: f"A{life_title(name)[1:]}" for name in LIFE_KEYS},
    "reliability": "A fixed reliability",
    "failure_probability": "A fixed chance of failure",
    "states": "States with fixed chances",
    "transitions": "Moving between states",
}
DEMANDS = {"level": "One level", "curve": "A load curve", "series": "Loads in time order"}


def kind_of(part: Data) -> str:
    if "life" in part:
        return part["life"]["distribution"]
    return next((kind for kind in reversed(KINDS) if kind in part), "failure_rate")


def demand_kind(draft: Data) -> str:
    demand = draft.get("demand")
    return "curve" if isinstance(demand, list) else "series" if isinstance(demand, dict) else "level"


def _set_kind(part: Data, kind: str) -> None:
    """Change how a part fails. No figure is made up, so there is no answer until the new kind's own are given."""
    states = part.get("states") or [{"name": "working", "level": part.get("level", 1)}, {"name": "failed", "level": 0}]
    is_life = kind in LIFE_KEYS
    of_a_rate = {*MAINTENANCE, "repair_rate", "uncertainty"}
    kept = of_a_rate if kind == "failure_rate" else {"repair_rate", "repair_time"} if is_life else set()
    for key in (*KINDS, "life", *(of_a_rate - kept)):
        part.pop(key, None)
    if is_life:
        part["life"] = {"distribution": kind}
    elif kind in ("states", "transitions"):
        part.pop("level", None)
        part |= {"states": states} | ({"transitions": []} if kind == "transitions" else {})
        if kind == "transitions" and not any("probability" in each for each in states):
            states[0]["probability"] = 1
    elif kind != "failure_rate":
        part[kind] = ""


def edit_part(part: Data, verb: str, place: list[Any], text: str) -> None:
    request: list[Any] = [verb, *place]
    match request:
        case "set", "kind" if text in KINDS and text != kind_of(part):
            _set_kind(part, text)
        case "set", "life", key:
            store(part["life"], key, text, as_text=key == "formula")
        case "add", "states":
            part["states"].append({"name": f"state {len(part['states']) + 1}"})
        case "add", "transitions":
            part["transitions"].append(dict(zip(("from", "to"), state_names(part), strict=False)))
        case "delete", key, row:
            del part[key][row]
        case "set", "states", row, key:
            old = state_names(part)[row]
            store(part["states"][row], key, text, as_text=key == "name")
            for move in part.get("transitions", ()):
                move |= {end: state_names(part)[row] for end in ("from", "to") if move.get(end) == old}
        case "set", "transitions", row, key:
            store(part["transitions"][row], key, text, as_text=text in state_names(part))


def state_names(part: Data) -> list[Any]:
    return [state.get("name", state.get("level", "")) for state in part["states"]]


def edit_demand(draft: Data, verb: str, place: list[Any], text: str) -> None:
    request: list[Any] = [verb, *place]
    match request:
        case "set", "kind" if text != demand_kind(draft):
            draft.pop("demand", None)
            if text != "level":
                draft["demand"] = [{"weight": 1}] if text == "curve" else {"series": []}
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
