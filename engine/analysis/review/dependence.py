"""Slips in what parts share, and in what makes them redundant."""

from collections import Counter
from collections.abc import Hashable, Iterator

from engine.analysis.review.finding import Finding, change_of, titled_parts
from engine.behaviours.registry import common_hazard
from engine.errors import listed, quoted
from engine.model.crews import crew_of
from engine.model.model import Model


def redundancy_that_is_not_there(model: Model) -> Iterator[Finding]:
    for name, title, part in titled_parts(model):
        if part.combine == "standby" and not part.count_range and 0 < part.count <= (part.k or 1):
            fix = "Its count must include the copies that wait."
            yield Finding(
                name,
                f"{title} is on standby, but has no spare.",
                fix,
                change_of(model, name, "count", (part.k or 1) + 1),
            )


def doubtful_common_causes(model: Model) -> Iterator[Finding]:
    for title, group in model.header.common_causes.items():
        name, part = group.members[0], model.components[group.members[0]]
        if group.beta > 0.5:
            fix = "Beta is the share that is common, and is usually 1% to 10%."
            yield Finding(
                name, f"Under {quoted(title)}, {group.beta:.0%} of failures strike several parts at once.", fix
            )
        if (
            common_hazard(part).repairs_at_once
            and part.combine != "standby"
            and (len(group.members) > 1 or part.count > 1 or part.count_range)
        ):
            yield Finding(
                name,
                f"The common cause {quoted(title)} is repaired as one event, so all that it failed come back "
                "together. If each is repaired on its own, the first is back sooner, and this is pessimistic.",
                "To model that, write them as states with transitions.",
            )


def common_causes_beside_a_crew(model: Model) -> Iterator[Finding]:
    crews = crew_of(model.header)
    for title, group in model.header.common_causes.items():
        name = next((name for name in group.members if name in crews), None)
        if name and len(group.members) > 1 and len(model.header.crews[crews[name]].members) > 1:
            yield Finding(
                name,
                f"The common cause {quoted(title)} is repaired without the crew {quoted(crews[name])}, but a shock "
                f"that fails {quoted(model.label(name))} alone takes that crew. So a better rate for another member "
                "gives the crew more to do, and can make the system slightly worse.",
                "Read a small rise of that kind as no change.",
            )


def copied_subsystems(model: Model) -> Iterator[Finding]:
    for names in _subsystems_alike(model):
        labels = listed([quoted(model.label(name)) for name in names], 3)
        parts = listed([quoted(model.label(name)) for name in model.components_below(names[0])], 4)
        yield Finding(
            names[0],
            f"The {len(names):,} subsystems {labels} list the same parts ({parts}). A part is one part wherever it is "
            "listed, so they are not copies: they all fail together.",
            "If each has parts of its own, give those names of their own. If they are one, keep one.",
        )


def _subsystems_alike(model: Model) -> list[list[str]]:
    """Group the subsystems that join the same parts in the same way. A group inside another is left out."""
    first_like: dict[str, str] = {}
    by_definition: dict[Hashable, list[str]] = {}
    readers: dict[str, list[str]] = {}
    for name in model.below(model.top):
        node = model.subsystems.get(name)
        for source in model.inputs(name):
            readers.setdefault(source, []).append(name)
        # Two tables that draw at random differ, even on the same inputs. One input alone is only renamed.
        if node and node.rule != "table" and len(node.inputs) > 1:
            inputs = tuple(sorted(first_like.get(source, source) for source in node.inputs))
            names = by_definition.setdefault((node.rule, node.k, node.expression, node.links, node.source, inputs), [])
            names.append(name)
            first_like[name] = names[0]
    groups = [names for names in by_definition.values() if len(names) > 1]
    alike = {name for names in groups for name in names}

    def is_doubtful(names: list[str]) -> bool:
        times_read = Counter(reader for name in names for reader in set(readers[name]))
        if max(times_read.values()) > 1:
            return True
        # A fault tree often repeats a gate under several others, and means the same events by it.
        return model.header.view != "tree" and not alike.issuperset(times_read)

    return [names for names in groups if is_doubtful(names)]
