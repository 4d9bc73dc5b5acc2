"""Work for the job tests. It is here so that another process can import it."""

import itertools
import os
import subprocess
import sys
import time

from dashboard.jobs.reporting import so_far
from engine import UgfbnError


def double(number):
    return 2 * number


def refuse(number):
    raise UgfbnError(f"{number} is refused.")


def die(number):
    os._exit(number)


def count_for_ever():
    for number in itertools.count(1):
        so_far(number)
        time.sleep(0.05)


def crash(number):
    raise RuntimeError("inner workings")


def spin():
    """Inside one call, where the process's other threads get no turn."""
    so_far(os.getpid())
    sum(itertools.repeat(0))


def hoard(megabytes):
    held = b"x" * (megabytes * 2**20)
    time.sleep(60)
    return len(held)


def hoard_in_a_child(megabytes):
    """As the launcher in a Windows virtual environment does."""
    subprocess.run([sys.executable, "-c", f"import time; held = b'x' * {megabytes * 2**20}; time.sleep(60)"])


def note_each_start(file):
    with open(file, "a") as starts:
        starts.write("started\n")
    count_for_ever()
