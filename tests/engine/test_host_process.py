"""The engine runs inside other people's processes and threaded servers, and leaves their settings alone."""

import subprocess
import sys
from pathlib import Path

import pytest

WATCHED_RUN = """
import gc, sys

touched = []

def watch(name):
    real = getattr(gc, name)
    def watched(*arguments):
        if sys._getframe(1).f_globals["__name__"].startswith("engine"):
            touched.append(name)
        return real(*arguments)
    setattr(gc, name, watched)

for name in ("disable", "enable", "collect", "freeze", "unfreeze", "set_threshold"):
    watch(name)
before = gc.isenabled(), gc.get_threshold(), gc.get_freeze_count()

import engine
from engine.formats.loading import load_bytes
from engine.method_timing.timing import in_turns

engine.load("uav-power-drive")
load_bytes(b"Part,FIT\\nA,100\\nB,50\\n", "parts.csv")
in_turns({"rival": lambda: gc.isenabled() or touched.append("off while timing")})
print(touched, before == (gc.isenabled(), gc.get_threshold(), gc.get_freeze_count()))
"""


@pytest.mark.slow
def test_importing_loading_and_timing_never_touch_the_garbage_collector():
    root = Path(__file__).parents[2]
    run = subprocess.run([sys.executable, "-c", WATCHED_RUN], cwd=root, capture_output=True, text=True, check=False)
    assert run.stdout.strip() == "[] True", run.stderr
