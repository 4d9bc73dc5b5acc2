"""Runs every benchmark. Usage: python -m benchmarks [FOLDER OF ARALIA TREES]"""

import subprocess
import sys

_WITH_TREES = ("waiting", "fault_trees", "diagnosis")

for name in (
    "methods",
    "curves",
    "sizes",
    "reading",
    "questions",
    "outages",
    "proof_tests",
    "sliders",
    "pictures",
    "load",
    "optimiser",
    *_WITH_TREES,
):
    print(f"\n## {name}\n", flush=True)
    if name in _WITH_TREES and not sys.argv[1:]:
        print("Skipped: give the folder that holds the Aralia trees.")
    else:
        subprocess.run([sys.executable, "-m", f"benchmarks.{name}", *sys.argv[1:] * (name in _WITH_TREES)], check=True)
