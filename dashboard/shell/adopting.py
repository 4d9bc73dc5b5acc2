"""“Adopt this design”: writes the sliders into the model, and says what a model leaves out until then."""

from collections.abc import Collection
from dataclasses import replace
from urllib.parse import parse_qsl, urlencode

from dash import html
from dash.development.base_component import Component

from dashboard import wording
from dashboard.analyses.core.changes import describe_changes
from dashboard.analyses.core.measures import target_text
from dashboard.parameters import is_scenario_key
from dashboard.visit import Visit
from dashboard.visit.address import target_key
from dashboard.visit.call import Call
from dashboard.visit.catalogue import for_the_tab
from dashboard.visit.messages import Adopt, Reply, Settings
from dashboard.visit.pins import pins_after_adopting
from dashboard.widgets.lost_settings import with_remark, with_surviving_settings
from dashboard.widgets.parts import action, alert, refusal, with_notice_first
from engine.surface import Model, UgfbnError

_MOST_NAMED = 8
_OPTIMUM_LEFT_OUT = "The best design on this page is not in the model until you press “Adopt this design” beside it."


def adopt(call: Call, command: Adopt) -> Reply:
    visit = call.visit
    if command.counts is not None:
        pairs = [pair for pair in parse_qsl(visit.query, True) if not pair[0].startswith("count.")]
        counts = [(f"count.{name}", count) for name, count in command.counts.items()]
        visit = replace(visit, query=urlencode([*pairs, *counts]))
    if not visit.adopted_keys:
        return refusal(UgfbnError("The model is like this already, so nothing was changed."))
    try:
        model = visit.adopted()
    except UgfbnError as error:
        return refusal(UgfbnError(f"Nothing was changed. {error}"))
    new = for_the_tab(model, is_edit=True)
    call.services.catalogue.remember(new.key, model)
    reply = after_adopting(Reply(model=new, again=True), call, visit, model)
    buttons = [action("Undo", "undo"), action("Close", "closeNotice")]
    said = html.Span(f"Written into the model, which is not saved yet: {listed(visit)}. {_limit_left_out(visit)}")
    return with_notice_first(reply, html.Div([said, *buttons], className="job about-edit passing"))


def after_adopting(reply: Reply, call: Call, adopted: Visit, model: Model) -> Reply:
    """Add what the tab must do once the model holds these settings: take them out of its address."""
    keys = tuple(call.visit.adopted_keys)
    pins, lost = pins_after_adopting(adopted)
    changes: Settings = dict.fromkeys(keys)
    if adopted.pins:
        changes["pin"] = pins
    if lost:
        said = f"The new model cannot show pin {', '.join(lost)} as it was, so that is no longer pinned."
        reply = with_remark(reply, said)
    rest = [pair for pair in parse_qsl(call.visit.query, True) if pair[0] not in changes]
    reply = with_surviving_settings(reply, urlencode([*rest, *(("pin", pin) for pin in pins)]), adopted.model, model)
    return replace(reply, settings=changes | (reply.settings or {}), edited=True, adopted=keys)


def listed(visit: Visit, but: Collection[str] = ()) -> str:
    """Word the settings that are on screen and not in the model. It is empty if there are none."""
    keys, texts = visit.adopted_keys, describe_changes(visit.model, visit.settings)
    if visit.set_target is not None:
        texts[target_key(visit.model, visit.measure)] = f"a target of {target_text(visit.measure, visit.set_target)}"
    if "measure" in keys:
        texts["measure"] = f"judging by {visit.measure.name}"
    for name, amount in visit.budgets.items():
        texts[f"budget.{name}"] = f"a {name} budget of {amount} {visit.model.header.units.get(name, '')}".strip()
    named = [texts[key] for key in keys if key not in but]
    more = [wording.plural(len(named) - _MOST_NAMED, "more setting")] * (len(named) > _MOST_NAMED)
    return "; ".join([*named[:_MOST_NAMED], *more])


def _limit_left_out(visit: Visit) -> str:
    if visit.measure.is_chance or visit.set_target is None:
        return ""
    return f"A model cannot hold a target for {visit.measure.name}, so that stays in the page's address."


def why_not_adoptable(visit: Visit) -> str:
    try:
        visit.adopted()
    except UgfbnError as error:
        return str(error)
    return ""


def left_out(call: Call, but: Collection[str] = ()) -> str:
    """Say what the page shows that the model does not hold. It is empty if there is nothing."""
    sliders, said = listed(call.visit, but), []
    if sliders:
        said += [f"These are set on the pages, and are not in the model: {sliders}.", why_not_adoptable(call.visit)]
    said.append(_limit_left_out(call.visit))
    said += [_OPTIMUM_LEFT_OUT] * (call.request.page == "optimise")
    return " ".join(filter(None, said))


def question_about_download(call: Call, name: str) -> Component | None:
    """Return what to ask before a model's file is written without something that is on screen."""
    # A network is written at the lifetime that is set.
    but = (
        [key for key in call.visit.adopted_keys if key == "time" or not is_scenario_key(key)]
        if name.startswith("network.")
        else ()
    )
    if not name.startswith(("model.", "network.")) or not (said := left_out(call, but)):
        return None

    def answer(text: str, sliders: str, kind: str = "button") -> Component:
        return action(text, "command", {"do": "download", "name": name, "sliders": sliders}, kind)

    ways = [answer("Download the model as written", "leave"), action("Cancel", "closeNotice")]
    if listed(call.visit, but) and not why_not_adoptable(call.visit):
        ways.insert(0, answer("Download it with these written in", "adopt", "button primary"))
    return html.Div(alert(said, *ways), className="about-model")
