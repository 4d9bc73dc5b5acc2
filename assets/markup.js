// Builds plain HTML from the JSON of dash.html components. Through React, each costs about a millisecond,
// which a slider cannot spare and a table of 200 rows even less. Text only ever goes in as text.
window.ugfbn ??= /** @type {Ugfbn} */ ({});

window.ugfbn.markup = (() => {
  /** @type {Uses<"address" | "dom">} */
  const ugfbn = window.ugfbn;

  /** @type {WeakMap<Element, string>} */
  const lastDrawn = new WeakMap();
  /** @type {Scripts.Markup["typing"]} */
  const typing = new WeakSet();

  /** @type {(element: HTMLElement, props: object) => void} */
  function setProps(element, props) {
    for (const [name, value] of Object.entries(props)) {
      if (name === "children") element.replaceChildren(...build(/** @type {Messages.Content} */ (value)));
      else if (name === "style") Object.assign(element.style, value);
      else if (name === "value" && element instanceof HTMLTextAreaElement) element.value = String(value ?? "");
      else if (["key", "morph"].includes(name) || value === null || value === false) continue;
      else element.setAttribute(name === "className" ? "class" : name, value === true ? "" : String(value));
    }
  }

  /** @type {(content: Messages.Content) => (string | HTMLElement)[]} */
  function build(content) {
    if (content === null || content === undefined) return [];
    if (Array.isArray(content)) return content.flatMap(build);
    if (typeof content !== "object") return [String(content)];
    const element = document.createElement(content.type);
    setProps(element, content.props);
    // Only the browser knows the whole address that it reaches the server by.
    if (element instanceof HTMLAnchorElement && element.dataset.address) {
      element.href = ugfbn.address.link(element.dataset.address);
      element.textContent ||= element.href;
    }
    return [element];
  }

  /**
   * @param {Element} element
   * @returns {element is HTMLInputElement | HTMLSelectElement | HTMLTextAreaElement}
   */
  const hasValue = (element) => element.matches("input, select, textarea");

  /**
   * Changes a grid in place, so that the cell being typed in keeps its focus and its text.
   * @type {(parent: Element, wanted: (string | Node)[]) => void}
   */
  function morph(parent, wanted) {
    for (const [at, node] of wanted.entries()) {
      const old = parent.childNodes[at];
      if (!old) parent.append(node);
      else if (node instanceof Element && old instanceof Element && old.nodeName === node.nodeName)
        morphElement(old, node);
      else old.replaceWith(node);
    }
    while (parent.childNodes.length > wanted.length) parent.lastChild?.remove();
  }

  /** @type {(old: Element, wanted: Element) => void} */
  function morphElement(old, wanted) {
    // Read first, since a list's value changes as its options are moved out of it.
    const wantedValue = hasValue(wanted) ? wanted.value : "";
    for (const { name } of [...old.attributes]) if (!wanted.hasAttribute(name)) old.removeAttribute(name);
    for (const { name, value } of wanted.attributes)
      if (old.getAttribute(name) !== value) old.setAttribute(name, value);
    morph(old, [...wanted.childNodes]);
    if (hasValue(old) && !typing.has(old) && old.value !== wantedValue) old.value = wantedValue;
  }

  /**
   * Unchanged content is left alone, so that it keeps the focus and stays under the pointer.
   * @type {Scripts.Markup["update"]}
   */
  function update(id, props) {
    const element = document.getElementById(id);
    if (!element) return;
    if (props.morph) return morph(element, build(props.children));
    const version = JSON.stringify(props);
    if (lastDrawn.get(element) === version) return;
    lastDrawn.set(element, version);
    const focused = ugfbn.dom.focusedIn(element)?.dataset.setting;
    setProps(element, props);
    if (focused) ugfbn.dom.all(`[data-setting="${CSS.escape(focused)}"]`, element)[0]?.focus();
  }

  /** @type {Scripts.Markup["part"]} */
  const part = (type, props, children) => ({ type, props: { ...props, children } });
  /** @type {Scripts.Markup["button"]} */
  const button = (text, action, argument = null) =>
    part("button", { className: "button", "data-action": action, "data-argument": JSON.stringify(argument) }, text);
  /** @type {Scripts.Markup["notify"]} */
  const notify = (message, ...ways) =>
    update("notice", {
      children: part("div", { className: "alert" }, [part("p", {}, message), ...ways, button("Close", "closeNotice")]),
    });

  return { update, forget: (element) => lastDrawn.delete(element), typing, part, button, notify };
})();
