// Builds plain HTML from the JSON of dash.html components. Through React, each costs about a millisecond,
// which a slider cannot spare and a table of 200 rows even less. Text only ever goes in as text.
window.ugfbn = window.ugfbn || {};

ugfbn.markup = (() => {
  const lastDrawn = new WeakMap();

  function setProps(element, props) {
    for (const [name, value] of Object.entries(props)) {
      if (name === "children") element.replaceChildren(...build(value));
      else if (name === "style") Object.assign(element.style, value);
      else if (name === "key" || value === null || value === false) continue;
      else element.setAttribute(name === "className" ? "class" : name, value === true ? "" : value);
    }
  }

  function build(content) {
    if (content === null || content === undefined) return [];
    if (Array.isArray(content)) return content.flatMap(build);
    if (typeof content !== "object") return [String(content)];
    const element = document.createElement(content.type);
    setProps(element, content.props);
    return [element];
  }

  // Unchanged content is left alone, so that it keeps the focus and stays under the pointer.
  function update(id, props) {
    const element = document.getElementById(id);
    const version = JSON.stringify(props);
    if (!element || lastDrawn.get(element) === version) return;
    lastDrawn.set(element, version);
    const focused = element.contains(document.activeElement) && document.activeElement.dataset.setting;
    setProps(element, props);
    if (focused) element.querySelector(`[data-setting="${focused}"]`)?.focus();
  }

  return { update };
})();
