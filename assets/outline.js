// Draws the outline and the tree from outline.py's data. Users' names only ever go in as text.
window.ugfbn ??= /** @type {Ugfbn} */ ({});

window.ugfbn.outline = (() => {
  /** @type {Uses<"dom" | "markup">} */
  const ugfbn = window.ugfbn;

  /** @typedef {HTMLElement | string | false | null | undefined} Child */

  /** @param {Child[]} children */
  const present = (children) => /** @type {(HTMLElement | string)[]} */ (children.filter(Boolean));

  /** @type {(tag: string, className: string, ...children: Child[]) => HTMLElement} */
  function element(tag, className, ...children) {
    const made = document.createElement(tag);
    made.className = className;
    made.append(...present(children));
    return made;
  }

  /** @type {(button: HTMLElement, name: string) => HTMLElement} */
  function selects(button, name) {
    button.setAttribute("type", "button");
    button.dataset.action = "set";
    button.dataset.argument = JSON.stringify({ node: name });
    button.dataset.node = name;
    return button;
  }

  /** @type {(branch: Messages.Branch) => HTMLElement} */
  function item(branch) {
    const { inputs = [], hidden = 0 } = branch;
    const isOpen = inputs.length > 0;
    const state = isOpen ? "open" : branch.opens ? "closed" : "leaf";
    const box = element(
      "button",
      `node ${state} ${branch.step === undefined ? "" : `step-${branch.step}`} ${branch.lit ? "lit" : ""}`,
      element("span", "node-label", branch.label),
      branch.detail && element("span", "node-detail", branch.detail),
      branch.chance && element("span", "node-chance", branch.chance),
    );
    box.title = [branch.label, branch.detail, branch.chance].filter(Boolean).join(" · ");
    box.setAttribute("aria-current", String(branch.selected));
    const more = hidden > 0 && element("li", "", element("span", "node more", `${hidden.toLocaleString("en")} more`));
    return element("li", "", selects(box, branch.name), isOpen && element("ul", "", ...inputs.map(item), more));
  }

  /** @type {(container: HTMLElement, node: HTMLElement) => void} */
  function reveal(container, node) {
    const frame = container.getBoundingClientRect();
    const box = node.getBoundingClientRect();
    if (box.top < frame.top || box.bottom > frame.bottom - 2 * box.height)
      container.scrollTop += box.top - frame.top - frame.height / 3;
    if (box.right > frame.right) container.scrollLeft += box.right - frame.right + 8;
  }

  /** @type {(container: HTMLElement) => HTMLElement | null} */
  const selectedIn = (container) => container.querySelector("[aria-current=true]");

  /** @type {Scripts.Outline["draw"]} */
  function draw(id, outline) {
    const container = ugfbn.dom.byId(id);
    if (container.classList.contains("diagram") && matchMedia("(max-width: 760px)").matches)
      container.classList.add("stacked");
    const focused = ugfbn.dom.focusedIn(container)?.dataset.node;
    const selectedBefore = selectedIn(container)?.dataset.node;
    const above = outline.roots[0]?.above;
    ugfbn.markup.forget(container);
    container.replaceChildren(
      ...present([
        above && selects(element("button", "link-button", "↑ Up one level"), above),
        element("ul", "", ...outline.roots.map(item)),
        outline.note && element("p", "note", outline.note),
      ]),
    );
    const nodes = ugfbn.dom.all(".node", container);
    if (focused) nodes.find((node) => node.dataset.node === focused)?.focus({ preventScroll: true });
    const selected = selectedIn(container);
    if (selected && selected.dataset.node !== selectedBefore) reveal(container, selected);
  }

  return { draw };
})();
