// Finds elements and attributes that have to be there, and says which one is missing if it is not.
window.ugfbn ??= /** @type {Ugfbn} */ ({});

window.ugfbn.dom = (() => {
  /** @type {<Found>(found: Found | null | undefined, what: string) => Found} */
  const required = (found, what) => {
    if (found === null || found === undefined) throw new Error(`The page has no ${what}.`);
    return found;
  };

  /** @type {Scripts.Dom["one"]} */
  const one = (selector, within = document) => required(within.querySelector(selector), selector);

  return {
    byId: (id) => required(document.getElementById(id), `#${id}`),
    one,
    all: (selector, within = document) => /** @type {HTMLElement[]} */ ([...within.querySelectorAll(selector)]),
    data: (element, name) => required(element.dataset[name], `data-${name}`),
    meta: (name) => required(one(`meta[name=${name}]`).getAttribute("content"), `content in ${name}`),
    targetOf: (event) => /** @type {HTMLElement} */ (event.target),
    fieldOf: (event) => /** @type {HTMLInputElement} */ (event.target),
    focusedIn: (container) =>
      container.contains(document.activeElement) ? /** @type {HTMLElement} */ (document.activeElement) : null,
  };
})();
