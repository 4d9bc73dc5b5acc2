// Builds plain HTML from the JSON of dash.html components. Through React, each costs about a millisecond,
// which a slider cannot spare and a table of 200 rows even less. Text only ever goes in as text.
window.ugfbn = window.ugfbn || {};

ugfbn.markup = (() => {
  const lastDrawn = new WeakMap();
  // Cells that hold typing which has not been sent yet.
  const typing = new WeakSet();

  function setProps(element, props) {
    for (const [name, value] of Object.entries(props)) {
      if (name === "children") element.replaceChildren(...build(value));
      else if (name === "style") Object.assign(element.style, value);
      else if (name === "value" && element.tagName === "TEXTAREA") element.value = value;
      else if (["key", "morph"].includes(name) || value === null || value === false) continue;
      else element.setAttribute(name === "className" ? "class" : name, value === true ? "" : value);
    }
  }

  function build(content) {
    if (content === null || content === undefined) return [];
    if (Array.isArray(content)) return content.flatMap(build);
    if (typeof content !== "object") return [String(content)];
    const element = document.createElement(content.type);
    setProps(element, content.props);
    // Only the browser knows the whole address that it reaches the server by.
    if (element.dataset.address) {
      element.href = ugfbn.address.link(element.dataset.address);
      element.textContent ||= element.href;
    }
    return [element];
  }

  // Changes a grid in place, so that the cell being typed in keeps its focus and its text.
  function morph(parent, wanted) {
    wanted.forEach((node, at) => {
      const old = parent.childNodes[at];
      if (!old) return parent.append(node);
      if (typeof node === "string" || node.nodeType === Node.TEXT_NODE || old.nodeName !== node.nodeName) return old.replaceWith(node);
      const value = node.value;
      for (const { name } of [...old.attributes]) if (!node.hasAttribute(name)) old.removeAttribute(name);
      for (const { name, value } of node.attributes) if (old.getAttribute(name) !== value) old.setAttribute(name, value);
      morph(old, [...node.childNodes]);
      if (old.matches("input, select, textarea") && !typing.has(old) && old.value !== value) old.value = value;
    });
    while (parent.childNodes.length > wanted.length) parent.lastChild.remove();
  }

  // Unchanged content is left alone, so that it keeps the focus and stays under the pointer.
  function update(id, props) {
    const element = document.getElementById(id);
    if (props.morph) return element && morph(element, build(props.children));
    const version = JSON.stringify(props);
    if (!element || lastDrawn.get(element) === version) return;
    lastDrawn.set(element, version);
    const focused = element.contains(document.activeElement) && document.activeElement.dataset.setting;
    setProps(element, props);
    if (focused) element.querySelector(`[data-setting="${CSS.escape(focused)}"]`)?.focus();
  }

  const part = (type, props, children) => ({ type, props: { ...props, children } });
  const button = (text, action, argument = null) =>
    part("button", { className: "button", "data-action": action, "data-argument": JSON.stringify(argument) }, text);
  const notify = (message) => update("notice", { children: part("div", { className: "alert" }, [part("p", {}, message), button("Close", "closeNotice")]) });

  return { update, forget: (element) => lastDrawn.delete(element), typing, part, button, notify };
})();
