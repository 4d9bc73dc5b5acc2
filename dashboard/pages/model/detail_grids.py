"""The editor's tabs for networks, repair, dependence and uncertainty."""

from collections.abc import Sequence
from typing import Any

from dash import html

from dashboard.pages.model.draft import Data
from dashboard.pages.model.grids import Faults, cell, edit_button, rows_in_view
from dashboard.widgets.parts import select, table, term
from engine.surface import GREEK_LETTERS, CommonCause

_UNCERTAINTY = {
    "error_factor": ("Error factor", "Lognormal: the 95th percentile over the median. Handbooks often give 3 or 10."),
    "shape": ("or gamma shape", "Gamma, with the written rate as its mean. The larger, the surer."),
    "failures": ("or failures seen", "0 is fine. With no failure rate written, these also give the rate."),
    "hours": ("in hours", "Summed over every copy that was watched. It takes a unit: 4 years."),
}
UPKEEP = {
    "repair_time": ("Repair time", "The mean. It takes the place of a repair rate."),
    "test_interval": ("Test interval", "Failures stay hidden until a test."),
    "first_test": ("First test", "Empty for after one interval."),
    "diagnostic_coverage": ("Diagnostic coverage", "The share of failures seen at once, without a test."),
    "test_coverage": ("Test coverage", "The share of hidden failures that a test finds. Empty for all."),
    "overhaul_interval": ("Overhaul interval", "An overhaul finds what the tests miss."),
    "load_exponent": ("Load exponent", "With r of n copies running, each fails (n / r) to this power times as often."),
}
_STANDBY = {
    "standby_failure_rate": ("Failure rate while waiting", "Empty for a cold spare, which cannot fail until used."),
    "switch_reliability": ("Switch reliability", "The chance that one changeover works. Empty for 1."),
}


def _grid(headings: list[Any], rows: list[list[Any]], kind: str = "short") -> Any:
    return html.Div(table(headings, rows, len(headings)), className=f"scrolls grid {kind}")


def _note(text: str) -> Any:
    return html.P(text, className="note row")


def uncertainty_grid(draft: Data, faults: Faults, search: str) -> list[Any]:
    rows, shown = [], rows_in_view(draft["components"], search)
    for at, (name, part) in shown:
        spread, path = part.get("uncertainty", {}), ("components", name, "uncertainty")
        cells = [
            cell(
                ["uncertainty", at, key],
                spread.get(key),
                f"{title.removeprefix('or ').capitalize()} of {name}",
                faults.get((*path, key)) or faults.get(path),
                className="wide",
            )
            for key, (title, _) in _UNCERTAINTY.items()
        ]
        rows.append([name, str(part.get("failure_rate", "–")), *cells])
    more = f" {len(shown):,} of {len(draft['components']):,} are shown." * (len(shown) < len(draft["components"]))
    headings = ["Component", "Failure rate", *(term(*each) for each in _UNCERTAINTY.values())]
    return [_grid(headings, rows, ""), _note(f"How well each rate is known. Give it in one of the three ways.{more}")]


def _group_rows(draft: Data, section: str, noun: str, keys: Sequence[str], faults: Faults, search: str) -> list[Any]:
    groups, rows = draft.get(section, {}), []
    for at, (title, group) in rows_in_view(groups, search):
        values = {**group, "name": title, "members": " | ".join(group["members"])}
        cells = [
            cell(
                [section, at, key],
                values.get(key),
                f"{key.replace('_', ' ').capitalize()} of {title}",
                faults.get((section, title, key)),
                className={"name": "wide", "members": "widest"}.get(key),
            )
            for key in ("name", "members", *keys)
        ]
        rows.append([*cells, edit_button("✕", "delete", [section, at, "name"], f"Delete {title}")])
    new = cell([section, len(groups), "name"], "", f"New {noun}", placeholder="Add one here", className="wide")
    return [*rows, [new, *[""] * (len(keys) + 2)]]


