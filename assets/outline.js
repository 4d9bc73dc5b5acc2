// Draws the outline and the tree from outline.py's data. Users' names only ever go in as text.
window.ugfbn = window.ugfbn || {};

ugfbn.outline = (() => {
  function element(tag, className, ...children) {
    const made = document.createElement(tag);
    made.className = className;
    made.append(...children.filter(Boolean));
    return made;
  }

  function selects(button, name) {
    button.type = "button";
    button.dataset.action = "set";
    button.dataset.argument = JSON.stringify({ node: name });
    button.dataset.node = name;
    return button;
  }

  function item(branch) {
    const isOpen = Boolean(branch.inputs?.length);
    const state = isOpen ? "open" : branch.opens ? "closed" : "leaf";
    const box = element(
      "button",
      `node ${state} ${branch.step === undefined ? "" : `step-${branch.step}`} ${branch.lit ? "lit" : ""}`,
      element("span", "node-label", branch.label),
      branch.detail && element("span", "node-detail", branch.detail),
      branch.chance && element("span", "node-chance", branch.chance),
    );
    box.title = [branch.label, branch.detail, branch.chance].filter(Boolean).join(" · ");
    box.setAttribute("aria-current", branch.selected);
    const more = branch.hidden > 0 && element("li", "", element("span", "node more", `${branch.hidden.toLocaleString("en")} more`));
    return element("li", "", selects(box, branch.name), isOpen && element("ul", "", ...branch.inputs.map(item), more));
  }

  function reveal(container, node) {
    const [frame, box] = [container.getBoundingClientRect(), node.getBoundingClientRect()];
    if (box.top < frame.top || box.bottom > frame.bottom - 2 * box.height)
      container.scrollTop += box.top - frame.top - frame.height / 3;
    if (box.right > frame.right) container.scrollLeft += box.right - frame.right + 8;
  }

  function draw(id, outline) {
    const container = document.getElementById(id);
    if (container.classList.contains("diagram") && matchMedia("(max-width: 760px)").matches) container.classList.add("stacked");
    const focused = container.contains(document.activeElement) && document.activeElement.dataset.node;
    const selectedBefore = container.querySelector("[aria-current=true]")?.dataset.node;
    const above = outline.roots[0]?.above;
    ugfbn.markup.forget(container);
    container.replaceChildren(
      ...[
        above && selects(element("button", "link-button", "↑ Up one level"), above),
        element("ul", "", ...outline.roots.map(item)),
        outline.note && element("p", "note", outline.note),
      ].filter(Boolean),
    );
    const nodes = [...container.querySelectorAll(".node")];
    if (focused) nodes.find((node) => node.dataset.node === focused)?.focus({ preventScroll: true });
    const selected = container.querySelector("[aria-current=true]");
    if (selected && selected.dataset.node !== selectedBefore) reveal(container, selected);
  }

  return { draw };
})();
