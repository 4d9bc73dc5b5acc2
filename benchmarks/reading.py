"""How long a parts list takes to read and answer, beside pandas reading the same file and adding up its rates."""

import csv
import math
import random
import tempfile
import time
from pathlib import Path

import openpyxl
import pandas

from benchmarks.isolation import isolated
from benchmarks.timing import shown
from engine import LimitError, evaluate, limits, load
from engine.method_timing.record import machine

HOURS = 100


def write(path: Path, size: int) -> Path:
    rng = random.Random(size)
    rows = [["Name", "Description", "Qty per assy", "FIT", "Cost"]]
    rows += [[f"P{at}", "Resistor", rng.randint(1, 9), rng.randint(1, 999) / 100, at % 97] for at in range(size)]
    if path.suffix == ".csv":
        with path.open("w", newline="") as file:
            csv.writer(file).writerows(rows)
        return path
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in rows:
        sheet.append(row)
    book.save(path)
    return path


def ours(path: Path) -> tuple[float, float | None]:
    evaluate(load("bridge"))
    start = time.perf_counter()
    try:
        answer = float(evaluate(load(path), [HOURS]).reliability[0])
    except LimitError:
        answer = None
    return time.perf_counter() - start, answer


def theirs(path: Path) -> tuple[float, float]:
    start = time.perf_counter()
    table = pandas.read_csv(path) if path.suffix == ".csv" else pandas.read_excel(path, engine="calamine")
    answer = math.exp(-(table["Qty per assy"] * table["FIT"]).sum() * 1e-9 * HOURS)
    return time.perf_counter() - start, answer


def main() -> None:
    print(f"{machine()}\n\n| file | ugfbn | peak memory | pandas |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for kind in ("csv", "xlsx"):
            for size in (20_000, 200_000, limits.NODES + 1):
                path = write(Path(folder, f"parts.{kind}"), size)
                run, peer = (isolated(work, path, time_limit=300) for work in (ours, theirs))
                seconds, answer = run.value
                assert answer is None if size > limits.NODES else math.isclose(answer, peer.value[1], rel_tol=1e-9)
                outcome = "refused in " * (answer is None) + shown(seconds)
                cells = f"{size:,} rows, {kind.upper()}", outcome, f"{run.megabytes:,.0f} MB", shown(peer.value[0])
                print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
