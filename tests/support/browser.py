"""Starts servers on loopback, and drives the pages as a visitor would."""

import contextlib
import html
import os
import signal
import socket
import subprocess
import time
import urllib.request
from urllib.parse import quote

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

PATIENCE_MS = 60_000
THUMB = 14
expect.set_options(timeout=PATIENCE_MS)


_PICTURE_FAULTS = """() => {
  const faults = [], box = (element) => element.getBoundingClientRect();
  const overlap = (a, b) => Math.min(a.right, b.right) - Math.max(a.left, b.left) > 0.5
    && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 0.5;
  const blocks = [...document.querySelectorAll("#picture .box")].map((each) => [each, box(each)]);
  blocks.forEach(([one, a], at) => blocks.slice(0, at).forEach(([other, b]) =>
    overlap(a, b) && faults.push(`${one.parentNode.dataset.node} overlaps ${other.parentNode.dataset.node}`)));
  for (const node of document.querySelectorAll("#picture [data-node]")) {
    const outer = box(node.querySelector(".box, .frame"));
    const texts = [...node.querySelectorAll("text")].filter((each) => each.textContent && box(each).width);
    texts.forEach((text, at) => {
      const its = box(text), middle = (its.top + its.bottom) / 2;
      const line = { left: its.left, right: its.right, top: middle - 0.4, bottom: middle + 0.4 };
      const isOut = its.left < outer.left - 1 || its.right > outer.right + 1 || its.bottom > outer.bottom + 1;
      if (isOut || text.textContent.endsWith("…") || texts.slice(0, at).some((other) => overlap(line, box(other))))
        faults.push(`${node.dataset.node}: ${text.textContent}`);
    });
  }
  return blocks.length ? faults : ["nothing is drawn"];
}"""


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextlib.contextmanager
def running(command, port, on_start=lambda process: None, **options):
    address = f"http://127.0.0.1:{port}"
    process = subprocess.Popen(command, start_new_session=True, **options)
    on_start(process)
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    try:
        for _ in range(600):
            assert process.poll() is None, "the server stopped"
            with contextlib.suppress(OSError):
                direct.open(address, timeout=60).close()
                break
            time.sleep(0.2)
        yield address
    finally:
        if os.name == "nt":
            process.kill()
        else:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
        process.wait()


class Visitor:
    def __init__(self, page, address):
        self.address, self.errors, self.requests = address, [], []
        self._use(page)

    def new_tab(self):
        """In the same browser, once the last tab is closed."""
        context = self.page.context
        self.page.close()
        self._use(context.new_page())

    def second_tab(self):
        """In the same browser, beside this one."""
        other = Visitor(self.page.context.new_page(), self.address)
        other.errors = self.errors
        return other

    def _use(self, page):
        self.page = page
        page.set_default_timeout(PATIENCE_MS)
        page.on("console", lambda message: message.type == "error" and self.errors.append(message.text))
        page.on("pageerror", lambda error: self.errors.append(str(error)))
        page.on("request", lambda request: self.requests.append(request.url))

    def open(self, path=""):
        self.page.goto(f"{self.address}/{path}")
        self.settle()
        return self.page

    def settle(self):
        """Waits until nothing has been in flight or pending for several frames in a row."""
        self.page.evaluate("window.quietFrames = 0")
        self.page.wait_for_function(
            """() => (window.quietFrames = document.documentElement.dataset.exchange === 'settled'
                      && !document.querySelector('[aria-busy=true]')
                      && [...document.querySelectorAll('.chart:not(details:not([open]) *)')]
                        .every((chart) => chart.querySelector('.main-svg'))
                      ? window.quietFrames + 1 : 0) > 6"""
        )

    def control(self, key):
        return self.page.locator(f'[data-control="{key}"]')

    def box(self, key):
        return self.control(key).get_by_role("textbox")

    def type(self, key, text):
        self.box(key).fill(str(text))
        self.box(key).press("Enter")
        self.settle()

    def click(self, name, role="button"):
        self.page.get_by_role(role, name=name).first.click()
        self.settle()

    def enter(self, label, text):
        """Types into one of the editor's cells, and leaves it."""
        field = self.page.get_by_label(label, exact=True)
        field.fill(str(text))
        field.press("Tab")
        self.settle()

    def accessibility_faults(self, place):
        faults = Axe().run(self.page).response["violations"]
        serious = (fault for fault in faults if fault["impact"] in ("serious", "critical"))
        return [(place, fault["id"], fault["nodes"][0]["html"][:200]) for fault in serious]

    def pick_model(self, title):
        self.page.locator("#model select").select_option(label=title)
        self.settle()

    def choose(self, label, option):
        self.page.get_by_label(label, exact=True).select_option(option)
        self.settle()

    def node(self, name):
        return self.page.locator(f'#picture [data-node="{quote(name, safe=" ")}"]').first

    def select(self, name):
        self.node(name).locator(".name").first.click()
        self.settle()

    def cell(self, name, field):
        """Of the sheet that is showing. With no name, in the row that adds one."""
        rows = "(name) => { let id; try { dash_ag_grid.getApi('sheet-grid').forEachNode((row) => "
        rows += "{ if (row.data.name === name) id = row.id; }); } catch {} return id; }"
        row = ".ag-row-pinned"
        if name:
            # The grid escapes an id before it writes it into the attribute.
            row = f'[row-id="{html.escape(self.page.wait_for_function(rows, arg=name).json_value())}"]'
        return self.page.locator(f'#sheet {row} [col-id="{field}"]')

    def fill_cell(self, name, field, text):
        self.cell(name, field).dblclick()
        if field in ("rule", "combine"):
            self.cell(name, field).get_by_role("combobox").click()
            self.page.get_by_role("option", name=text, exact=True).click()
        else:
            self.cell(name, field).get_by_role("textbox").fill(str(text))
            self.page.keyboard.press("Enter")
        self.settle()

    def paste(self, name, field, text):
        self.cell(name, field).click()
        self.page.evaluate(
            """(text) => {
              const clipboardData = new DataTransfer();
              clipboardData.setData("text/plain", text);
              document.activeElement.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
            }""",
            text,
        )
        self.settle()

    def picture_faults(self):
        """Blocks that overlap, and labels that leave their block."""
        return self.page.evaluate(_PICTURE_FAULTS)

    def upload(self, path):
        with self.page.expect_file_chooser() as chooser:
            self.page.get_by_role("button", name="Upload a model").click()
        chooser.value.set_files(path)

    def hold(self, key):
        """Presses on a slider's thumb, and returns where it is."""
        thumb = self.control(key).get_by_role("slider")
        thumb.scroll_into_view_if_needed()
        box = thumb.bounding_box()
        share = int(thumb.input_value()) / int(thumb.get_attribute("max"))
        x, y = box["x"] + THUMB / 2 + share * (box["width"] - THUMB), box["y"] + box["height"] / 2
        self.page.mouse.move(x, y)
        self.page.mouse.down()
        return x, y

    def traces(self, chart):
        """Name → points, as Plotly holds them."""
        self.page.wait_for_selector(f"#{chart} .scatterlayer .trace", state="attached")
        data = self.page.eval_on_selector(f"#{chart} .js-plotly-plot", "plot => plot.data")
        return {each["meta"]: dict(zip(each["x"], each["y"], strict=True)) for each in data if "meta" in each}

    def drawn(self, chart):
        """The curves' paths on screen."""
        return self.page.eval_on_selector_all(
            f"#{chart} path.js-line", "all => all.map(p => p.getAttribute('d')).join()"
        )

    @property
    def answer(self):
        return self.page.locator("#answer")
