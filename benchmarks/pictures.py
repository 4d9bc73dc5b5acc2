"""How soon 300 blocks are drawn, and how soon a first visit to What if paints, beside a bare Dash chart."""

import json
import shutil
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from playwright.sync_api import sync_playwright

from benchmarks.curve_models import vote_tree
from benchmarks.sliders import _FIGURES
from engine.method_timing.record import machine
from tests.support.browser import Visitor, free_port, running

ROUNDS = 9
_UNTIL = """async ([selector, least, settings]) => {
  const frame = () => new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  const started = settings ? performance.now() : 0;
  if (settings) ugfbn.actions.set(settings);
  while (document.querySelectorAll(selector).length < least) await frame();
  await frame();
  return performance.now() - started;
}"""


def _first_paint(browser: Any, address: str) -> float:
    """With an empty cache, from the start of the visit to the frame after the first curve."""
    with browser.new_context(viewport={"width": 1366, "height": 768}) as context:
        page = context.new_page()
        page.goto(address, wait_until="commit")
        return page.evaluate(_UNTIL, ["#reliability .js-line", 1, None])


def main() -> None:
    print(machine(), end="\n\n")
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        browser, (port, bare_port) = (
            playwright.chromium.launch(executable_path=shutil.which("chromium")),
            (free_port(), free_port()),
        )
        (model := Path(folder, "model.json")).write_text(json.dumps(vote_tree(300)))
        serve = [sys.executable, "-m", "dashboard.cli", "serve", str(model), "--port", str(port)]
        with running(serve, port, stdout=subprocess.DEVNULL) as address:
            visitor = Visitor(browser.new_page(viewport={"width": 1366, "height": 768}), address)
            for view in ("blocks", "tree", "network"):
                took = visitor.open(f"?view={view}").evaluate(
                    _UNTIL, ["#picture .block[data-step]", 300, {"fold.*": 0}]
                )
                print(f"300 parts as {view}, opened for the first time: {took:,.0f} ms")
            figures = visitor.open(path := "what-if?model=uav-power-drive").evaluate(_FIGURES, ["reliability"])
            visitor.page.close()
            (frames := Path(folder, "frames.json")).write_text(json.dumps([figures]))
            with running([sys.executable, "-m", "benchmarks.sliders", str(frames), str(bare_port)], bare_port) as bare:
                times = [[_first_paint(browser, each) for each in (f"{address}/{path}", bare)] for _ in range(ROUNDS)]
    ours, floor = map(statistics.median, zip(*times, strict=True))
    print(f"A first visit to What if paints in {ours:,.0f} ms, and bare Dash in {floor:,.0f} ms: {ours / floor:.2f}")


if __name__ == "__main__":
    main()
