"""Whether one visitor's hard model holds up others, and how soon an edit shows. Usage: ... ARALIA_FOLDER"""

import json
import shutil
import statistics
import sys
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from playwright.sync_api import sync_playwright

from benchmarks.curve_models import vote_tree
from engine.method_timing.record import machine
from tests.support.browser import Visitor
from tests.support.servers import direct, procfile
from tests.support.tab import Tab, over_http, packed

SECONDS, OTHERS, RELOAD_SECONDS, EDITS = 30, 4, 2, 7
# From the change event until the frame after each of the grid and the answer has been drawn.
_EDIT = """async (text) => {
  const frame = () => new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  const until = async (test) => { while (!test()) await frame(); return performance.now() - started; };
  const started = performance.now();
  dash_ag_grid.getApi("sheet-grid").getDisplayedRowAtIndex(0).setDataValue("count", text);
  await frame();
  const shown = await until(() => document.querySelector('#sheet [row-index="0"] [col-id="count"]').innerText === text);
  const isAnswered = () =>
    document.documentElement.dataset.exchange === "settled" && !document.querySelector("#answer[aria-busy]");
  return [shown, await until(isAnswered)];
}"""


def _others_waits(address: str, first_hour: int) -> list[float]:
    """Each moves a slider twice a second, to a lifetime that no one has asked for yet."""

    def move(user: int) -> list[float]:
        tab, waits = Tab(over_http(direct(), address), "what-if", "model=uav-power-drive"), []
        tab.ask()
        time.sleep(user / OTHERS / 2)
        for step in range(2 * SECONDS):
            hours, sent = first_hour + OTHERS * step + user, time.monotonic()
            tab.query = f"model=uav-power-drive&time={hours}"
            tab.ask(held=True)
            waits.append(time.monotonic() - sent)
            assert f"{hours:,} hours" in tab.text("answer")
            time.sleep(max(0.5 - waits[-1], 0))
        return waits

    with ThreadPoolExecutor(OTHERS) as pool:
        return [wait for waits in pool.map(move, range(OTHERS)) for wait in waits]


def _reloading(address: str, tree: Path) -> None:
    tab, is_over = Tab(over_http(direct(), address)), threading.Event()
    tab.finish({"do": "upload", "files": [packed(tree.read_bytes(), tree.name)]})
    tab.page = "diagnose"

    def reload() -> None:
        while not is_over.is_set():
            tab.reload()
            until = time.monotonic() + RELOAD_SECONDS
            while time.monotonic() < until:
                tab.ask()
                time.sleep(0.3)

    quiet = _others_waits(address, 1001)
    with ThreadPoolExecutor(1) as pool:
        reloading = pool.submit(reload)
        busy = _others_waits(address, 3001)
        is_over.set()
        reloading.result()
    tab.ask({"do": "cancel"})
    print("| others' replies | median | 95th percentile | slowest |\n|---|---|---|---|")
    for title, waits in (("nobody reloads", quiet), (f"one viewer reloads {tree.stem}", busy)):
        cuts = statistics.quantiles(waits, n=100)
        print(f"| {title} | {' | '.join(f'{1000 * each:.0f} ms' for each in (cuts[49], cuts[94], max(waits)))} |")


def _editing(address: str, files: dict[str, Path]) -> None:
    print("\n| one edit of | shows | is answered |\n|---|---|---|")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for title, file in files.items():
            visitor = Visitor(browser.new_page(viewport={"width": 1366, "height": 768}), address)
            page = visitor.open("model")
            visitor.upload(file)
            page.wait_for_url("**model=upload-*")
            visitor.settle()
            visitor.click("Components")
            times = []
            for at in range(EDITS):
                times.append(page.evaluate(_EDIT, str(2 + at)))
                visitor.settle()
            print(
                f"| {title} | {' | '.join(f'{statistics.median(each):,.0f} ms' for each in zip(*times, strict=True))} |"
            )
            page.close()


def main(aralia: Path) -> None:
    print(machine(), end="\n\n")
    with tempfile.TemporaryDirectory() as folder:
        (large := Path(folder, "large.json")).write_text(json.dumps(vote_tree(10_000)))
        settings = {"UGFBN_SIGN_IN": "off", "DATABASE_URL": f"sqlite:///{folder}/library.db", "TMPDIR": folder}
        with procfile("web", settings) as web:
            _reloading(web.address, aralia / "cea9601.xml")
            _editing(web.address, {"10,000 components": large, "edf9203": aralia / "edf9203.xml"})


if __name__ == "__main__":
    main(Path(sys.argv[1]))
