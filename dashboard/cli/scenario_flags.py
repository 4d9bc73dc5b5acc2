"""Gives a command a flag for each row of `dashboard/parameters.py`, and makes a `Scenario` of them.

Put `takes_scenario` under `reads_model`. The flags reach the command as its second parameter:

    @reads_model()
    @takes_scenario(several_times=True)
    def some_command(source: Source, flags: ScenarioFlags, node: str | None = None) -> None:
        model, scenario = flags.read(source, node=node, review_time=flags.time)
        evaluate(model, flags.times, scenario=scenario, node=node)

A command that reads its model in another way calls `flags.scenario()`, and one that needs a link's keys calls
`flags.settings()`. The command must not have parameters of its own that are named as `Scenario`'s fields.
"""

import functools
import inspect
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from typing import Annotated, Any

import typer

from dashboard import parameters
from dashboard.cli import request_flags
from dashboard.cli.output import named_numbers
from dashboard.cli.reading import Source
from dashboard.parameters import Parameter
from engine.surface import Model, Scenario

_PANEL = "The scenario"
# `reads_model` adds this row's flag, since some files cannot be read without a demand.
_READING_FLAG = "demand"

Command = Callable[..., None]


@dataclass(frozen=True)
class ScenarioFlags:
    """The scenario's flags that a command was given."""

    given: dict[str, Any]
    """By field. A flag per node or crew is still its NAME=NUMBER texts."""
    times: list[float] | None = None
    """Every `--time`, or None if there was none."""

    @property
    def time(self) -> float | None:
        """The last `--time`, which is the scenario's."""
        return self.times[-1] if self.times else None

    def scenario(self) -> Scenario:
        """Return the scenario of these flags. It has no demand, since `--demand` is read with the model."""
        return parameters.scenario_of({parameter.field: value for parameter, value in self._values()})

    def settings(self) -> dict[str, str]:
        """Return the same scenario in a link's keys, such as `{"rate": "2.0", "count.pump": "3.0"}`."""
        settings: dict[str, str] = {}
        for parameter, value in self._values():
            if parameter.per:
                settings |= {parameter.prefix + name: str(each) for name, each in value.items()}
            else:
                settings[parameter.key] = str(value)
        return settings

    def read(
        self, source: Source, *, node: str | None = None, review_time: float | None = None
    ) -> tuple[Model, Scenario]:
        """Load the model, and return it with the scenario.

        With a `node`, `--demand` is that node's and goes into the scenario. Otherwise it is the system's, and goes
        into the model. `review_time` is the `time` of `Source.model`.
        """
        demand = source.options.get(_READING_FLAG)
        if not node or demand is None:
            return source.model(review_time), self.scenario()
        model = replace(source, options={**source.options, _READING_FLAG: None}).model(review_time)
        return model, replace(self.scenario(), demand=_state_or_level(model, node, demand))

    def _values(self) -> list[tuple[Parameter, Any]]:
        values = []
        for parameter in parameters.PARAMETERS:
            value = self.given.get(parameter.field)
            if value is not None:
                values.append((parameter, named_numbers(value, parameter.flag) if parameter.per else value))
        return values


def takes_scenario(several_times: bool = False, without: Collection[str] = ()) -> Callable[[Command], Command]:
    """Return a decorator that adds the scenario's flags to a command.

    `several_times` makes `--time` repeatable. `without` names fields of `Scenario` that the command has no use for.
    """

    def decorate(command: Command) -> Command:
        rows = [each for each in parameters.PARAMETERS if each.field not in (_READING_FLAG, *without)]

        @functools.wraps(command)
        def run(source: Source, **options: Any) -> None:
            given = {parameter.field: options.pop(parameter.field) for parameter in rows}
            time = given.get("time")
            times = time if several_times or time is None else [time]
            given["time"] = times[-1] if times else None
            command(source, ScenarioFlags(given, times or None), **options)

        source, _, *own = inspect.signature(command).parameters.values()
        arguments = [source, *own, *(_option(parameter, several_times) for parameter in rows)]
        run.__signature__ = inspect.Signature(arguments)  # type: ignore[attr-defined]
        run.__annotations__ = {argument.name: argument.annotation for argument in arguments}
        return run

    return decorate


def _option(parameter: Parameter, several_times: bool) -> inspect.Parameter:
    """Return a row's flag as Typer reads it from a function's signature."""
    is_repeatable = bool(parameter.per) or (several_times and parameter.field == "time")
    kind: Any = str if parameter.per or parameter.takes_text else float
    if is_repeatable:
        kind = list[kind]
    option = typer.Option(
        parameter.flag,
        metavar=f"NAME={parameter.metavar}" if parameter.per else parameter.metavar,
        help=f"{parameter.help} Repeatable." if is_repeatable else parameter.help,
        rich_help_panel=_PANEL,
    )
    return request_flags.parameter(parameter.field, Annotated[kind | None, option])


def _state_or_level(model: Model, node: str, text: str) -> float | str:
    if text in model.state_levels(node):
        return text
    try:
        return float(text)
    except ValueError:
        return text
