"""Writes an Open-PSA file's definitions as nodes, by the reading of its histograms that makes sense."""

from engine.errors import Problem
from engine.formats.open_psa.common_cause import write_group
from engine.formats.open_psa.definitions import Definition, Definitions, Refusal, contents, truth, unsupported
from engine.formats.open_psa.formulas import Data, GateWriter, certain
from engine.formats.open_psa.histograms import SCRAM, SPECIFICATION, Histogram, Reading
from engine.formats.open_psa.values import Values
from engine.formats.remarks import Remarks
from engine.formats.xml_content import place_of


class Nodes:
    """The components and subsystems by one reading of histograms."""

    def __init__(self, definitions: Definitions, reading: Reading) -> None:
        self.values = Values(definitions, reading)
        self.components: Data = {}
        self.subsystems: Data = {}
        self.unvalued: list[Definition] = []
        self.problems: list[Problem] = []
        self.with_histograms: list[tuple[Definition, list[Histogram]]] = []
        # Of those, the names of the ones with no valid value, and of the ones that fail more than once an hour.
        self.impossible: set[str] = set()
        self.unlikely: set[str] = set()
        for definition in (*definitions.events.values(), *definitions.groups):
            self.values.histograms = {}
            try:
                part = self._write(definition, definitions)
            except Refusal as refusal:
                self.problems.append(refusal.problem)
                part = None
            if self.values.histograms:
                self._judge(definition, part)

    def _write(self, definition: Definition, definitions: Definitions) -> Data:
        """Write a definition's nodes, and return the component that holds its value, which is empty for a gate."""
        if definition.kind == "gate":
            GateWriter(definition, definitions, self.components, self.subsystems).write()
        elif definition.kind == "CCF-group":
            members = definitions.members[definition.name]
            return write_group(definition, members, self.values, self.components, self.subsystems)
        elif definition.element.tag == "define-basic-event" and not contents(definition.element):
            self.unvalued.append(definition)
        elif definition.element.tag.startswith("define-"):
            self.components[definition.name] = {**_event(definition, self.values), **definition.label}
            return self.components[definition.name]
        return {}

    def _judge(self, definition: Definition, part: Data | None) -> None:
        self.with_histograms.append((definition, list(self.values.histograms)))
        if part is None or not _is_possible(part):
            self.impossible.add(definition.name)
        elif part.get("failure_rate", 0) > 1:
            self.unlikely.add(definition.name)


def read_nodes(definitions: Definitions, source: str, remarks: Remarks) -> Nodes:
    """Return the nodes, with histograms read by the specification unless only SCRAM's reading makes sense.

    One reading serves the whole model.
    """
    chosen = Nodes(definitions, SPECIFICATION)
    if not chosen.with_histograms:
        return chosen
    other = Nodes(definitions, SCRAM)
    if (bool(other.impossible), bool(other.unlikely)) < (bool(chosen.impossible), bool(chosen.unlikely)):
        chosen, other = other, chosen
    for definition, histograms in chosen.with_histograms:
        if all(histogram.readings_agree() for histogram in histograms):
            continue
        figures = ", ".join(histogram.both_means() for histogram in histograms[:3])
        where = f"{place_of(definition.element, source, definition.name)}: its mean is {figures}"
        if definition.name in other.impossible:
            remarks.note(
                f"A histogram is read as {chosen.values.reading} defines it, since the reading of "
                f"{other.values.reading} gives the event no valid value",
                where,
            )
        else:
            remarks.doubt(
                "The Open-PSA specification takes a histogram's bin as a bound and a value, and SCRAM as a bound and "
                f"a weight. The reading of {chosen.values.reading} is used. To settle it, write the mean as a <float>",
                where,
            )
    return chosen


def _is_possible(part: Data) -> bool:
    chances = [part.get("failure_probability", 0), *(state["probability"] for state in part.get("states", ()))]
    return all(0 <= chance <= 1 for chance in chances)


def _event(definition: Definition, values: Values) -> Data:
    if definition.kind == "basic-event":
        return values.event(definition.body(), definition.scope, definition.name)
    if not contents(definition.element):
        return certain(False)
    if definition.body().tag != "constant":
        raise unsupported(definition.body())
    return certain(truth(definition.body()))
