import gc
import json
import os
import shutil
import tempfile
from typing import NamedTuple

import pytest

from dashboard.cli import main
from dashboard.settings import Settings, variable
from tests.support.tolerances import strict_approx

pytest.approx = strict_approx


class Run(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


def pytest_itemcollected(item):
    if item.path.parent.name == "browser":
        item.add_marker(pytest.mark.browser)


def pytest_collection_finish():
    """So that the collector does not go through every imported module and test again and again."""
    gc.freeze()
    gc.set_threshold(20_000)


@pytest.fixture(scope="session", autouse=True)
def own_settings(tmp_path_factory):
    """No test may reach the developer's own library, queue or sign-in."""
    with pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.startswith("UGFBN_") or name == "REDIS_URL"]:
            patch.delenv(name)
        # An empty setting is an unset one, and hides any in a .env.
        for name in map(variable, Settings.model_fields):
            patch.setenv(name, "")
        patch.setenv("DATABASE_URL", f"sqlite:///{tmp_path_factory.mktemp('data') / 'library.db'}")
        # Jobs and shared plans live in the temporary folder, and another run's would answer for this one.
        patch.setenv("TMPDIR", folder := tempfile.mkdtemp())
        os.chmod(folder, 0o755)
        patch.setattr(tempfile, "tempdir", folder)
        yield
    shutil.rmtree(folder, ignore_errors=True)


@pytest.fixture
def ugfbn(capsys):
    """Runs the command line in this process."""

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Run(stop.value.code, *capsys.readouterr())

    return run
