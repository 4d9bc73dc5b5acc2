"""Runs every benchmark. Usage: python -m benchmarks [FOLDER OF ARALIA TREES]"""

import subprocess
import sys

for name in ("methods", "curves", "sizes", "questions", "sliders", "load", "optimiser", "fault_trees"):
    print(f"\n## {name}\n", flush=True)
    if name == "fault_trees" and not sys.argv[1:]:
        print("Skipped: give the folder that holds the Aralia trees.")
    else:
        subprocess.run(
            [sys.executable, "-m", f"benchmarks.{name}", *sys.argv[1:] * (name == "fault_trees")], check=True
        )
