// An uploaded model stays in this browser tab, compressed, and goes to whichever worker asks for it.
window.ugfbn = window.ugfbn || {};

ugfbn.uploads = (() => {
  const STORE = "ugfbn-upload";
  const files = new Map(JSON.parse(sessionStorage.getItem(STORE) || "[]"));

  function notify(message) {
    const part = (type, props) => ({ namespace: "dash_html_components", type, props });
    const close = part("Button", { children: "Close", className: "button", "data-action": "closeNotice", "data-argument": "null" });
    const children = part("Div", { className: "alert", children: [part("P", { children: message }), close] });
    dash_clientside.set_props("notice", { children });
  }

  async function read(file, mostBytes) {
    if (file.size > mostBytes) return notify(`${file.name} is larger than the limit of ${mostBytes / 2 ** 20} MB.`);
    const packed = await new Response(file.stream().pipeThrough(new CompressionStream("gzip"))).blob();
    const reader = new FileReader();
    reader.onload = () => ugfbn.exchange.upload({ name: file.name, content: reader.result.split(",")[1] });
    reader.readAsDataURL(packed);
  }

  function choose(mostBytes) {
    const input = document.createElement("input");
    input.type = "file";
    input.onchange = () => {
      const file = input.files[0];
      if (file) read(file, mostBytes).catch(() => notify(`The browser could not read ${file.name}.`));
    };
    input.click();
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

  return { choose, accepted, stored: (key) => files.get(key) };
})();
