// Sends what is typed into the Model page's cells, and its keys for Undo and Redo.
window.ugfbn ??= /** @type {Ugfbn} */ ({});

window.ugfbn.editor = (() => {
  /** @type {Uses<"actions" | "address" | "dom" | "exchange" | "markup" | "undo" | "unsent">} */
  const ugfbn = window.ugfbn;

  let isTyping = false;

  /** @type {Scripts.Editor["typing"]} */
  function typing(edit, place) {
    const text = edit.text ?? "";
    isTyping = true;
    ugfbn.unsent.keep("typing", `${text.length > 40 ? "text" : `“${text}”`} typed in ${place}`, edit);
  }

  // The stored typing goes only once its edit has been answered, so this waits behind that edit.
  function stoppedTyping() {
    if (!isTyping) return;
    isTyping = false;
    ugfbn.exchange.send(() => {
      if (!isTyping) ugfbn.unsent.forget("typing");
      return null;
    });
  }

  /**
   * The place that each cell had when typing in it began. A reply may move another row into the same element.
   * @type {WeakMap<Element, string>}
   */
  const typedAt = new WeakMap();

  /** @type {(field: ReturnType<Scripts.Dom["fieldOf"]>) => Messages.Edit} */
  function editOf(field) {
    const place = ugfbn.markup.typing.has(field) && field.closest("tr") && typedAt.get(field);
    const verb = /** @type {Messages.Edit["do"]} */ (field.dataset.do ?? "set");
    return { do: verb, at: JSON.parse(place || ugfbn.dom.data(field, "edit")), text: field.value };
  }

  document.addEventListener("input", (event) => {
    const field = ugfbn.dom.fieldOf(event);
    if (!field.dataset.edit) return;
    if (!ugfbn.markup.typing.has(field)) typedAt.set(field, field.dataset.edit);
    ugfbn.markup.typing.add(field);
    if (!field.matches("select")) typing(editOf(field), field.ariaLabel ?? "a cell");
  });
  document.addEventListener("focusout", (event) => {
    if (ugfbn.markup.typing.delete(ugfbn.dom.targetOf(event))) stoppedTyping();
  });

  document.addEventListener("change", (event) => {
    const field = ugfbn.dom.fieldOf(event);
    if (!field.dataset.edit) return;
    ugfbn.exchange.send(editOf(field));
    ugfbn.markup.typing.delete(field);
    stoppedTyping();
  });

  // By the second click of a double click, the button under the pointer may be that of the next row or of the parent.
  document.addEventListener(
    "click",
    (event) => {
      const button = ugfbn.dom.targetOf(event).closest(".editor [data-action=command]");
      if (!(button instanceof HTMLElement) || event.detail < 2) return;
      const edit = JSON.parse(ugfbn.dom.data(button, "argument"));
      if (edit.confirmed || ["delete", "up"].includes(edit.do) || ["delete", "disconnect"].includes(edit.at?.[0]))
        event.stopPropagation();
    },
    true,
  );

  /** @type {Scripts.Editor["junctionClicked"]} */
  function junctionClicked(network, junction) {
    const first = ugfbn.address.get("node") === network && ugfbn.address.get("junction");
    if (ugfbn.address.page() !== "model") return;
    if (first && first !== junction) ugfbn.exchange.send({ do: "draw", at: ["link", network, first, junction] });
    else ugfbn.actions.set({ node: network, junction: first ? null : junction });
  }

  document.addEventListener("keydown", (event) => {
    const key = (event.ctrlKey || event.metaKey) && event.key.toLowerCase();
    if ((key !== "z" && key !== "y") || ugfbn.address.page() !== "model") return;
    const target = ugfbn.dom.targetOf(event);
    if (ugfbn.markup.typing.has(target) || target.matches("#sheet input")) return;
    event.preventDefault();
    if (key === "y" || event.shiftKey) ugfbn.undo.redo();
    else ugfbn.undo.undo();
  });

  addEventListener("beforeunload", (event) => {
    if (isTyping || ugfbn.exchange.hasEdits()) event.preventDefault();
  });

  return { junctionClicked, typing, stoppedTyping };
})();
