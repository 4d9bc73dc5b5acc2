// Sends the Save dialog's forms and the Library page's buttons. See shell/library_writes.py.
window.ugfbn ??= /** @type {Ugfbn} */ ({});

window.ugfbn.library = (() => {
  /** @type {Uses<"address" | "draftStore" | "exchange" | "markup">} */
  const ugfbn = window.ugfbn;

  const CHOICE = "choice.";
  /**
   * By form or button. A request that is sent again after a lost reply carries the same name, so it is saved once.
   * @type {WeakMap<Element, string>}
   */
  const requestNames = new WeakMap();

  /** @type {Scripts.Library["send"]} */
  function send(command, source) {
    const name = requestNames.get(source) ?? crypto.getRandomValues(new Uint32Array(4)).join("-");
    requestNames.set(source, name);
    ugfbn.exchange.send({ do: "library", ...command, request: name + JSON.stringify(command) });
  }

  document.addEventListener("submit", (event) => {
    const form = /** @type {HTMLFormElement} */ (event.target);
    if (!form.dataset.library) return;
    event.preventDefault();
    const fields = [...new FormData(form, event.submitter)];
    // A join has a field for each clash, named by its key.
    const choices = Object.fromEntries(
      fields.flatMap(([name, value]) => (name.startsWith(CHOICE) ? [[name.slice(CHOICE.length), String(value)]] : [])),
    );
    send({ verb: form.dataset.library, ...Object.fromEntries(fields), choices }, form);
  });

  async function signOut() {
    const response = await fetch(`${ugfbn.address.prefix()}sign-out`, { method: "POST" }).catch(() => null);
    if (!response?.ok && response?.status !== 401)
      return ugfbn.markup.notify("The server did not answer, so you are still signed in.");
    await ugfbn.draftStore.written();
    // The next person at this browser must not find the last one's work. Drafts stay, locked to their author.
    sessionStorage.clear();
    location.assign(`${ugfbn.address.prefix()}sign-in`);
  }

  return { send, signOut };
})();
