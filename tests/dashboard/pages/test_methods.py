"""What the page How fast keeps of its timing runs."""

from dashboard.pages.methods.answer import Runs, shipped_run
from dashboard.settings import read_settings
from dashboard.visit.services import Services
from tests.support.tab import Tab, in_process

FINISHED = shipped_run()


def with_sizes(count):
    growth = FINISHED.growth.model_copy(update={"steps": 3, "points": FINISHED.growth.points[:count], "stopped": {}})
    return FINISHED.model_copy(update={"growth": growth})


def test_only_a_finished_experiment_replaces_a_finished_one():
    begun = Runs(run=FINISHED).with_measured(with_sizes(1))
    assert begun.run == FINISHED
    assert begun.unfinished.growth == with_sizes(1).growth
    assert begun.with_measured(FINISHED) == begun
    assert begun.with_measured(with_sizes(4)) == Runs(run=with_sizes(4))


def test_a_cancelled_experiment_is_marked_and_is_the_one_offered_again():
    tab = Tab(in_process(Services(read_settings())), "methods", "model=bridge")
    tab.ask(held=True)
    tab.kept["run"] = with_sizes(2).model_dump(mode="json")
    tab.ask({"do": "press", "button": "growth", "at": 0})
    tab.ask({"do": "cancel"})
    assert tab.text("times-title") == "Run time (unfinished: 2 of 4 sizes)"
    assert "Run the experiment again" in tab.text("job")
    assert '"button": "growth"' in str(tab.updates["job"])
