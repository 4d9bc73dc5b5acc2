import pytest

from engine.exact import compiler


@pytest.fixture(params=["elimination", "diagram"])
def solver(request, monkeypatch):
    """Small models never need the decision diagram, so it is forced on them."""
    if request.param == "diagram":
        monkeypatch.setattr(compiler, "plan_elimination", lambda *_: None)
