"""The editor's tabs for networks, crews and dependence."""

from collections.abc import Sequence
from typing import Any

from dash import html

from dashboard.pages.model.grids import Faults, adding_cell, cell, edit_button, rows_in_view
from dashboard.pages.model.identities import Identities
from dashboard.references import Data
from dashboard.widgets.fields import STANDBY
from dashboard.widgets.parts import select, table, term
from engine.surface import GREEK_LETTERS, CommonCause


def small_grid(headings: list[Any], rows: list[list[Any]], kind: str = "short") -> Any:
    return html.Div(table(headings, rows, len(headings)), className=f"scrolls grid {kind}")


def _note(text: str) -> Any:
    return html.P(text, className="note row")


def _group_rows(
    draft: Data, ids: Identities, section: str, noun: str, keys: Sequence[str], faults: Faults, search: str
) -> list[Any]:
    groups, rows = draft.get(section, {}), []
    for title, group in rows_in_view(groups, search):
        at = ids.of(title, section)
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
        rows.append([*cells, edit_button("✕", "delete", [section, at], f"Delete {title}")])
    new = adding_cell([section], f"New {noun}", "Add one here")
    return [*rows, [new, *[""] * (len(keys) + 2)]]


def crew_grid(draft: Data, ids: Identities, faults: Faults) -> list[Any]:
    members = term("Members", "Components, as A | B, the most urgent first.")
    size = term("Size", "How many copies it can repair at once.")
    return [
        html.H2("Repair crews", className="row"),
        small_grid(["Name", members, size, "Delete"], _group_rows(draft, ids, "crews", "crew", ["size"], faults, "")),
        _note("A part that is in no crew never waits for its repair."),
    ]


def dependence_grid(draft: Data, ids: Identities, faults: Faults, search: str) -> list[Any]:
    keys = (*GREEK_LETTERS, "beta_detected")
    letters = [
        term(key.replace("_", " ").capitalize(), CommonCause.model_fields[key].description or "") for key in keys
    ]
    members = term("Members", "Components, as A | B. One alone means across its own copies.")
    return [
        html.H2("Common causes", className="row"),
        small_grid(
            ["Name", members, *letters, "Delete"],
            _group_rows(draft, ids, "common_causes", "common cause", keys, faults, search),
        ),
        _note("Beta alone is the beta-factor model. Gamma and the rest make it multiple Greek letter."),
        html.H2("Standby", className="row"),
        _standby_grid(draft, ids, faults),
    ]


def _standby_grid(draft: Data, ids: Identities, faults: Faults) -> Any:
    rows = [
        [
            name,
            *(
                cell(
                    ["standby", ids.of(name), key],
                    part.get(key),
                    f"{title} of {name}",
                    faults.get(("components", name, key)),
                    className="wide",
                )
                for key, (title, _) in STANDBY.items()
            ),
        ]
        for name, part in draft["components"].items()
        if part.get("combine") == "standby"
    ]
    if not rows:
        return _note("Under Components, set Joined by to standby. Its spares and its switch are then described here.")
    return small_grid(["Component", *(term(*each) for each in STANDBY.values())], rows)


def network_grid(draft: Data, ids: Identities, chosen: str | None, faults: Faults) -> list[Any]:
    networks = [name for name, subsystem in draft["subsystems"].items() if subsystem["rule"] == "network"]
    if not networks:
        return [
            html.P("There are no networks. Under Subsystems, set a rule to 'network' to make one.", className="row")
        ]
    name = chosen if chosen and chosen in networks else networks[0]
    node, at, path = draft["subsystems"][name], ["network", ids.of(name)], ("subsystems", name)
    ends = [
        html.Label(
            [
                f"{key.capitalize()} ",
                cell([*at, key], node.get(key), key.capitalize(), faults.get((*path, key)), className="wide"),
            ]
        )
        for key in ("source", "sink")
    ]
    rows = []
    for row, link in enumerate(node["links"]):
        fault, title = faults.get((*path, "links", row)), f"Link {row + 1}"
        place = [*at, "links", ids.of(row, "links", name)]
        cells = [
            cell([*place, key], link[key], f"{title}, {key}", fault if key != "through" else None, className="wide")
            for key in ("through", "from", "to")
        ]
        way = cell(
            [*place, "one_way"],
            "one way" if link.get("one_way") else "two way",
            f"{title}, direction",
            None,
            ["two way", "one way"],
        )
        rows.append([*cells, way, edit_button("✕", "delete", place, f"Delete link {row + 1}")])
    new = adding_cell([*at, "links"], "New link", "Add a part")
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
        small_grid(headings, [*rows, [new, *[""] * 4]]),
        _note(
            "Junctions are any names you like. The network's level is the greatest flow from the source to the sink."
        ),
    ]
