"""Ranks nodes by an importance measure, and finds the measures of single copies."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from dashboard import wording
from engine.surface import Importance, Model, Scenario, one_copy_importance, with_design


def ranked_columns(model: Model, result: Importance, measure: str, kind: str) -> list[int]:
    """Return the result's columns of one `kind`, "components" or "subsystems", greatest first at the last time."""
    values = np.nan_to_num(result.measures[measure][-1], nan=-math.inf, posinf=math.inf).tolist()
    is_wanted = [(name in model.subsystems) == (kind == "subsystems") for name in result.nodes]
    columns = [
        at
        for at, name in enumerate(result.nodes)
        if is_wanted[at]
        and (name != model.top or kind != "subsystems")
        and not (name in model and model.node(name).unordered)
    ]
    # Rounded, so that equal parts keep the model's order and do not swap places during a drag.
    return sorted(columns, key=lambda at: -float(f"{values[at]:.9g}"))


class Copies(NamedTuple):
    """The components that have several copies: their counts and, where known, each measure for just one copy."""

    counts: Mapping[str, int]
    one_copy: Mapping[str, Mapping[str, float]]

    def title(self, model: Model, name: str) -> str:
        return wording.label(model, name) + (f" (all {self.counts[name]:,})" if name in self.counts else "")


def copies_of(
    model: Model, shown: Sequence[str], scenario: Scenario, design: str | None, measure: str | None
) -> Copies:
    """Return every count above 1, with the measures of one copy for the nodes that are `shown`."""
    one_copy = one_copy_importance(model, shown, scenario=scenario, design=design, measure=measure)
    chosen = with_design(model, scenario, design).counts
    counts = {name: int(chosen.get(name, part.count)) for name, part in model.components.items()}
    return Copies({name: count for name, count in counts.items() if count > 1}, one_copy)
