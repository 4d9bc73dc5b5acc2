import pytest

from engine.exact import compiler


@pytest.fixture(params=["elimination", "diagram"])
def solver(request, monkeypatch):
    """Small models never need the decision diagram, so it is forced on them."""
    if request.param == "diagram":
        monkeypatch.setattr(compiler, "plan_elimination", lambda *_: None)


@pytest.fixture(params=["junction tree", "diagram", "tape"])
def diagnosis_route(request, monkeypatch):
    if request.param != "diagram":
        monkeypatch.setattr("engine.analysis.diagnosis.posteriors.DiagramRoute.build", lambda *_: None)
    if request.param != "junction tree":
        monkeypatch.setattr("engine.analysis.diagnosis.posteriors.junction_tree", lambda *_: None)
