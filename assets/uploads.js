// An uploaded model stays in this browser tab, compressed, and goes to whichever worker asks for it.
window.ugfbn ??= /** @type {Ugfbn} */ ({});

window.ugfbn.uploads = (() => {
  /** @type {Uses<"address" | "dom" | "exchange" | "markup">} */
  const ugfbn = window.ugfbn;

  const STORE = "ugfbn-upload";
  /**
   * By the key of their model.
   * @type {Map<string | null, Messages.PackedFile>}
   */
  const files = new Map(JSON.parse(sessionStorage.getItem(STORE) || "[]"));
  /**
   * The latest upload, which its preview may send again with other options.
   * @type {Messages.Upload | null}
   */
  let pending = null;

  /** @param {string} dataUrl */
  function bytesOf(dataUrl) {
    const text = atob(dataUrl.split(",")[1] || "");
    const bytes = new Uint8Array(text.length);
    for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
    return bytes;
  }

  /** @param {Uint8Array<ArrayBuffer>} bytes */
  async function packed(bytes) {
    const blob = await new Response(new Blob([bytes]).stream().pipeThrough(new CompressionStream("gzip"))).blob();
    const reader = new FileReader();
    await new Promise((done) => {
      reader.onload = done;
      reader.readAsDataURL(blob);
    });
    return String(reader.result).split(",")[1];
  }

  /** @type {(button: UploadId, contents: string[], names: string[]) => Promise<void>} */
  async function send(button, contents, names) {
    const bytes = contents.map(bytesOf);
    if (bytes.reduce((total, each) => total + each.length, 0) > button.most)
      return ugfbn.markup.notify(`${names[0]} is larger than the limit of ${button.most / 2 ** 20} MB.`);
    const chosen = await Promise.all(bytes.map(async (each, at) => ({ name: names[at], content: await packed(each) })));
    if (button.upload !== "model") return ugfbn.exchange.send({ do: "press", button: button.upload, files: chosen });
    pending = { do: "upload", files: chosen, options: {} };
    ugfbn.exchange.send({ ...pending });
  }

  /** @type {(contents: (string[] | null)[], names: string[][]) => void} */
  function takeFiles(contents, names) {
    dash_clientside.callback_context.inputs_list[0].forEach(({ id }, at) => {
      if (!contents[at]) return;
      send(id, contents[at], names[at]);
      // So that the same file, chosen again, counts as new.
      dash_clientside.set_props(id, { contents: null });
    });
  }

  // A list in the preview sets one of the options for reading the pending file.
  document.addEventListener("change", (event) => {
    const field = ugfbn.dom.fieldOf(event);
    if (!field.dataset.option || !pending) return;
    const [option, key] = JSON.parse(field.dataset.option);
    const { options } = pending;
    const before = typeof options[option] === "object" ? options[option] : {};
    options[option] = key === undefined ? field.value : { ...before, [key]: field.value };
    if (option === "columns" && typeof options.units === "object") delete options.units[key];
    ugfbn.exchange.send({ ...pending });
  });

  /** @type {Scripts.Uploads["hold"]} */
  function hold(key, file) {
    files.set(key, file);
    try {
      sessionStorage.setItem(STORE, JSON.stringify([[key, file]]));
    } catch {
      ugfbn.markup.notify(`${file.name} is too large for the browser to keep. After a reload, upload it again.`);
    }
  }

  /** @type {Scripts.Uploads["accepted"]} */
  function accepted({ key, file, is_edit }) {
    hold(key, file);
    if (is_edit) return ugfbn.address.replaceModel(key);
    // The file that a link was waiting for keeps the link's scenario.
    if (ugfbn.address.get("model") === key) ugfbn.exchange.ask();
    else ugfbn.address.visit(ugfbn.address.page(), new URLSearchParams({ model: key }));
  }

  window.dash_clientside ??= /** @type {typeof dash_clientside} */ ({});
  dash_clientside.ugfbn = { ...dash_clientside.ugfbn, takeFiles };

  function confirm() {
    if (pending) ugfbn.exchange.send({ ...pending, confirmed: true });
  }

  return { confirm, hold, accepted, stored: (key) => files.get(key) };
})();
