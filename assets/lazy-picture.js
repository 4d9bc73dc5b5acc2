// Shows a picture from dashboard/pictures, marks its nodes, and lets it be moved, zoomed and saved.
window.ugfbn = window.ugfbn || {};

ugfbn.picture = (() => {
  const [MOST_ZOOM, LARGEST_FIT, BAR_WIDTH] = [3, 1.25, 122];
  const states = new WeakMap();
  const nameOf = (element, key = "node") => decodeURIComponent(element.dataset[key]);
  const put = (element, text) => element && element.textContent !== text && (element.textContent = text);
  const flag = (element, name, value) => (value === undefined || value === false ? element.removeAttribute(name) : element.getAttribute(name) !== String(value) && element.setAttribute(name, value));

  function place(frame, state = states.get(frame)) {
    if (!state?.svg || !frame.clientWidth) return;
    if (!state.isMoved) {
      state.zoom = Math.min(frame.clientWidth / state.width, frame.clientHeight / state.height, LARGEST_FIT);
      state.x = (frame.clientWidth - state.width * state.zoom) / 2;
      state.y = (frame.clientHeight - state.height * state.zoom) / 2;
    }
    state.svg.querySelector(".whole").setAttribute("transform", `translate(${state.x} ${state.y}) scale(${state.zoom})`);
  }

  function zoomBy(frame, factor, x = frame.clientWidth / 2, y = frame.clientHeight / 2) {
    const state = states.get(frame);
    const times = Math.min(Math.max(state.zoom * factor, 0.02), MOST_ZOOM) / state.zoom;
    Object.assign(state, { zoom: state.zoom * times, x: x - (x - state.x) * times, y: y - (y - state.y) * times, isMoved: true });
    place(frame);
  }

  function bringIntoView(frame, state, name) {
    const node = state.nodes.find((each) => each.name === name)?.element;
    if (!node || state.zoom >= 0.7 && !state.isMoved) return;
    zoomBy(frame, Math.max(0.9 / state.zoom, 1));
    const [outer, inner] = [frame.getBoundingClientRect(), node.getBoundingClientRect()];
    state.x += outer.x + outer.width / 2 - inner.x - inner.width / 2;
    state.y += outer.y + outer.height / 2 - inner.y - inner.height / 2;
    place(frame);
  }

  function mark({ element, chance, copies, rows }, its) {
    flag(element, "data-step", its.step);
    flag(element, "data-lit", its.lit);
    flag(element, "data-added", its.added > 0);
    flag(element, "aria-current", its.selected);
    put(chance, its.text ?? "");
    const change = its.added ? ` (${its.added > 0 ? "+" : "−"}${Math.abs(its.added)})` : "";
    if (its.added !== undefined) put(copies, change);
    if (its.copies !== undefined) {
      flag(element, "data-copies", Math.min(its.copies, 3));
      put(copies, its.copies > 1 || change ? `×${its.copies.toLocaleString("en")}${change}` : "");
    }
    rows.forEach((row, at) => {
      const [share, figure, title] = its.bars?.[at] ?? [0, "", ""];
      row.querySelector(".bar").setAttribute("width", share * BAR_WIDTH);
      put(row.querySelector(".figure"), figure);
      if (title) put(row.querySelector(".state"), title);
    });
  }

  function load(frame, state, { svg, subject }) {
    const parsed = svg && document.adoptNode(new DOMParser().parseFromString(svg, "image/svg+xml").documentElement);
    Object.assign(state, { svg: parsed, source: svg, subject, isMoved: state.isMoved && subject === state.subject, nodes: [] });
    frame.replaceChildren(...(parsed ? [parsed] : []));
    if (!parsed) return;
    [state.width, state.height] = ["width", "height"].map((side) => Number(parsed.getAttribute(side)));
    for (const side of ["width", "height", "viewBox"]) parsed.removeAttribute(side);
    state.nodes = [...parsed.querySelectorAll("[data-node]")].map((element) => ({
      element,
      name: nameOf(element),
      chance: element.querySelector(".chance"),
      copies: element.querySelector(".copies"),
      rows: [...element.querySelectorAll("[data-row]")],
    }));
    state.votes = [...parsed.querySelectorAll("[data-vote]")];
    place(frame);
  }

  function draw(id, update) {
    const frame = document.getElementById(id.replace(/-marks$/, ""));
    if (!frame) return;
    if (!states.has(frame)) watch(frame);
    const state = states.get(frame);
    if (update.svg !== null && update.svg !== state.source) load(frame, state, update);
    if (update.svg === null || Object.keys(update.marks).length) state.marks = update.marks;
    for (const node of state.nodes) mark(node, state.marks[node.name] ?? {});
    for (const vote of state.svg ? state.votes : []) {
      const [text, copies] = [vote.querySelector("text"), state.marks[nameOf(vote, "vote")]?.copies];
      if (copies !== undefined) put(text, text.textContent.replace(/\/.*/, `/${copies}`));
    }
    for (const dot of frame.querySelectorAll("[data-junction]"))
      flag(dot, "aria-current", state.marks[nameOf(dot, "network")]?.junction === nameOf(dot, "junction"));
    if (update.show && update.show !== state.shown) bringIntoView(frame, state, update.show);
    if (update.svg === null || update.show) state.shown = update.show;
  }

  function clicked(frame, target) {
    const [fold, dot, row, node] = ["fold", "junction", "row", "node"].map((key) => target.closest(`[data-${key}]`));
    if (dot) return ugfbn.editor.junctionClicked(nameOf(dot, "network"), nameOf(dot, "junction"));
    if (!node) return;
    const name = nameOf(node);
    const its = states.get(frame).marks[name] ?? {};
    // What is selected stays in view, so folding selects the subsystem itself.
    if (fold) ugfbn.actions.set({ [`fold.${name}`]: fold.dataset.fold, node: name });
    else ugfbn.actions.set({ node: name, junction: null, ...((row ? its.rowClicks?.[row.dataset.row] : null) ?? its.click) });
  }

  function watch(frame) {
    const state = { nodes: [], marks: {}, source: null };
    let start = null;
    states.set(frame, state);
    new ResizeObserver(() => place(frame)).observe(frame);
    frame.addEventListener("pointerdown", ({ clientX, clientY, button }) => (start = button ? null : { clientX, clientY, x: state.x, y: state.y }));
    frame.addEventListener("pointermove", (event) => {
      if (!start || !event.buttons) return;
      const [dx, dy] = [event.clientX - start.clientX, event.clientY - start.clientY];
      if (!(start.isDrag ||= Math.hypot(dx, dy) > 5)) return;
      frame.setPointerCapture(event.pointerId);
      Object.assign(state, { x: start.x + dx, y: start.y + dy, isMoved: true });
      place(frame);
    });
    frame.addEventListener("click", ({ target }) => start?.isDrag || !ugfbn.actions || frame.id !== "picture" || clicked(frame, target));
    // A plain wheel still scrolls the page. A pinch on a touchpad comes with ctrlKey.
    frame.addEventListener("wheel", (event) => {
      if (!(event.ctrlKey || event.metaKey || frame.closest(".enlarged")) || !state.svg) return;
      event.preventDefault();
      const { x, y } = frame.getBoundingClientRect();
      zoomBy(frame, Math.exp(-Math.max(Math.min(event.deltaY, 40), -40) / 200), event.clientX - x, event.clientY - y);
    }, { passive: false });
  }

  function asFile({ svg, width, height }) {
    const copy = svg.cloneNode(true);
    copy.querySelector(".whole").removeAttribute("transform");
    for (const selected of copy.querySelectorAll("[aria-current]")) selected.removeAttribute("aria-current");
    for (const [name, value] of Object.entries({ width, height, viewBox: `0 0 ${width} ${height}`, style: "background:#fff" })) copy.setAttribute(name, value);
    return new XMLSerializer().serializeToString(copy);
  }

  async function savePng(state) {
    const image = Object.assign(new Image(), { src: `data:image/svg+xml;charset=utf-8,${encodeURIComponent(asFile(state))}` });
    await image.decode();
    // Browsers refuse a canvas much larger than this.
    const scale = Math.min(2, 8000 / Math.max(state.width, state.height));
    const canvas = Object.assign(document.createElement("canvas"), { width: state.width * scale, height: state.height * scale });
    canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
    ugfbn.downloads.save("system.png", canvas.toDataURL().split(",")[1], true);
  }

  function use(id, verb) {
    const frame = document.getElementById(id);
    const state = states.get(frame);
    if (verb === "enlarge") frame.closest(".card").classList.toggle("enlarged");
    if (!state?.svg) return;
    if (verb === "in" || verb === "out") zoomBy(frame, verb === "in" ? 1.4 : 1 / 1.4);
    else if (verb === "SVG") ugfbn.downloads.save("system.svg", asFile(state));
    else if (verb === "PNG") savePng(state);
    else place(frame, Object.assign(state, { isMoved: false }));
  }

  addEventListener("keydown", ({ key }) => key === "Escape" && document.querySelector(".enlarged")?.classList.remove("enlarged"));

  return { draw, use };
})();
