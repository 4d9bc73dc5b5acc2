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
  const keptFor = (page) => JSON.parse(sessionStorage.getItem(`ugfbn-kept-${page}`));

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
    if (!response.ok) throw new Error(`status ${response.status}`);
    return response.json();
  }

  async function apply(reply) {
    if (reply.shown) shown = reply.shown;
    for (const [id, props] of Object.entries(reply.updates || {})) {
      if (id === "model") pickerValue = props.value;
      if (props.outline) ugfbn.outline.draw(id, props.outline);
      else if (props.figure || HOLD_COMPONENTS.includes(id)) dash_clientside.set_props(id, props);
      else ugfbn.markup.update(id, props);
    }
    if (reply.updates?.page) {
      search = "";
      root.dataset.failed = false;
      ugfbn.actions.markPage();
    }
    if (reply.title) document.title = reply.title;
    if (reply.model) ugfbn.address.nameModel(reply.model);
    if ("failed" in reply) root.dataset.failed = reply.failed;
    // What fills a new page must not arrive before React has built it.
    while (reply.frame && document.querySelector("#page > *")?.dataset.frame !== reply.frame) await pause(10);
    if (reply.updates?.page || reply.updates?.["node-controls"]) ugfbn.controls.refresh();
  }

  async function exchangeOnce() {
    const page = ugfbn.address.page();
    const upload = ugfbn.uploads.stored(ugfbn.address.get("model"));
    const request = {
      page,
      query: ugfbn.address.query(),
      hasUpload: Boolean(upload),
      held: ugfbn.address.isHeld(),
      kept: keptFor(page),
      signal: newUpload ? null : signals[0],
      newUpload,
      search,
      shown,
    };
    let reply = await post(request);
    if (reply.needsUpload) reply = await post({ ...request, upload });
    if (request.signal) signals.shift();
    if (newUpload === request.newUpload) newUpload = null;
    if (reply.kept) sessionStorage.setItem(`ugfbn-kept-${page}`, JSON.stringify(reply.kept));
    await apply(reply);
    if (reply.uploaded) ugfbn.uploads.accepted(reply.uploaded, request.newUpload);
    outdated ||= Boolean(reply.again || request.newUpload || signals.length);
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
      } catch {
        reply = null;
        stopSlowTimer();
        setStatus("lost", "No answer from the server. Trying again…");
        await pause(RETRY_MS);
      }
    }
    running = false;
    // A poll changes nothing that the visitor asked for, so the results do not fade while it runs.
    if (reply.poll) polling = setTimeout(run, reply.poll);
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
    signal(signal) {
      signals.push(signal);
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
