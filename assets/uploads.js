// An uploaded model stays in this browser tab, compressed, and goes to whichever worker asks for it.
window.ugfbn = window.ugfbn || {};

ugfbn.uploads = (() => {
  const STORE = "ugfbn-upload";
  const files = new Map(JSON.parse(sessionStorage.getItem(STORE) || "[]"));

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
    pick(false, async ([file]) => {
      if (file.size > mostBytes) return notify(`${file.name} is larger than the limit of ${mostBytes / 2 ** 20} MB.`);
      const packed = await new Response(file.stream().pipeThrough(new CompressionStream("gzip"))).blob();
      ugfbn.exchange.upload({ name: file.name, content: await base64(packed) });
    });
  }

  // Small files for the page itself. One byte past the limit is enough for the server to refuse one.
  function sendFiles(mostBytes) {
    pick(true, async (picked) => {
      const read = async (file) => ({ name: file.name, content: await base64(file.slice(0, mostBytes + 1)) });
      ugfbn.exchange.signal({ files: await Promise.all(picked.map(read)) });
    });
  }

  function accepted(key, file) {
    files.set(key, file);
    try {
      sessionStorage.setItem(STORE, JSON.stringify([[key, file]]));
    } catch {
      notify(`${file.name} is too large for the browser to keep. After a reload, upload it again.`);
    }
    // The file that a link was waiting for keeps the link's scenario.
    if (ugfbn.address.get("model") !== key) ugfbn.address.visit(ugfbn.address.page(), new URLSearchParams({ model: key }));
  }

  return { choose, sendFiles, accepted, stored: (key) => files.get(key) };
})();
