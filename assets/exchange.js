// Keeps one request in flight, and sends the newest address as soon as it returns. See exchange.py.
window.ugfbn = window.ugfbn || {};

ugfbn.exchange = (() => {
  const root = document.documentElement;
  const HOLD_COMPONENTS = ["page", "model", "node-controls"];
  let lastId = 0;
  let inFlight = null;
  let outdated = false;
  let shown = {};
  let search = "";
  let newUpload = null;
  let signal = null;
  let polling = null;
  let slow = null;
  let deadline = null;
  let sentAt = 0;
  let pickerValue = null;

  const setProps = (id, props) => dash_clientside.set_props(id, props);

  const keptFor = (page) => JSON.parse(sessionStorage.getItem(`ugfbn-kept-${page}`));

  function setStatus(state, text) {
    root.dataset.exchange = state;
    document.getElementById("status").textContent = text;
  }

  function send(extra = {}) {
    const upload = ugfbn.uploads.stored(ugfbn.address.get("model"));
    outdated = false;
    inFlight = {
      id: ++lastId,
      page: ugfbn.address.page(),
      query: ugfbn.address.query(),
      hasUpload: Boolean(upload),
      upload: extra.withUpload ? upload : null,
      newUpload,
      search,
      shown,
      signal,
      kept: keptFor(ugfbn.address.page()),
      held: ugfbn.address.isHeld(),
    };
    newUpload = signal = null;
    clearTimeout(polling);
    if (!["slow", "lost"].includes(root.dataset.exchange)) root.dataset.exchange = "busy";
    clearTimeout(slow);
    slow = null;
    // A poll changes nothing that the visitor asked for, so the results do not fade while it runs.
    if (root.dataset.exchange !== "lost" && !extra.isPoll) slow = setTimeout(() => setStatus("slow", "Working…"), 700);
    sentAt = performance.now();
    giveUpAfter(300000);
    setProps("request", { data: inFlight });
  }

  function ask() {
    if (!inFlight) return send();
    outdated = true;
    slow ??= setTimeout(() => setStatus("slow", "Working…"), 700);
  }

  function apply(reply) {
    if (reply.shown) shown = reply.shown;
    for (const [id, props] of Object.entries(reply.updates || {})) {
      if (id === "model") pickerValue = props.value;
      if (props.outline) ugfbn.outline.draw(id, props.outline);
      else if (props.figure || HOLD_COMPONENTS.includes(id)) setProps(id, props);
      else ugfbn.markup.update(id, props);
    }
    if (reply.updates?.page) {
      search = "";
      root.dataset.failed = false;
      ugfbn.actions.markPage();
    }
    if (reply.updates?.page || reply.updates?.["node-controls"]) ugfbn.controls.refresh();
    if (reply.title) document.title = reply.title;
    if (reply.model) ugfbn.address.nameModel(reply.model);
    if ("failed" in reply) root.dataset.failed = reply.failed;
  }

  function receive(text) {
    if (!text) return lastId ? undefined : send();
    const reply = JSON.parse(text);
    if (reply.id !== inFlight?.id) return;
    const request = inFlight;
    clearTimeout(slow);
    clearTimeout(deadline);
    if (reply.kept) sessionStorage.setItem(`ugfbn-kept-${request.page}`, JSON.stringify(reply.kept));
    apply(reply);
    if (reply.uploaded) ugfbn.uploads.accepted(reply.uploaded, request.newUpload);
    finish(request, reply);
  }

  function finish(request, reply) {
    // What fills a new page must not arrive before React has built it.
    if (reply.frame && document.querySelector("#page > *")?.dataset.frame !== reply.frame)
      return setTimeout(finish, 10, request, reply);
    inFlight = null;
    const more = outdated || reply.again || reply.needsUpload || request.newUpload;
    setStatus(more ? "busy" : "settled", "");
    if (reply.needsUpload) signal ??= request.signal;
    if (more) send({ withUpload: reply.needsUpload });
    else if (reply.poll) polling = setTimeout(() => send({ isPoll: true }), reply.poll);
  }

  function giveUpAfter(milliseconds) {
    clearTimeout(deadline);
    deadline = setTimeout(() => {
      clearTimeout(slow);
      setStatus("lost", "No answer from the server. Trying again…");
      newUpload ??= inFlight.newUpload;
      signal ??= inFlight.signal;
      send();
    }, milliseconds);
  }

  // Dash does not report a failed request. One that has ended, with no reply soon after, has failed.
  new PerformanceObserver((list) => {
    const isOurs = (entry) => entry.name.includes("_dash-update-component") && entry.startTime >= sentAt;
    if (inFlight && list.getEntries().some(isOurs)) giveUpAfter(2000);
  }).observe({ type: "resource" });

  function chooseModel(key) {
    if (!key || key === pickerValue) return;
    pickerValue = key;
    ugfbn.address.visit(ugfbn.address.page(), new URLSearchParams({ model: key }));
  }

  window.dash_clientside = window.dash_clientside || {};
  dash_clientside.ugfbn = { ...dash_clientside.ugfbn, receive, chooseModel };

  return {
    ask,
    keptFor,
    signal(name) {
      signal = name;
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
