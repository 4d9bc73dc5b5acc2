// Sends the Save dialog's forms and the Library page's buttons. See shell/library_writes.py.
window.ugfbn = window.ugfbn || {};

ugfbn.library = (() => {
  // A request that is sent again after a lost reply carries the same name, so it is saved once.
  const newName = () => crypto.getRandomValues(new Uint32Array(4)).join("-");
  const send = (command, source) => ugfbn.exchange.send({ do: "library", ...command, request: (source.requestName ??= newName()) + JSON.stringify(command) });

  document.addEventListener("submit", (event) => {
    if (!event.target.dataset.library) return;
    event.preventDefault();
    send({ verb: event.target.dataset.library, ...Object.fromEntries(new FormData(event.target)) }, event.target);
  });

  async function signOut() {
    const response = await fetch(`${ugfbn.address.prefix()}sign-out`, { method: "POST" }).catch(() => null);
    if (!response?.ok && response?.status !== 401) return ugfbn.markup.notify("The server did not answer, so you are still signed in.");
    await ugfbn.drafts.written();
    // The next person at this browser must not find the last one's work. Drafts stay, locked to their author.
    sessionStorage.clear();
    location.assign(`${ugfbn.address.prefix()}sign-in`);
  }

  return { send, signOut };
})();
