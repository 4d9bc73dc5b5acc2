"""Work for the job tests. It is here so that another process can import it."""

import itertools
import os
import time

from engine import UgfbnError


def double(report, number):
    return 2 * number


def refuse(report, number):
    raise UgfbnError(f"{number} is refused.")


def die(report, number):
    os._exit(number)


def count_for_ever(report):
    for number in itertools.count(1):
        report(number)
        time.sleep(0.05)


def crash(report, number):
    raise RuntimeError("inner workings")


def spin(report):
    """Inside one call, where the process's other threads get no turn."""
    report(os.getpid())
    sum(itertools.repeat(0))


def hoard(report, megabytes):
    held = b"x" * (megabytes * 2**20)
    time.sleep(60)
    return len(held)
