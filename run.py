"""Builds .venv from the lock file, then runs a command in it. It needs nothing but Python.

python run.py          opens the dashboard
python run.py test     runs the tests; further arguments go to pytest
python run.py bench    installs the peers, and runs every benchmark; give it the Aralia folder too
python run.py setup    only builds .venv
python run.py ...      anything else goes to the ugfbn command
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
STAMP = ENVIRONMENT / "installed-from"


def install(*arguments: str) -> None:
    has_own_pip = subprocess.run([PYTHON, "-m", "pip", "--version"], capture_output=True).returncode == 0
    pip = [str(PYTHON), "-m", "pip"] if has_own_pip else [sys.executable, "-m", "pip", "--python", str(PYTHON)]
    command = [*pip, "install", "--quiet", "--disable-pip-version-check", *arguments]
    if subprocess.run(command, cwd=ROOT).returncode:
        sys.exit("Installing failed; pip's reason is above. If Python has no pip, install python3-venv.")


def set_up() -> None:
    sources = b"".join((ROOT / name).read_bytes() for name in ("requirements.lock", "pyproject.toml"))
    wanted = hashlib.sha256(sources + os.fsencode(ROOT)).hexdigest()
    if PYTHON.exists() and STAMP.exists() and STAMP.read_text() == wanted:
        return
    print("Setting up .venv. The first time takes a few minutes.", file=sys.stderr)
    if not PYTHON.exists():
        venv.create(ENVIRONMENT, symlinks=os.name != "nt")
    # Debian's Python may lack ensurepip. The system's pip can then install into .venv from outside.
    subprocess.run([PYTHON, "-m", "ensurepip"], capture_output=True)
    install("--no-deps", "--requirement", "requirements.lock")
    install("--no-deps", "--editable", ".")
    STAMP.write_text(wanted)


def main(arguments: list) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("ugfbn needs Python 3.11 or newer.")
    set_up()
    if arguments == ["setup"]:
        return 0
    try:
        if arguments[:1] == ["test"]:
            in_parallel = ["-n", "auto", "--maxprocesses", "4", "--dist", "worksteal"]
            return subprocess.call([PYTHON, "-m", "pytest", *in_parallel, *arguments[1:]], cwd=ROOT)
        if arguments[:1] == ["bench"]:
            import tomllib  # Here, so that an older Python gets as far as the message above.

            project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
            install("--constraint", "requirements.lock", *project["dependency-groups"]["peers"])
            return subprocess.call([PYTHON, "-m", "benchmarks", *map(os.path.abspath, arguments[1:])], cwd=ROOT)
        return subprocess.call([PYTHON, "-m", "dashboard.cli", *(arguments or ["serve", "--open"])])
    except KeyboardInterrupt:
        return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
