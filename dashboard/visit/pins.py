"""Restates pins once the sliders have been written into the model, so that each stays the scenario that it was."""

from collections.abc import Mapping
from urllib.parse import urlencode

from dashboard.parameters import Parameter, parameter_of, starting_time
from dashboard.visit import Visit
from dashboard.visit.address import PIN_NAMES
from engine.surface import Model


def pins_after_adopting(visit: Visit) -> tuple[list[str], list[str]]:
    """Return the pins as changes to the adopted model, and the names of those that cannot be put so."""
    restated = [_restated(pin, visit) for pin in visit.pins]
    lost = [name for name, pin in zip(PIN_NAMES, restated, strict=False) if pin is None]
    return [urlencode(pin) for pin in restated if pin is not None], lost


def _restated(pin: Mapping[str, str], visit: Visit) -> dict[str, str] | None:
    restated = dict(pin)
    for key, adopted in visit.settings.items():
        if not (parameter := parameter_of(key)):
            continue
        if pin.get(key) == adopted:
            del restated[key]
        elif "factor" in parameter.field:
            try:
                restated[key] = f"{float(pin.get(key, 1)) / float(adopted):.12g}"
            except (ValueError, ZeroDivisionError):
                return None
        elif key not in pin:
            written = _written(visit.model, parameter, key.removeprefix(parameter.prefix))
            if written is None:
                return None
            restated[key] = f"{written:.12g}" if isinstance(written, float) else str(written)
    return restated


def _written(model: Model, parameter: Parameter, name: str) -> float | str | None:
    """Return the model's own value of a setting, if a setting can hold it. A load curve is not one number."""
    if parameter.field == "counts":
        return model.written_count(name)
    if parameter.field == "crew_sizes":
        return model.header.crews[name].size
    if parameter.field == "time":
        return starting_time(model)
    demand = model.header.demand if parameter.field == "demand" else None
    return demand if isinstance(demand, int | float | str) else None
