// Keeps one request in flight, and sends the newest address as soon as it returns. See visit/messages.py.
window.ugfbn ??= /** @type {Ugfbn} */ ({});

window.ugfbn.exchange = (() => {
  /**
   * @type {Uses<"actions" | "address" | "clicks" | "controls" | "dom" | "draftList" | "drafts" | "draftStore"
   *   | "editor" | "markup" | "outline" | "scripts" | "tab" | "uploads">}
   */
  const ugfbn = window.ugfbn;

  /** @typedef {Omit<Messages.Request, "build" | "tab" | "owner" | "hidden">} Asked */

  const POLL_MS = 300;
  const SLOW_MS = 700;
  const RETRY_MS = 2000;
  const PATIENCE_MS = 120000;
  const root = document.documentElement;
  let running = false;
  let outdated = false;
  /** @type {Messages.Shown} */
  let shown = {};
  /** @type {string | undefined} */
  let shownPage;
  /** @type {Scripts.Draft | null} */
  let shownDraft = null;
  /**
   * The page and the query that the panels were last drawn for.
   * @type {string | null}
   */
  let answered = null;
  let search = "";
  /**
   * `draft` is what the page showed when the command was given.
   * @type {{ command: Scripts.Queued | null, page: string, draft: Scripts.Draft | null }[]}
   */
  let commands = [];
  let movedOn = false;
  /** @type {string[]} */
  let pending = [];
  /** @type {number | undefined} */
  let slow;
  /** @type {number | undefined} */
  let polling;
  /** @type {{ token: string, cancel: boolean } | null} */
  let task = null;

  /** The server answered with an error. `message` is its reason, if it gave one. */
  class Refusal extends Error {
    /**
     * @param {number} status
     * @param {string} [reason]
     */
    constructor(status, reason) {
      super(reason);
      this.status = status;
    }
  }

  /** @type {(milliseconds: number) => Promise<undefined>} */
  const pause = (milliseconds) => new Promise((done) => setTimeout(done, milliseconds));

  /** @param {"busy" | "slow" | "settled" | "lost"} state */
  function setStatus(state, text = "") {
    if (root.dataset.exchange !== state) root.dataset.exchange = state;
    const status = ugfbn.dom.byId("status");
    if (status.textContent !== text) status.textContent = text;
  }

  function stopSlowTimer() {
    clearTimeout(slow);
    slow = undefined;
  }

  /** @type {(request: Asked) => Promise<Messages.Reply>} */
  async function post(request) {
    const build = ugfbn.dom.meta("ugfbn-build");
    /** @type {Messages.Request} */
    const body = { ...request, build, tab: ugfbn.tab.id, owner: ugfbn.tab.owner(), hidden: document.hidden };
    const response = await fetch(`${ugfbn.address.prefix()}_exchange`, {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      body: JSON.stringify(body),
      signal: AbortSignal.timeout(PATIENCE_MS),
    });
    if (response.ok) {
      /** @type {Messages.Reply} */
      const reply = await response.json();
      if (!reply.reload) return reply;
      commands = [];
      return ugfbn.tab.reload(reply.reload, request.command);
    }
    const reason = (await response.json().catch(() => null))?.error;
    // Sending a file that is too large, or a request that is malformed, again would never help.
    if ([400, 413].includes(response.status)) {
      ugfbn.markup.notify(reason || "This is larger than the proxy in front of the server allows.");
      if (request.command) return { updates: {} };
    }
    throw new Refusal(response.status, reason);
  }

  /** @param {string[]} now */
  function markPending(now) {
    for (const id of pending) if (!now.includes(id)) document.getElementById(id)?.removeAttribute("aria-busy");
    for (const id of now) document.getElementById(id)?.setAttribute("aria-busy", "true");
    pending = now;
  }

  /** @type {(reply: Messages.Reply, request: Asked) => Promise<void>} */
  async function apply(reply, request) {
    if (reply.owner) ugfbn.tab.belongsTo(reply.owner);
    if (reply.shown) shown = reply.shown;
    if (reply.kept && request.page !== "model") ugfbn.tab.keep(request.page, reply.kept);
    // The visitor may have turned to another model since asking.
    const isCurrent = ugfbn.drafts.isInAddress() || !ugfbn.drafts.open();
    // A block that was clicked while an edit was on its way stays selected.
    const isReselected = new URLSearchParams(request.query).get("node") !== ugfbn.address.get("node");
    if (reply.settings && isReselected && isEdit(request.command)) delete reply.settings.node;
    ugfbn.drafts.take(reply, request.page);
    if (reply.settings && isCurrent) ugfbn.address.set(reply.settings);
    if (reply.settings?.model && !reply.model_saved) movedOn = true;
    const isAnotherPage = Boolean(reply.updates.page) && request.page !== shownPage;
    if (reply.updates.page) shownPage = request.page;
    if (isAnotherPage) ugfbn.draftList.chooseOfferAgain();
    if ((reply.edited || isAnotherPage) && document.querySelector("#notice .passing"))
      ugfbn.markup.update("notice", { children: null });
    if (reply.title) document.title = reply.title;
    for (const [id, update] of Object.entries(reply.updates)) {
      if ("outline" in update) ugfbn.outline.draw(id, update.outline);
      else if ("marks" in update) (await ugfbn.scripts.named("picture")).draw(id, update);
      else if ("sheet" in update) await (await ugfbn.scripts.named("sheet")).draw(update);
      else if ("figure" in update) dash_clientside.set_props(id, update);
      else if ("props" in update) dash_clientside.set_props(id, update.props);
      else ugfbn.markup.update(reply.inside && document.getElementById(reply.inside) ? reply.inside : id, update);
    }
    if (reply.updates.page) {
      search = "";
      root.dataset.failed = "false";
      ugfbn.actions.markPage();
    }
    if (reply.model && !reply.model.is_edit) await ugfbn.uploads.accepted(reply.model);
    if (reply.opens && isCurrent) open(reply.opens);
    if (typeof reply.failed === "boolean" && root.dataset.failed !== String(reply.failed))
      root.dataset.failed = String(reply.failed);
    if (reply.frame) await enter(reply.frame);
    if (reply.pending) markPending(reply.pending);
    ugfbn.controls.buildNew();
    if (reply.follow) followTask(reply.follow);
  }

  /** @param {string} model */
  function open(model) {
    const query = ugfbn.address.changed("", { model, tab: ugfbn.address.get("tab") });
    ugfbn.address.visit(ugfbn.address.page(), new URLSearchParams(query));
  }

  /** @param {Messages.Frame} frame */
  async function enter(frame) {
    document.title = frame.title;
    if (frame.model) ugfbn.drafts.nameModel(frame.model);
    ugfbn.draftList.refresh();
    // What fills a new page must not arrive before React has built it.
    while (document.querySelector("#page > *")?.getAttribute("data-frame") !== frame.token) await pause(10);
  }

  /**
   * An upload or a download that became a job is followed on the side, so that the page stays live.
   * @param {string} token
   */
  async function followTask(token) {
    if (task?.token === token) return;
    if (task) task.cancel = true;
    const mine = { token, cancel: false };
    task = mine;
    /** @type {Messages.Reply | undefined} */
    let reply;
    while (!reply || reply.follow) {
      await pause(reply ? POLL_MS : 100);
      /** @type {Asked} */
      const request = { page: "", query: "", shown, command: { do: "follow", ...mine } };
      reply = await post(request).catch(() => pause(RETRY_MS));
      if (reply && task === mine) await apply(reply, request);
    }
    if (task === mine) task = null;
  }

  /** @param {Scripts.Queued | null | undefined} command */
  const isEdit = (command) => Boolean(command && "at" in command && command.at);

  async function openAddress() {
    const needsDrafts = ugfbn.address.get("draft") || ugfbn.address.get("model")?.startsWith("upload-");
    if (needsDrafts && !ugfbn.draftStore.hasOwner()) {
      const { owner } = await post({ page: "", query: "", shown: {}, command: { do: "greet" } });
      if (owner) ugfbn.tab.belongsTo(owner);
    }
    await ugfbn.drafts.openAddress();
  }

  async function exchangeOnce() {
    // A command is answered by the page and the model it came from, even if the visitor has moved on since.
    if (!commands[0]?.draft || !ugfbn.draftStore.hasOwner()) await openAddress();
    const waiting = commands[0];
    const page = waiting?.page ?? ugfbn.address.page();
    const command = typeof waiting?.command === "function" ? waiting.command() : waiting?.command;
    // If it has to be sent again, it is not worked out again.
    if (waiting) waiting.command = command ?? null;
    const draft = ugfbn.drafts.open();
    const asked = `${page}?${ugfbn.drafts.query()}`;
    const tellsMovedOn = movedOn && !command;
    /** @type {Asked} */
    const request = {
      page,
      // On a phone the outline takes the picture's place, unless another view is chosen.
      query:
        (matchMedia("(max-width: 760px)").matches && page !== "model" ? "view=outline&" : "") + ugfbn.drafts.query(),
      has_upload: Boolean(draft),
      moved_on: tellsMovedOn,
      held: ugfbn.address.isHeld(),
      kept: ugfbn.tab.kept(page) || {},
      unsettled: page !== "model" && draft?.kept?.unsound ? draft.kept : {},
      command,
      search,
      shown,
    };
    let reply = await post(request);
    if (reply.needs_upload) reply = await post({ ...request, upload: draft?.file ?? undefined });
    await ugfbn.clicks.released();
    if (tellsMovedOn && !reply.unheard) movedOn = false;
    const steersTheJob = command?.do === "cancel" || command?.do === "again";
    const isUnheard = reply.unheard && !steersTheJob && (reply.poll || reply.again);
    if (waiting && !isUnheard) commands.shift();
    // Edits that are already waiting go first, and one check then serves them all.
    if (reply.then && !isEdit(commands[0]?.command)) commands.unshift({ command: reply.then, page, draft });
    // What was typed while the last model was still on screen must not stay in this one's cells.
    if (draft !== shownDraft) ugfbn.editor.finishTyping();
    if (!reply.unheard) shownDraft = draft;
    if (reply.shown) answered = null;
    await apply(reply, request);
    if (reply.shown && !reply.unheard) answered = asked;
    if (isUnheard && waiting) await pause(POLL_MS);
    // A reply that says nothing of the page must not end the polling for it.
    outdated ||= Boolean(reply.again || commands.length || page !== ugfbn.address.page() || (waiting && !reply.shown));
    outdated ||= Boolean(draft && !ugfbn.drafts.isInAddress());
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
        const refusal = error instanceof Refusal ? error : null;
        setStatus("lost", refusal?.message || "No answer from the server. Trying again…");
        if (refusal?.status === 401) offerSignIn();
        await pause(RETRY_MS);
      }
    }
    running = false;
    // A poll changes nothing that the visitor asked for, so the results do not fade while it runs.
    if (reply.poll) polling = setTimeout(run, POLL_MS);
  }

  // In another tab, so that this one keeps its draft and carries on by itself afterwards.
  function offerSignIn() {
    const link = {
      href: `${ugfbn.address.prefix()}sign-in`,
      target: "_blank",
      textContent: "Sign in again",
      className: "link-button",
    };
    ugfbn.dom.byId("status").append(" ", Object.assign(document.createElement("a"), link));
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

  window.dash_clientside ??= /** @type {typeof dash_clientside} */ ({});
  dash_clientside.ugfbn = { ...dash_clientside.ugfbn, start: () => void start() };

  return {
    ask,
    shownDraft: () => shownDraft,
    isAnswered: () => !commands.length && answered === `${ugfbn.address.page()}?${ugfbn.address.query()}`,
    hasEdits: () => commands.some(({ command }) => isEdit(command)),
    modelMovedOn() {
      movedOn = true;
      ask();
    },
    cancelTask() {
      if (task) task.cancel = true;
    },
    send(command, { onArrival = false } = {}) {
      commands.push({ command, page: ugfbn.address.page(), draft: onArrival ? null : ugfbn.drafts.open() });
      ask();
    },
    searchFor(text) {
      search = text;
      ask();
    },
  };
})();
