"""From a slider's input event to the repainted charts in Chromium, beside a bare Dash app.

The bare app has one slider and one callback, which returns the same figures, computed beforehand.
Both run under waitress on loopback, and take turns in blocks.
"""

import json
import shutil
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from playwright.sync_api import Page, sync_playwright

from benchmarks.curve_models import case, vote_tree
from benchmarks.isolation import peak_megabytes
from engine.method_timing.record import machine
from tests.support.browser import free_port, running

CHARTS = ("reliability", "states", "counts")
STEPS, ROUNDS = 25, 6

_WATCH = """charts => {
  addEventListener("keydown", (event) => {
    const plots = charts.map((id) => document.querySelector(`#${id} .js-plotly-plot`));
    const drawn = plots.map((plot) => new Promise((done) => plot.once("plotly_afterplot", done)));
    window.latency = Promise.all(drawn).then(() => new Promise((done) =>
      requestAnimationFrame(() => setTimeout(() => done(performance.now() - event.timeStamp)))));
  }, true);
}"""
_FIGURES = """charts => charts.map((id) => {
  const plot = document.querySelector(`#${id} .js-plotly-plot`);
  return { figure: dash_component_api.getLayout(id).props.figure, width: plot.clientWidth, height: plot.clientHeight };
})"""


def _charts(frames: list[Any]) -> tuple[str, ...]:
    return CHARTS[: len(frames[0])]


def serve_bare(frames_file: str, port: str) -> None:
    import waitress
    from dash import Dash, Input, Output, dcc, html

    frames = json.loads(Path(frames_file).read_text())
    app = Dash(__name__, update_title="")
    graphs = [
        dcc.Graph(
            id=name,
            figure=each["figure"],
            config={"displayModeBar": False},
            style={key: each[key] for key in ("width", "height")},
        )
        for name, each in zip(_charts(frames), frames[0], strict=True)
    ]
    slider = dcc.Slider(0, STEPS, 1, value=0, id="slider", updatemode="drag", marks=None)
    app.layout = html.Div([slider, html.Div(graphs, style={"display": "flex", "flexWrap": "wrap"})])

    @app.callback([Output(name, "figure") for name in _charts(frames)], Input("slider", "value"))
    def show(step: int) -> list[Any]:
        return [each["figure"] for each in frames[step]]

    waitress.serve(app.server, host="127.0.0.1", port=int(port), threads=8, _quiet=True)


def _ready(page: Page, address: str, slider: str, charts: tuple[str, ...]) -> None:
    page.goto(address)
    page.wait_for_selector(f"#{charts[-1]} .scatterlayer .trace", state="attached")
    page.wait_for_timeout(1500)
    page.evaluate(_WATCH, charts)
    page.locator(slider).focus()


def _press(page: Page, key: str) -> float:
    page.keyboard.press(key)
    latency = page.evaluate("window.latency")
    page.wait_for_timeout(80)
    return latency


def measure(browser: Any, title: str, data: dict[str, Any], folder: Path, path: str = "what-if") -> None:
    charts = CHARTS if path else CHARTS[:2]
    (folder / "model.json").write_text(json.dumps(data))
    pages = {name: browser.new_page(viewport={"width": 1366, "height": 768}) for name in ("ugfbn", "bare")}
    servers: list[subprocess.Popen] = []
    port, bare_port = free_port(), free_port()
    with running(
        [sys.executable, "-m", "dashboard.cli", "serve", str(folder / "model.json"), "--port", str(port)],
        port,
        servers.append,
        stdout=subprocess.DEVNULL,
    ) as address:
        _ready(pages["ugfbn"], f"{address}/{path}?rate=1.05", '[data-control="rate"] [type=range]', charts)
        frames = [pages["ugfbn"].evaluate(_FIGURES, charts)]
        for _ in range(STEPS):
            _press(pages["ugfbn"], "ArrowRight")
            frames.append(pages["ugfbn"].evaluate(_FIGURES, charts))
        (folder / "frames.json").write_text(json.dumps(frames))
        with running(
            [sys.executable, "-m", "benchmarks.sliders", str(folder / "frames.json"), str(bare_port)], bare_port
        ) as bare:
            _ready(pages["bare"], bare, "#slider [role=slider]", charts)
            for _ in range(STEPS):
                _press(pages["bare"], "ArrowRight")
            times: dict[str, list[float]] = {name: [] for name in pages}
            for turn in range(ROUNDS):
                for name, page in pages.items():
                    times[name] += [_press(page, "ArrowRight" if turn % 2 else "ArrowLeft") for _ in range(STEPS)]
        memory = peak_megabytes(servers[0].pid)
    for page in pages.values():
        page.close()
    cells = []
    for percentile in (50, 95):
        ours, floor = (statistics.quantiles(each, n=100)[percentile - 1] for each in times.values())
        cells.append(f"{ours:.0f} ms | {floor:.0f} ms | {ours / floor:.2f}")
    print(f"| {title} | {' | '.join(cells)} | {memory:.0f} MB |", flush=True)


def main() -> None:
    if not (chromium := shutil.which("chromium")):
        print("Skipped the sliders: they need chromium on the PATH.")
        return
    print(machine(), end="\n\n")
    print(
        "| model | median | bare Dash | ratio | 95th percentile | bare Dash | "
        "ratio | peak memory |\n|---|---|---|---|---|---|---|---|"
    )
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        browser = playwright.chromium.launch(executable_path=chromium, args=["--disable-background-networking"])
        for title, data in (("UAV", case("uav-power-drive")), ("1,000 components", vote_tree(1000))):
            measure(browser, f"What if, {title}", data, Path(folder))
            measure(browser, f"With the picture, {title}", data, Path(folder), "")


if __name__ == "__main__":
    serve_bare(*sys.argv[1:]) if sys.argv[1:] else main()
