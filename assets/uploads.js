// Sends the files that are chosen or dropped, compressed, and the corrections made in their preview.
window.ugfbn ??= /** @type {Ugfbn} */ ({});

window.ugfbn.uploads = (() => {
  /** @type {Uses<"dom" | "drafts" | "exchange" | "markup" | "tab" | "unsent">} */
  const ugfbn = window.ugfbn;

  /**
   * The latest upload, which its preview may send again with other options.
   * @type {Messages.Upload | null}
   */
  let pending = null;
  /** What its corrections are stored under. */
  let pendingName = "";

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
    begin({ do: "upload", files: chosen, options: {} });
  }

  /** @param {Messages.Upload} upload */
  function begin(upload) {
    [pending, pendingName] = [upload, `upload ${ugfbn.tab.newId()}`];
    sendPending(upload);
  }

  /** @param {Messages.Upload} upload */
  function sendPending(upload) {
    if (Object.keys(upload.options).length)
      ugfbn.unsent.keep(pendingName, `the corrected preview of ${upload.files[0].name}`, upload);
    ugfbn.exchange.send({ ...upload });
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
    sendPending(pending);
  });

  /** @type {Scripts.Uploads["accepted"]} */
  async function accepted(model) {
    await ugfbn.drafts.openUpload(model);
    ugfbn.unsent.forget(pendingName);
  }

  window.dash_clientside ??= /** @type {typeof dash_clientside} */ ({});
  dash_clientside.ugfbn = { ...dash_clientside.ugfbn, takeFiles };

  function confirm() {
    if (pending) ugfbn.exchange.send({ ...pending, confirmed: true });
  }

  return { confirm, accepted, resume: begin };
})();
