// Keeps one request in flight, and sends the newest address as soon as it returns. See exchange.py.
window.ugfbn = window.ugfbn || {};

ugfbn.exchange = (() => {
  const root = document.documentElement;
  const HOLD_COMPONENTS = ["page", "model", "node-controls"];
  const [SLOW_MS, RETRY_MS, PATIENCE_MS] = [700, 2000, 300000];
  let running = false;
  let outdated = false;
  let shown = {};
  let search = "";
  let signals = [];
  let newUpload = null;
  let pickerValue = null;
  let slow = null;
  let polling = null;

  const pause = (milliseconds) => new Promise((done) => setTimeout(done, milliseconds));
  const unstored = {};
  const keptFor = (page) => unstored[page] || JSON.parse(sessionStorage.getItem(`ugfbn-kept-${page}`));

  function keep(page, kept) {
    try {
      sessionStorage.setItem(`ugfbn-kept-${page}`, JSON.stringify(kept));
      delete unstored[page];
    } catch {
      unstored[page] = kept;
      ugfbn.uploads.notify("This is too large for the browser to keep through a reload. Download it to keep it.");
    }
  }

  function setStatus(state, text = "") {
    root.dataset.exchange = state;
    document.getElementById("status").textContent = text;
  }

  function stopSlowTimer() {
    clearTimeout(slow);
    slow = null;
  }

  async function post(request) {
    const response = await fetch(`${ugfbn.address.prefix()}_exchange`, {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      body: JSON.stringify(request),
      signal: AbortSignal.timeout(PATIENCE_MS),
    });
    if (response.ok) return response.json();
    const reason = (await response.json().catch(() => null))?.error;
    // Sending a file that is too large again would never help.
    if (response.status === 413) {
      ugfbn.uploads.notify(reason || "This is larger than the proxy in front of the server allows.");
      if (request.newUpload || request.signal) return {};
    }
    throw Object.assign(new Error(), { status: response.status, reason });
  }

  async function apply(reply) {
    if (reply.shown) shown = reply.shown;
    for (const [id, props] of Object.entries(reply.updates || {})) {
      if (id === "model") pickerValue = props.value;
      if (props.outline) ugfbn.outline.draw(id, props.outline);
      else if (props.figure || HOLD_COMPONENTS.includes(id)) dash_clientside.set_props(id, props);
      else ugfbn.markup.update(document.getElementById(reply.inside) ? reply.inside : id, props);
    }
    if (reply.updates?.page) {
      search = "";
      root.dataset.failed = false;
      ugfbn.actions.markPage();
    }
    if (reply.frame) ugfbn.uploads.warnOfDraft(ugfbn.address.page() !== "model" && ugfbn.editor.isAhead());
    if (reply.settings) ugfbn.actions.set(reply.settings);
    if (reply.title) document.title = reply.title;
    if (reply.model) ugfbn.address.nameModel(reply.model);
    if ("failed" in reply) root.dataset.failed = reply.failed;
    // What fills a new page must not arrive before React has built it.
    while (reply.frame && document.querySelector("#page > *")?.dataset.frame !== reply.frame) await pause(10);
    if (reply.updates?.page || reply.updates?.["node-controls"]) ugfbn.controls.refresh();
  }

  async function exchangeOnce() {
    // A signal is answered by the page it came from, even if the visitor has moved on since.
    const waiting = newUpload ? null : signals[0];
    const page = waiting?.page ?? ugfbn.address.page();
    if (typeof waiting?.signal === "function") waiting.signal = waiting.signal();
    const upload = ugfbn.uploads.stored(ugfbn.address.get("model"));
    const request = {
      page,
      query: ugfbn.address.query(),
      hasUpload: Boolean(upload),
      held: ugfbn.address.isHeld(),
      kept: keptFor(page),
      signal: waiting?.signal,
      newUpload,
      search,
      shown,
    };
    let reply = await post(request);
    if (reply.needsUpload) reply = await post({ ...request, upload });
    if (waiting) signals.shift();
    if (newUpload === request.newUpload) newUpload = null;
    if (reply.kept && page === "model") ugfbn.editor.record(request.kept, reply.kept);
    if (reply.kept) keep(page, reply.kept);
    if (reply.download) ugfbn.downloads.fromServer(reply.download);
    await apply(reply);
    if (reply.uploaded) ugfbn.uploads.accepted(reply.uploaded, reply.file, Boolean(waiting));
    outdated ||= Boolean(reply.again || request.newUpload || signals.length || page !== ugfbn.address.page());
    return reply;
  }

  async function run() {
    running = true;
    clearTimeout(polling);
    let reply = null;
    if (root.dataset.exchange !== "slow") root.dataset.exchange = "busy";
    while (!reply || outdated) {
      if (outdated && root.dataset.exchange !== "lost") startSlowTimer();
      outdated = false;
      try {
        reply = await exchangeOnce();
        stopSlowTimer();
        setStatus(outdated ? "busy" : "settled");
      } catch (error) {
        reply = null;
        stopSlowTimer();
        setStatus("lost", error.reason || "No answer from the server. Trying again…");
        if (error.status === 401) offerSignIn();
        await pause(RETRY_MS);
      }
    }
    running = false;
    // A poll changes nothing that the visitor asked for, so the results do not fade while it runs.
    if (reply.poll) polling = setTimeout(run, reply.poll);
  }

  // In another tab, so that this one keeps its draft and carries on by itself afterwards.
  function offerSignIn() {
    const link = { href: `${ugfbn.address.prefix()}sign-in`, target: "_blank", textContent: "Sign in again", className: "link-button" };
    document.getElementById("status").append(" ", Object.assign(document.createElement("a"), link));
  }

  function startSlowTimer() {
    slow ??= setTimeout(() => setStatus("slow", "Working…"), SLOW_MS);
  }

  function ask() {
    outdated = true;
    if (!running) run();
    else if (root.dataset.exchange !== "lost") startSlowTimer();
  }

  async function start() {
    while (!document.getElementById("status")) await pause(10);
    ask();
  }

  function chooseModel(key) {
    if (!key || key === pickerValue) return;
    pickerValue = key;
    ugfbn.address.visit(ugfbn.address.page(), new URLSearchParams({ model: key }));
  }

  window.dash_clientside = window.dash_clientside || {};
  dash_clientside.ugfbn = { ...dash_clientside.ugfbn, start: () => void start(), chooseModel };

  return {
    ask,
    keptFor,
    keep,
    hasSignals: () => signals.length > 0,
    signal(signal) {
      signals.push({ signal, page: ugfbn.address.page() });
      ask();
    },
    searchFor(text) {
      search = text;
      ask();
    },
    upload(file) {
      newUpload = file;
      ask();
    },
  };
})();
