// An uploaded model stays in this browser tab, compressed, and goes to whichever worker asks for it.
window.ugfbn = window.ugfbn || {};

ugfbn.uploads = (() => {
  const STORE = "ugfbn-upload";
  const files = new Map(JSON.parse(sessionStorage.getItem(STORE) || "[]"));
  let pending = null;
  let warned = false;

  function notify(message) {
    const part = (type, props) => ({ type, props });
    const close = part("Button", { children: "Close", className: "button", "data-action": "closeNotice", "data-argument": "null" });
    const children = part("Div", { className: "alert", children: [part("P", { children: message }), close] });
    ugfbn.markup.update("notice", { children });
  }

  const base64 = (blob) =>
    new Promise((done, fail) => {
      const reader = new FileReader();
      [reader.onload, reader.onerror] = [() => done(reader.result.split(",")[1] || ""), fail];
      reader.readAsDataURL(blob);
    });

  function pick(multiple, use) {
    const input = Object.assign(document.createElement("input"), { type: "file", multiple });
    input.onchange = () => input.files.length && use([...input.files]).catch(() => notify("The browser could not read the file."));
    input.click();
  }

  function choose(mostBytes) {
    pick(true, async (picked) => {
      if (picked.reduce((total, file) => total + file.size, 0) > mostBytes)
        return notify(`${picked[0].name} is larger than the limit of ${mostBytes / 2 ** 20} MB.`);
      const gzip = (file) => new Response(file.stream().pipeThrough(new CompressionStream("gzip"))).blob();
      const [first, ...more] = await Promise.all(picked.map(async (file) => ({ name: file.name, content: await base64(await gzip(file)) })));
      pending = { ...first, more, options: { columns: {}, units: {} } };
      ugfbn.exchange.upload({ ...pending });
    });
  }

  // A list in the preview sets one of the options for reading the pending file.
  document.addEventListener("change", ({ target }) => {
    if (!target.dataset.option) return;
    const [option, heading] = JSON.parse(target.dataset.option);
    if (heading === undefined) pending.options[option] = target.value;
    else pending.options[option][heading] = target.value;
    if (option === "columns") delete pending.options.units[heading];
    ugfbn.exchange.upload({ ...pending });
  });

  function warnOfDraft(isAhead) {
    if (isAhead) notify("Your latest edits on the Model page still have problems. This page shows the last model that had none.");
    else if (warned) ugfbn.markup.update("notice", { children: null });
    warned = isAhead;
  }

  // Small files for the page itself. One byte past the limit is enough for the server to refuse one.
  function sendFiles(mostBytes) {
    pick(true, async (picked) => {
      const read = async (file) => ({ name: file.name, content: await base64(file.slice(0, mostBytes + 1)) });
      ugfbn.exchange.signal({ files: await Promise.all(picked.map(read)) });
    });
  }

  function accepted(key, file, isEdit) {
    files.set(key, file);
    try {
      sessionStorage.setItem(STORE, JSON.stringify([[key, file]]));
    } catch {
      notify(`${file.name} is too large for the browser to keep. After a reload, upload it again.`);
    }
    if (isEdit) return ugfbn.address.replaceModel(key);
    // The file that a link was waiting for keeps the link's scenario.
    if (ugfbn.address.get("model") !== key) ugfbn.address.visit(ugfbn.address.page(), new URLSearchParams({ model: key }));
  }

  return { choose, confirm: () => ugfbn.exchange.upload({ ...pending, confirmed: true }), notify, warnOfDraft, sendFiles, accepted, stored: (key) => files.get(key) };
})();
