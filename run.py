"""Builds .venv from a lock file, then runs a command in it. It needs nothing but Python.

python run.py          opens the dashboard
python run.py test     runs the tests; further arguments go to pytest
python run.py bench    installs the peers, and runs every benchmark; give it the Aralia folder too
python run.py setup    only builds .venv; with --dev, also installs the test tools
python run.py ...      anything else goes to the ugfbn command
"""

import hashlib
import os
import platform
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
NEWEST_PYTHON = (3, 14)
WHAT_WORKS = (
    "It installs with Python 3.11 to 3.14 on Linux with glibc, on Apple Silicon Macs, and on Windows with the x64 "
    "Python, which Windows on ARM runs too. Anywhere else, use the Dockerfile."
)
STAMP = ENVIRONMENT / "installed-from"


def install(*arguments: str) -> None:
    has_own_pip = subprocess.run([PYTHON, "-m", "pip", "--version"], capture_output=True).returncode == 0
    pip = [str(PYTHON), "-m", "pip"] if has_own_pip else [sys.executable, "-m", "pip", "--python", str(PYTHON)]
    command = [*pip, "install", "--quiet", "--disable-pip-version-check", *arguments]
    if subprocess.run(command, cwd=ROOT).returncode:
        sys.exit(f"Installing failed; pip's reason is above. If Python has no pip, install python3-venv.\n{WHAT_WORKS}")


def missing_wheels(system: str, version: tuple, libc: str) -> str:
    """What this Python is, if some locked package has no wheel for it."""
    if version[:2] > NEWEST_PYTHON:
        return "Python {}.{}".format(*version)
    if system.startswith("macosx") and system.endswith("x86_64"):
        return "an Intel Mac, or an Intel Python on an Apple Silicon one"
    if system in ("win-arm64", "win32"):
        return "Python for Windows on ARM" if system == "win-arm64" else "32-bit Python"
    return "Linux without glibc, such as Alpine" if system.startswith("linux") and libc != "glibc" else ""


def set_up(for_developing: bool) -> None:
    sources = b"".join(
        (ROOT / name).read_bytes() for name in ("requirements.lock", "requirements.txt", "pyproject.toml")
    )
    digest = hashlib.sha256(sources + os.fsencode(ROOT)).hexdigest()
    wanted = digest + " dev" * for_developing
    if PYTHON.exists() and STAMP.exists() and STAMP.read_text() in (wanted, f"{digest} dev"):
        return
    system = f"macosx-{platform.machine()}" if sys.platform == "darwin" else sysconfig.get_platform()
    if unsupported := missing_wheels(system, sys.version_info, platform.libc_ver()[0]):
        sys.exit(f"Some of ugfbn's dependencies are not built for {unsupported}. {WHAT_WORKS}")
    print("Setting up .venv. The first time takes a few minutes.", file=sys.stderr)
    if not PYTHON.exists():
        venv.create(ENVIRONMENT, symlinks=os.name != "nt")
    # Debian's Python may lack ensurepip. The system's pip can then install into .venv from outside.
    subprocess.run([PYTHON, "-m", "ensurepip"], capture_output=True)
    # Compiling a package that has no wheel would take long, and then most likely fail.
    install("--no-deps", "--only-binary=:all:", "--requirement", f"requirements.{'lock' if for_developing else 'txt'}")
    install("--no-deps", "--editable", ".")
    STAMP.write_text(wanted)


def main(arguments: list) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("ugfbn needs Python 3.11 or newer.")
    set_up(arguments[:1] in (["test"], ["bench"]) or arguments == ["setup", "--dev"])
    if arguments[:1] == ["setup"]:
        return 0
    try:
        if arguments[:1] == ["test"]:
            in_parallel = ["-n", "auto", "--maxprocesses", "4", "--dist", "worksteal"]
            # The tests start hundreds of processes. Each would compile the project again, and spin idle threads.
            os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
            os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
            return subprocess.call([PYTHON, "-m", "pytest", *in_parallel, *arguments[1:]], cwd=ROOT)
        if arguments[:1] == ["bench"]:
            import tomllib  # Here, so that an older Python gets as far as the message above.

            project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
            install("--constraint", "requirements.lock", *project["dependency-groups"]["peers"])
            return subprocess.call([PYTHON, "-m", "benchmarks", *map(os.path.abspath, arguments[1:])], cwd=ROOT)
        return subprocess.call([PYTHON, "-P", "-m", "dashboard.cli", *(arguments or ["serve", "--open"])])
    except KeyboardInterrupt:
        return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
