// Keeps a click true to the page: no redrawing between press and release, and no acting on an older answer.
window.ugfbn ??= /** @type {Ugfbn} */ ({});

window.ugfbn.clicks = (() => {
  /** @type {Uses<"address" | "dom" | "exchange" | "markup">} */
  const ugfbn = window.ugfbn;

  const LONGEST_PRESS_MS = 3000;
  const PATIENCE_MS = 8000;
  // Plotly draws a moment after its figure has arrived.
  const STEP_MS = 100;

  /** @type {Promise<unknown>} */
  let press = Promise.resolve();
  let release = () => {};
  let clicks = 0;

  /** @type {(milliseconds: number) => Promise<undefined>} */
  const pause = (milliseconds) => new Promise((done) => setTimeout(done, milliseconds));

  // A press takes the focus from a box, whose answer could replace or move the button before the release.
  addEventListener(
    "pointerdown",
    ({ target, button }) => {
      if (button || !(target instanceof Element) || !target.closest("button, a, summary, [data-node]")) return;
      release();
      press = new Promise((done) => {
        release = () => void setTimeout(done);
        setTimeout(done, LONGEST_PRESS_MS);
      });
    },
    true,
  );
  for (const end of ["pointerup", "pointercancel"]) addEventListener(end, () => release(), true);

  /** @param {HTMLElement} button */
  function isCurrent(button) {
    const chart = button.dataset.action === "download" && JSON.parse(ugfbn.dom.data(button, "argument"));
    const isBusy = (chart ? ugfbn.dom.byId(chart) : button).closest("[aria-busy=true]");
    return ugfbn.exchange.isAnswered() && !isBusy && !hasFailed();
  }

  const hasFailed = () => document.documentElement.dataset.failed === "true";
  const place = () => `${ugfbn.address.page()}?${ugfbn.address.query()}`;

  /** @type {Scripts.Clicks["withCurrentAnswer"]} */
  async function withCurrentAnswer(button, act) {
    const name = button.dataset.ofAnswer;
    if (!name) return act(button);
    const mine = ++clicks;
    if (document.querySelector("#notice .about-click")) ugfbn.markup.update("notice", { children: null });
    if (isCurrent(button)) return act(button);
    const [asked, deadline] = [place(), Date.now() + PATIENCE_MS];
    /** @param {string} reason */
    function refuse(reason) {
      ugfbn.markup.notify(`“${button.textContent}” did nothing: ${reason}`);
      ugfbn.dom.one("#notice .alert").classList.add("about-click", "passing");
    }
    let wasReady = false;
    while (Date.now() < deadline) {
      await pause(STEP_MS);
      if (mine !== clicks) return;
      if (place() !== asked) return refuse("the settings changed before its answer came.");
      if (!ugfbn.exchange.isAnswered()) continue;
      if (hasFailed()) return refuse("these settings have no answer.");
      const [redrawn] = ugfbn.dom.all(`[data-of-answer="${CSS.escape(name)}"]`);
      if (!redrawn) return refuse("the answer for these settings does not offer it.");
      // A running job shows only its best so far, which nobody has chosen.
      const isReady = isCurrent(redrawn) && !document.querySelector("#job .job");
      if (isReady && wasReady) return act(redrawn);
      wasReady = isReady;
    }
    refuse("the answer for these settings was not ready. Press it again once that is shown.");
  }

  return { released: () => press, withCurrentAnswer };
})();
