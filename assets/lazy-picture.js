// Shows a picture from dashboard/pictures, marks its nodes, and lets it be moved, zoomed and saved.
window.ugfbn ??= /** @type {Ugfbn} */ ({});

window.ugfbn.picture = (() => {
  /** @type {Uses<"actions" | "downloads" | "editor">} */
  const ugfbn = window.ugfbn;

  /**
   * A node's element, with those inside it that its marks go in.
   * @typedef {object} DrawnNode
   * @property {Element} element
   * @property {string} name
   * @property {Element | null} chance
   * @property {Element | null} copies
   * @property {Element[]} rows
   */
  /**
   * A frame's picture, and how it is moved and zoomed. Until it `isMoved`, it is kept fitted to the frame.
   * @typedef {object} View
   * @property {HTMLElement} frame
   * @property {Element | null} svg
   * @property {string | null} source The SVG's text.
   * @property {string} subject
   * @property {number} width
   * @property {number} height
   * @property {number} x
   * @property {number} y
   * @property {number} zoom
   * @property {boolean} isMoved
   * @property {DrawnNode[]} nodes
   * @property {Element[]} votes
   * @property {Messages.Picture["marks"]} marks
   * @property {string | null} shown The node that was last brought into view.
   */

  const MOST_ZOOM = 3;
  const LARGEST_FIT = 1.25;
  const BAR_WIDTH = 122;
  /** @type {WeakMap<HTMLElement, View>} */
  const views = new WeakMap();

  /** @param {Element} element */
  const nameOf = (element, key = "node") => decodeURIComponent(element.getAttribute(`data-${key}`) ?? "");

  /** @type {(element: Element | null, text: string) => void} */
  function setText(element, text) {
    if (element && element.textContent !== text) element.textContent = text;
  }

  /** @type {(element: Element, name: string, value: number | boolean | undefined) => void} */
  function setFlag(element, name, value) {
    if (value === undefined || value === false) element.removeAttribute(name);
    else if (element.getAttribute(name) !== String(value)) element.setAttribute(name, String(value));
  }

  /** @param {View} view */
  function place(view) {
    const { frame, svg } = view;
    if (!svg || !frame.clientWidth) return;
    if (!view.isMoved) {
      view.zoom = Math.min(frame.clientWidth / view.width, frame.clientHeight / view.height, LARGEST_FIT);
      view.x = (frame.clientWidth - view.width * view.zoom) / 2;
      view.y = (frame.clientHeight - view.height * view.zoom) / 2;
    }
    svg.querySelector(".whole")?.setAttribute("transform", `translate(${view.x} ${view.y}) scale(${view.zoom})`);
  }

  /**
   * @param {View} view
   * @param {number} factor
   */
  function zoomBy(view, factor, x = view.frame.clientWidth / 2, y = view.frame.clientHeight / 2) {
    const times = Math.min(Math.max(view.zoom * factor, 0.02), MOST_ZOOM) / view.zoom;
    view.zoom *= times;
    view.x = x - (x - view.x) * times;
    view.y = y - (y - view.y) * times;
    view.isMoved = true;
    place(view);
  }

  /** @type {(view: View, name: string) => void} */
  function bringIntoView(view, name) {
    const node = view.nodes.find((each) => each.name === name)?.element;
    if (!node || (view.zoom >= 0.7 && !view.isMoved)) return;
    zoomBy(view, Math.max(0.9 / view.zoom, 1));
    const outer = view.frame.getBoundingClientRect();
    const inner = node.getBoundingClientRect();
    view.x += outer.x + outer.width / 2 - inner.x - inner.width / 2;
    view.y += outer.y + outer.height / 2 - inner.y - inner.height / 2;
    place(view);
  }

  /** @type {(node: DrawnNode, mark: Messages.Mark) => void} */
  function showMark({ element, chance, copies, rows }, mark) {
    setFlag(element, "data-step", mark.step);
    setFlag(element, "data-single", mark.single);
    setFlag(element, "data-lit", mark.lit);
    setFlag(element, "data-added", (mark.added ?? 0) > 0);
    setFlag(element, "aria-current", mark.selected);
    setText(chance, mark.text ?? "");
    const change = mark.added ? ` (${mark.added > 0 ? "+" : "−"}${Math.abs(mark.added)})` : "";
    if (mark.added !== undefined) setText(copies, change);
    if (mark.copies !== undefined) {
      setFlag(element, "data-copies", Math.min(mark.copies, 3));
      setText(copies, mark.copies > 1 || change ? `×${mark.copies.toLocaleString("en")}${change}` : "");
    }
    rows.forEach((row, at) => {
      const [share, figure, title] = mark.bars?.[at] ?? [0, "", ""];
      row.querySelector(".bar")?.setAttribute("width", String(share * BAR_WIDTH));
      setText(row.querySelector(".figure"), figure);
      if (title) setText(row.querySelector(".state"), title);
    });
  }

  /** @type {(view: View, source: string, subject: string) => void} */
  function load(view, source, subject) {
    const svg = source
      ? document.adoptNode(new DOMParser().parseFromString(source, "image/svg+xml").documentElement)
      : null;
    view.isMoved &&= subject === view.subject;
    view.svg = svg;
    view.source = source;
    view.subject = subject;
    view.nodes = [];
    view.votes = [];
    view.frame.replaceChildren(...(svg ? [svg] : []));
    if (!svg) return;
    view.width = Number(svg.getAttribute("width"));
    view.height = Number(svg.getAttribute("height"));
    for (const name of ["width", "height", "viewBox"]) svg.removeAttribute(name);
    view.nodes = [...svg.querySelectorAll("[data-node]")].map((element) => ({
      element,
      name: nameOf(element),
      chance: element.querySelector(".chance"),
      copies: element.querySelector(".copies"),
      rows: [...element.querySelectorAll("[data-row]")],
    }));
    view.votes = [...svg.querySelectorAll("[data-vote]")];
    place(view);
  }

  /** @type {Scripts.Picture["draw"]} */
  function draw(id, update) {
    const frame = document.getElementById(id.replace(/-marks$/, ""));
    if (!frame) return;
    const view = views.get(frame) ?? newView(frame);
    if (update.svg !== null && update.svg !== view.source) load(view, update.svg, update.subject);
    if (update.svg === null || Object.keys(update.marks).length) view.marks = update.marks;
    for (const node of view.nodes) showMark(node, view.marks[node.name] ?? {});
    for (const vote of view.votes) {
      const text = vote.querySelector("text");
      const copies = view.marks[nameOf(vote, "vote")]?.copies;
      if (text && copies !== undefined) setText(text, text.textContent.replace(/\/.*/, `/${copies}`));
    }
    for (const dot of frame.querySelectorAll("[data-junction]"))
      setFlag(dot, "aria-current", view.marks[nameOf(dot, "network")]?.junction === nameOf(dot, "junction"));
    if (update.show && update.show !== view.shown) bringIntoView(view, update.show);
    if (update.svg === null || update.show) view.shown = update.show;
  }

  /** @type {(view: View, target: Element) => void} */
  function clicked(view, target) {
    const [fold, dot, row, node] = ["fold", "junction", "row", "node"].map((key) => target.closest(`[data-${key}]`));
    if (dot) return ugfbn.editor.junctionClicked(nameOf(dot, "network"), nameOf(dot, "junction"));
    if (!node) return;
    const name = nameOf(node);
    // What is selected stays in view, so folding selects the subsystem itself.
    if (fold) return ugfbn.actions.set({ [`fold.${name}`]: fold.getAttribute("data-fold"), node: name });
    const mark = view.marks[name] ?? {};
    const rowClick = row ? mark.rowClicks?.[Number(row.getAttribute("data-row"))] : null;
    ugfbn.actions.set({ node: name, junction: null, ...(rowClick ?? mark.click) });
  }

  /** @param {HTMLElement} frame */
  function newView(frame) {
    const empty = { svg: null, source: null, subject: "", width: 0, height: 0, nodes: [], votes: [], marks: {} };
    /** @type {View} */
    const view = { ...empty, frame, x: 0, y: 0, zoom: 1, isMoved: false, shown: null };
    views.set(frame, view);
    new ResizeObserver(() => place(view)).observe(frame);
    followPointer(view);
    frame.addEventListener("wheel", (event) => zoomByWheel(view, event), { passive: false });
    return view;
  }

  /**
   * A drag moves the picture, and any other press is a click on it.
   * @param {View} view
   */
  function followPointer(view) {
    const { frame } = view;
    /** @type {{ clientX: number, clientY: number, x: number, y: number, isDrag: boolean, target: unknown } | null} */
    let start = null;
    frame.addEventListener("pointerdown", ({ clientX, clientY, button, target }) => {
      start = button ? null : { clientX, clientY, x: view.x, y: view.y, isDrag: false, target };
    });
    frame.addEventListener("pointermove", (event) => {
      if (!start || !event.buttons) return;
      const dx = event.clientX - start.clientX;
      const dy = event.clientY - start.clientY;
      start.isDrag ||= Math.hypot(dx, dy) > 5;
      if (!start.isDrag) return;
      frame.setPointerCapture(event.pointerId);
      view.x = start.x + dx;
      view.y = start.y + dy;
      view.isMoved = true;
      place(view);
    });
    // Not "click": a press that ends typing in a form may have the picture redrawn under it, and then gives none.
    frame.addEventListener("pointerup", () => {
      // The report has this script and no other.
      const canSelect = ugfbn.actions && frame.id === "picture";
      if (canSelect && start && !start.isDrag && start.target instanceof Element) clicked(view, start.target);
      start = null;
    });
  }

  /**
   * A plain wheel still scrolls the page. A pinch on a touchpad comes with ctrlKey.
   * @type {(view: View, event: WheelEvent) => void}
   */
  function zoomByWheel(view, event) {
    if (!(event.ctrlKey || event.metaKey || view.frame.closest(".enlarged")) || !view.svg) return;
    event.preventDefault();
    const { x, y } = view.frame.getBoundingClientRect();
    zoomBy(view, Math.exp(-Math.max(Math.min(event.deltaY, 40), -40) / 200), event.clientX - x, event.clientY - y);
  }

  /** @type {(svg: Element, view: View) => string} */
  function asFile(svg, { width, height }) {
    const copy = /** @type {Element} */ (svg.cloneNode(true));
    copy.querySelector(".whole")?.removeAttribute("transform");
    for (const selected of copy.querySelectorAll("[aria-current]")) selected.removeAttribute("aria-current");
    const attributes = { width, height, viewBox: `0 0 ${width} ${height}`, style: "background:#fff" };
    for (const [name, value] of Object.entries(attributes)) copy.setAttribute(name, String(value));
    return new XMLSerializer().serializeToString(copy);
  }

  /** @type {(svg: Element, view: View) => Promise<void>} */
  async function savePng(svg, view) {
    const image = new Image();
    image.src = `data:image/svg+xml;charset=utf-8,${encodeURIComponent(asFile(svg, view))}`;
    await image.decode();
    // Browsers refuse a canvas much larger than this.
    const scale = Math.min(2, 8000 / Math.max(view.width, view.height));
    const canvas = document.createElement("canvas");
    canvas.width = view.width * scale;
    canvas.height = view.height * scale;
    const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
    context.drawImage(image, 0, 0, canvas.width, canvas.height);
    ugfbn.downloads.save("system.png", canvas.toDataURL().split(",")[1], true);
  }

  /** @type {Scripts.Picture["use"]} */
  function use(id, verb) {
    const frame = document.getElementById(id);
    if (verb === "enlarge") frame?.closest(".card")?.classList.toggle("enlarged");
    const view = frame && views.get(frame);
    if (!view?.svg) return;
    if (verb === "in" || verb === "out") zoomBy(view, verb === "in" ? 1.4 : 1 / 1.4);
    else if (verb === "SVG") ugfbn.downloads.save("system.svg", asFile(view.svg, view));
    else if (verb === "PNG") savePng(view.svg, view);
    else {
      view.isMoved = false;
      place(view);
    }
  }

  addEventListener("keydown", ({ key }) => {
    if (key === "Escape") document.querySelector(".enlarged")?.classList.remove("enlarged");
  });

  return { draw, use };
})();
