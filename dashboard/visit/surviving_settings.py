"""Which of an address's settings survive an edit of its model. They follow a renamed node, crew or resource."""

from collections.abc import Mapping
from typing import Any, NamedTuple
from urllib.parse import parse_qsl, urlencode

from dashboard.parameters import has_count, parameter_of
from dashboard.visit.address import PIN_NAMES, target_key
from dashboard.visit.messages import Settings
from engine.surface import MEASURES, Model, has_resources, measure_of, resource_names

# What the name in a key such as `lock.pump`, or in the value of a key such as `least`, is the name of.
_NAME_IN_KEY = {"lock": "node", "observe": "node", "fold": "node", "budget": "resource"}
_NAME_IN_VALUE = {"node": "node", "least": "resource", "front": "resource", "baseline": "design"}
# These only say where one is looking, so their loss is not worth a word.
_OF_THE_VIEW = ("node", "fold")

Renames = Mapping[str, Mapping[str, str]]
"""By kind of name, the new name for each old one."""


class Survivors(NamedTuple):
    """`changes` are to be made in the address. `lost` has the settings that no longer apply, by pin or else by ""."""

    changes: Settings
    lost: dict[str, dict[str, str]]


def surviving_settings(query: str, before: Model, after: Model) -> Survivors:
    pairs = parse_qsl(query, keep_blank_values=True)
    settings = {key: value for key, value in pairs if key != "pin"}
    pins = [dict(parse_qsl(value)) for key, value in pairs if key == "pin"]
    renames = _renames(before, after)
    kept, lost = _sorted_out(settings, renames, before, after)
    changes: Settings = {key: kept.get(key) for key in settings | kept if kept.get(key) != settings.get(key)}
    sorted_pins = [_sorted_out(pin, renames, before, after) for pin in pins]
    if [kept for kept, _ in sorted_pins] != pins:
        changes["pin"] = [urlencode(kept) for kept, _ in sorted_pins]
    losses = {"": lost} | {name: lost for name, (_, lost) in zip(PIN_NAMES, sorted_pins, strict=False)}
    return Survivors(changes, {name: lost for name, lost in losses.items() if lost})


def _sorted_out(
    settings: Mapping[str, str], renames: Renames, before: Model, after: Model
) -> tuple[dict[str, str], dict[str, str]]:
    """Return the settings that apply after the edit, under their new names, and those that do not."""
    kept, lost = {}, {}
    for key, value in settings.items():
        new_key, new_value = _renamed(_for_the_same_measure(key, before, after), value, renames)
        if _has_a_place(new_key, new_value, after) and not _loses_its_effect(key, before, new_key, after):
            kept[new_key] = new_value
        elif key.partition(".")[0] not in _OF_THE_VIEW:
            lost[key] = value
    return kept, lost


def _for_the_same_measure(key: str, before: Model, after: Model) -> str:
    """Return a target's key after an edit, which may have changed the measure that the plain `target` is for."""
    owners = [each for each in (measure_of(before), *MEASURES.values()) if target_key(before, each) == key]
    return target_key(after, owners[0]) if owners else key


def _renamed(key: str, value: str, renames: Renames) -> tuple[str, str]:
    word, _, name = key.partition(".")
    parameter = parameter_of(key)
    kind = parameter.per if parameter else _NAME_IN_KEY.get(word)
    if kind and name:
        return f"{word}.{renames[kind].get(name, name)}", value
    return key, renames[_NAME_IN_VALUE[key]].get(value, value) if key in _NAME_IN_VALUE else value


def _loses_its_effect(old_key: str, before: Model, key: str, after: Model) -> bool:
    """Return whether the edit took away all that a slider acts on, such as the last repair time."""
    parameter = parameter_of(key)
    if parameter is None or not _has_a_place(old_key, "0", before):
        return False
    old, new = (each.removeprefix(parameter.prefix) for each in (old_key, key))
    return parameter.applies(parameter.subject(before, old)) and not parameter.applies(parameter.subject(after, new))


def _has_a_place(key: str, value: str, model: Model) -> bool:
    word, _, name = key.partition(".")
    if key == "demand":
        return _is_number(value) or value in model.state_levels(model.top)
    if parameter := parameter_of(key):
        is_there = not parameter.per or name in parameter.names(model)
        return is_there and (word != "count" or has_count(model, name))
    kind, name = (_NAME_IN_KEY.get(word), name) if name else (_NAME_IN_VALUE.get(key), value)
    if kind == "resource":
        # A model with no resources is given a count of parts by the optimiser's page.
        return name in resource_names(model) if has_resources(model) else name == "parts"
    if kind == "design":
        return name in model.header.designs
    return kind is None or key == "fold.*" or name in (model.components if word == "lock" else model)


def _is_number(text: str) -> bool:
    try:
        float(text)
    except ValueError:
        return False
    return True


def _renames(before: Model, after: Model) -> Renames:
    old, new = _named(before), _named(after)
    found = {kind: _renamed_entries(old[kind], new[kind]) for kind in old}
    return found | {"node": found["component"] | found["subsystem"]}


def _named(model: Model) -> dict[str, Mapping[str, Any]]:
    """Return all that a setting can name, each with what a rename leaves as it is."""
    return {
        "component": model.components,
        "subsystem": {name: (each.rule, len(each.inputs)) for name, each in model.subsystems.items()},
        "crew": {name: (each.size, len(each.members)) for name, each in model.header.crews.items()},
        "resource": {name: model.header.budgets.get(name) for name in resource_names(model)},
        "design": model.header.designs,
    }


def _renamed_entries(before: Mapping[str, Any], after: Mapping[str, Any]) -> dict[str, str]:
    """Pair each name that has gone with the new one that stands in its place and has its content."""
    if len(before) != len(after):
        return {}
    in_place = zip(before, after, strict=True)
    return {old: new for old, new in in_place if old not in after and new not in before and before[old] == after[new]}
