// Keeps each control's slider and box in step with the address.
window.ugfbn ??= /** @type {Ugfbn} */ ({});

window.ugfbn.controls = (() => {
  /** @type {Uses<"address" | "dom">} */
  const ugfbn = window.ugfbn;

  /** @typedef {Messages.Scale} Scale */
  /** @typedef {{ scale: Scale, slider: HTMLInputElement, box: HTMLInputElement, fault: HTMLElement, outer: HTMLElement }} Control */

  /** @type {WeakMap<HTMLElement, Control>} */
  const built = new WeakMap();

  /** @type {(value: number, digits: number) => number} */
  const rounded = (value, digits) => Number(value.toPrecision(digits));
  /** @type {(low: number, high: number, share: number) => number} */
  const between = (low, high, share) => low + (high - low) * share;
  /** @type {(low: number, high: number, value: number) => number} */
  const shareOf = (low, high, value) => (value - low) / (high - low);
  /** @param {number} chance */
  const nines = (chance) => Math.log(1 - chance);

  /**
   * The product of the other factors that apply to the same parts.
   * @param {Scale} scale
   */
  const outerFactor = (scale) => scale.meets.reduce((product, key) => product * Number(ugfbn.address.get(key) ?? 1), 1);
  /**
   * What a value is multiplied by to give the one in use, which the box shows.
   * @param {Scale} scale
   */
  const shownAs = (scale) => scale.shown_as * outerFactor(scale);

  /**
   * For each kind of scale, the value at a step of the slider, and the step of a value.
   * @type {Record<Scale["kind"], Record<"value" | "step", (scale: Scale, given: number) => number>>}
   */
  const KINDS = {
    linear: {
      value: (s, step) => rounded(between(s.low, s.high, step / s.steps), 6),
      step: (s, value) => s.steps * shareOf(s.low, s.high, value),
    },
    whole: { value: (s, step) => s.low + step, step: (s, value) => value - s.low },
    log: {
      value(s, step) {
        const unit = shownAs(s) || 1;
        return rounded(rounded(unit * s.low * (s.high / s.low) ** (step / s.steps), 3) / unit, 12);
      },
      step: (s, value) => s.steps * shareOf(Math.log(s.low), Math.log(s.high), Math.log(value)),
    },
    nines: {
      value: (s, step) => rounded(1 - rounded(Math.exp(between(nines(s.low), nines(s.high), step / s.steps)), 2), 12),
      step: (s, value) => s.steps * shareOf(nines(s.low), nines(s.high), nines(value)),
    },
    choice: {
      value: (s, step) => s.choices[step][0],
      step: (s, value) => s.choices.filter(([level]) => level < value).length,
    },
  };

  /** @type {(scale: Scale, value: number | null) => number} */
  function stepOf(scale, value) {
    return Math.min(scale.steps, Math.max(0, Math.round(KINDS[scale.kind].step(scale, value ?? 0)) || 0));
  }

  /** @type {(scale: Scale, value: number | null) => string} */
  function textOf(scale, value) {
    if (value === null || Number.isNaN(value)) return "";
    const choice = scale.choices.find(([level]) => level === value);
    if (choice) return choice[1];
    if (scale.shows_rest) return rounded(Math.min(value, 1 - value), 4).toExponential();
    // A long rate would push its exponent out of the box.
    const shown = rounded(value * shownAs(scale), scale.kind === "log" ? 4 : 12);
    return shown !== 0 && (shown < 1e-3 || shown >= 1e9) ? shown.toExponential() : String(shown);
  }

  /**
   * Returns the chance of success that a limit on failure means. No such limit is over a half, so 99.9 and 0.999 are
   * that chance itself.
   * @param {string} text
   */
  function parseRest(text) {
    const number = Number(text.replace(/%$/, ""));
    const share = text.endsWith("%") || number >= 50 ? number / 100 : number;
    if (!(share >= 1e-12 && share < 1)) return "Type a limit such as 1e-3, or a share such as 99.9%.";
    return rounded(Math.max(share, 1 - share), 14);
  }

  /**
   * Returns the value that was typed, or a sentence that says what is wrong.
   * @type {(scale: Scale, text: string) => number | string}
   */
  function parse(scale, text) {
    const choice = scale.choices.find(([, name]) => name.toLowerCase() === text.toLowerCase());
    if (choice) return choice[0];
    if (text.includes(",")) return "Write it without commas: 1500 or 1.5.";
    if (scale.shows_rest) return parseRest(text);
    if (!/^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(text))
      return scale.choices.length ? "Type a state's name or a level." : "Type a number, such as 250 or 1.5e-6.";
    if (!shownAs(scale)) return "Another slider holds this at 0. Move that one first.";
    const value = rounded(Number(text) / shownAs(scale), 14);
    if (value < scale.least) return `It must be at least ${textOf({ ...scale, choices: [] }, scale.least)}.`;
    if (value > scale.most)
      return `It must be at most ${scale.kind === "nines" ? "99.9999999999" : textOf(scale, scale.most)}.`;
    return scale.kind === "whole" && !Number.isInteger(value) ? "It must be a whole number." : value;
  }

  const allBuilt = () => ugfbn.dom.all("[data-control]").flatMap((element) => built.get(element) ?? []);

  /** @param {Scale} scale */
  function current(scale) {
    const text = ugfbn.address.get(scale.key);
    return text === null ? scale.default : Number(text);
  }

  /** @type {(scale: Scale, value: number | null) => void} */
  function set(scale, value) {
    /** @param {URLSearchParams} settings */
    const change = (settings) =>
      value === scale.default ? settings.delete(scale.key) : settings.set(scale.key, String(value));
    ugfbn.address.edit(change, { fromControl: true });
    for (const other of allBuilt()) if (other.scale.meets.includes(scale.key)) show(other);
  }

  /** @param {Control} control */
  function show(control, { moveSlider = true } = {}) {
    const { scale, slider, box, fault, outer } = control;
    const value = current(scale);
    if (moveSlider) slider.value = String(stepOf(scale, value));
    slider.style.setProperty("--filled", `${(100 * Number(slider.value)) / scale.steps}%`);
    box.value = textOf(scale, value);
    slider.setAttribute("aria-valuetext", box.value || scale.placeholder);
    const factor = outerFactor(scale);
    outer.textContent = factor === 1 ? "" : `This includes × ${rounded(factor, 4)} from other sliders.`;
    if (fault.textContent) fault.textContent = "";
  }

  /** @param {Control} control */
  function onSlide(control) {
    const { scale, slider } = control;
    const step = Number(slider.value);
    const isDefault = scale.default !== null && step === stepOf(scale, scale.default);
    set(scale, isDefault ? scale.default : KINDS[scale.kind].value(scale, step));
    show(control, { moveSlider: false });
  }

  /** @param {Control} control */
  function onTyped(control) {
    const { scale, box, fault } = control;
    const value = box.value.trim() === "" ? scale.default : parse(scale, box.value.trim());
    if (typeof value === "string") {
      fault.textContent = `${value} Still using ${textOf(scale, current(scale)) || scale.placeholder || "the model's"}.`;
      return;
    }
    set(scale, value);
    show(control);
  }

  /** @param {Partial<Pick<HTMLInputElement, "type" | "className" | "ariaLabel" | "placeholder" | "max">>} props */
  const input = (props) => Object.assign(document.createElement("input"), props);

  /** @param {HTMLElement} element */
  function build(element) {
    /** @type {Scale} */
    const scale = JSON.parse(ugfbn.dom.data(element, "scale"));
    const ariaLabel = scale.unit ? `${scale.label} (${scale.unit})` : scale.label;
    const box = input({ type: "text", ariaLabel, placeholder: scale.placeholder });
    const slider = input({ type: "range", ariaLabel: scale.label, max: String(scale.steps) });
    const [fault, outer] = [".control-fault", ".control-outer"].map((name) => ugfbn.dom.one(name, element));
    const control = { scale, box, slider, fault, outer };
    box.onchange = () => onTyped(control);
    slider.oninput = () => onSlide(control);
    ugfbn.dom.one(".control-box", element).append(box);
    ugfbn.dom.one(".control-slider", element).append(slider);
    built.set(element, control);
    show(control);
  }

  /** @param {HTMLElement} place */
  function buildSearch(place) {
    const label = ugfbn.dom.data(place, "search");
    place.append(input({ type: "search", className: "part-search", ariaLabel: label, placeholder: label }));
  }

  return {
    buildNew() {
      for (const element of ugfbn.dom.all("[data-control]")) if (!built.has(element)) build(element);
      for (const place of ugfbn.dom.all("[data-search]:empty")) buildSearch(place);
    },
    refresh() {
      for (const control of allBuilt()) show(control);
    },
  };
})();
