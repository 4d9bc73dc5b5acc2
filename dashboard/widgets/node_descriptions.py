"""Says in a sentence or two what kind of node a component or a subsystem is."""

from dashboard import wording
from engine.surface import Model, behaviour_of


def describe_node(model: Model, name: str) -> str:
    return _describe_component(model, name) if name in model.components else _describe_subsystem(model, name)


def rule_title(rule: str, k: int | None) -> str:
    return f"{k} needed" if rule == "k_of_n" else rule


def _describe_component(model: Model, name: str) -> str:
    component = model.components[name]
    behaviour = behaviour_of(component)
    sentences = [f"{behaviour.description}.", f"Copies: {rule_title(component.combine, component.k)}."]
    groups = [title for title, group in model.header.common_causes.items() if name in group.members]
    if groups:
        sentences.append(f"Common cause: {', '.join(groups)}.")
    sentences += [f"Crew: {title}." for title, crew in model.header.crews.items() if name in crew.members]
    if behaviour.shares_load:
        sentences.append("They share a load.")
    return " ".join(sentences)


def _describe_subsystem(model: Model, name: str) -> str:
    subsystem = model.subsystems[name]
    inputs = wording.plural(len(subsystem.inputs), "input")
    return {
        "series": f"Series: as good as the worst of its {inputs}.",
        "parallel": f"Parallel: as good as the best of its {inputs}.",
        "sum": f"Sum: the capacities of its {inputs} add up.",
        "k_of_n": f"Vote: needs {subsystem.k} of its {inputs}.",
        "xor": f"Xor: down when exactly one of its {inputs} is down.",
        "expression": f"Its level is {(subsystem.expression or '')[:200]}.",
        "network": f"Network: the greatest flow from {subsystem.source} to {subsystem.sink}, through its {inputs}.",
        "table": f"A probability table over {inputs}.",
    }[subsystem.rule]