def upkeep_grid(draft: Data, faults: Faults, search: str) -> list[Any]:
    rows = [
        [
            name,
            *(
                cell(
                    ["upkeep", at, key],
                    part.get(key),
                    f"{title} of {name}",
                    faults.get(("components", name, key)),
                    className="medium",
                )
                for key, (title, _) in UPKEEP.items()
            ),
        ]
        for at, (name, part) in rows_in_view(draft["components"], search)
    ]
    members = term("Members", "Components, as A | B, the most urgent first.")
    size = term("Size", "How many copies it can repair at once.")
    return [
        _grid(["Component", *(term(*each) for each in UPKEEP.values())], rows),
        _note("Times are in hours, or take a unit: 2 days, 1 year."),
        html.H2("Repair crews", className="row"),
        _grid(["Name", members, size, "Delete"], _group_rows(draft, "crews", "crew", ["size"], faults, search)),
        _note("A part that is in no crew never waits for its repair."),
    ]


def dependence_grid(draft: Data, faults: Faults, search: str) -> list[Any]:
    keys = (*GREEK_LETTERS, "beta_detected")
    letters = [
        term(key.replace("_", " ").capitalize(), CommonCause.model_fields[key].description or "") for key in keys
    ]
    members = term("Members", "Components, as A | B. One alone means across its own copies.")
    return [
        html.H2("Common causes", className="row"),
        _grid(
            ["Name", members, *letters, "Delete"],
            _group_rows(draft, "common_causes", "common cause", keys, faults, search),
        ),
        _note("Beta alone is the beta-factor model. Gamma and the rest make it multiple Greek letter."),
        html.H2("Standby", className="row"),
        _standby_grid(draft, faults),
    ]


def _standby_grid(draft: Data, faults: Faults) -> Any:
    rows = [
        [
            name,
            *(
                cell(
                    ["standby", at, key],
                    part.get(key),
                    f"{title} of {name}",
                    faults.get(("components", name, key)),
                    className="wide",
                )
                for key, (title, _) in _STANDBY.items()
            ),
        ]
        for at, (name, part) in enumerate(draft["components"].items())
        if part.get("combine") == "standby"
    ]
    if not rows:
        return _note("Under Components, set Joined by to standby. Its spares and its switch are then described here.")
    return _grid(["Component", *(term(*each) for each in _STANDBY.values())], rows)


def network_grid(draft: Data, chosen: str | None, faults: Faults) -> list[Any]:
    networks = [name for name, subsystem in draft["subsystems"].items() if subsystem["rule"] == "network"]
    if not networks:
        return [
            html.P("There are no networks. Under Subsystems, set a rule to 'network' to make one.", className="row")
        ]
    name = chosen if chosen and chosen in networks else networks[0]
    node, at, path = draft["subsystems"][name], ["network", list(draft["subsystems"]).index(name)], ("subsystems", name)
    ends = [
        html.Label(
            [
                f"{key.capitalize()} ",
                cell([*at, None, key], node.get(key), key.capitalize(), faults.get((*path, key)), className="wide"),
            ]
        )
        for key in ("source", "sink")
    ]
    rows = []
    for row, link in enumerate(node["links"]):
        fault, title = faults.get((*path, "links", row)), f"Link {row + 1}"
        cells = [
            cell([*at, row, key], link[key], f"{title}, {key}", fault if key != "through" else None, className="wide")
            for key in ("through", "from", "to")
        ]
        way = cell(
            [*at, row, "one_way"],
            "one way" if link.get("one_way") else "two way",
            f"{title}, direction",
            None,
            ["two way", "one way"],
        )
        rows.append([*cells, way, edit_button("✕", "delete", [*at, row, "through"], f"Delete link {row + 1}")])
    new = cell([*at, len(rows), "through"], "", "New link", placeholder="Add a part", className="wide")
    picker = html.Label(["Network ", select({each: each for each in networks}, name, {"data-setting": "node"})])
    headings = [
        term("Through", "The component or subsystem whose level is this link's capacity."),
        "From",
        "To",
        "Direction",
        "Delete",
    ]
    return [
        html.Div([picker, *ends], className="row grid short"),
        _grid(headings, [*rows, [new, *[""] * 4]]),
        _note(
            "Junctions are any names you like. The network's level is the greatest flow from the source to the sink."
        ),
    ]
