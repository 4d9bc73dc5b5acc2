// Keeps each control's slider and box in step with the address. A `scale` is a Scale from control.py.
window.ugfbn = window.ugfbn || {};

ugfbn.controls = (() => {
  const rounded = (value, digits) => Number(value.toPrecision(digits));
  const between = (low, high, share) => low + (high - low) * share;
  const shareOf = (low, high, value) => (value - low) / (high - low);
  const nines = (chance) => Math.log(1 - chance);

  const KINDS = {
    linear: {
      value: (s, step) => rounded(between(s.low, s.high, step / s.steps), 6),
      step: (s, value) => s.steps * shareOf(s.low, s.high, value),
    },
    whole: { value: (s, step) => s.low + step, step: (s, value) => value - s.low },
    log: {
      value: (s, step) =>
        rounded(rounded(s.shown_as * s.low * (s.high / s.low) ** (step / s.steps), 3) / s.shown_as, 12),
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

  function stepOf(scale, value) {
    return Math.min(scale.steps, Math.max(0, Math.round(KINDS[scale.kind].step(scale, value)) || 0));
  }

  function textOf(scale, value) {
    if (value === null || Number.isNaN(value)) return "";
    const choice = scale.choices.find(([level]) => level === value);
    // A long rate would push its exponent out of the box.
    const shown = rounded(value * scale.shown_as, scale.kind === "log" ? 4 : 12);
    return choice ? choice[1] : shown !== 0 && (shown < 1e-3 || shown >= 1e9) ? shown.toExponential() : String(shown);
  }

  // Returns the value, or a sentence that says what is wrong.
  function parse(scale, text) {
    const choice = scale.choices.find(([, name]) => name.toLowerCase() === text.toLowerCase());
    if (choice) return choice[0];
    if (text.includes(",")) return "Write it without commas: 1500 or 1.5.";
    if (!/^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(text))
      return scale.choices.length ? "Type a state's name or a level." : "Type a number, such as 250 or 1.5e-6.";
    const value = rounded(Number(text) / scale.shown_as, 14);
    if (value < scale.least) return `It must be at least ${textOf({ ...scale, choices: [] }, scale.least)}.`;
    if (value > scale.most) return `It must be at most ${scale.kind === "nines" ? "99.9999999999" : textOf(scale, scale.most)}.`;
    return scale.kind === "whole" && !Number.isInteger(value) ? "It must be a whole number." : value;
  }

  function current(scale) {
    const text = ugfbn.address.get(scale.key);
    return text === null ? scale.default : Number(text);
  }

  function set(scale, value) {
    const change = (settings) => (value === scale.default ? settings.delete(scale.key) : settings.set(scale.key, value));
    ugfbn.address.edit(change, { fromControl: true });
  }

  function show(control, { moveSlider = true } = {}) {
    const { scale, slider, box, fault } = control.parts;
    const value = current(scale);
    if (moveSlider) slider.value = stepOf(scale, value);
    slider.style.setProperty("--filled", `${(100 * slider.value) / scale.steps}%`);
    slider.setAttribute("aria-valuetext", (box.value = textOf(scale, value)) || scale.placeholder);
    if (fault.textContent) fault.textContent = "";
  }

  function slid(control) {
    const { scale, slider } = control.parts;
    const step = Number(slider.value);
    const isDefault = scale.default !== null && step === stepOf(scale, scale.default);
    set(scale, isDefault ? scale.default : KINDS[scale.kind].value(scale, step));
    show(control, { moveSlider: false });
  }

  function typed(control) {
    const { scale, box, fault } = control.parts;
    const value = box.value.trim() === "" ? scale.default : parse(scale, box.value.trim());
    if (typeof value === "string") return (fault.textContent = `${value} Still using ${textOf(scale, current(scale)) || "the model's"}.`);
    set(scale, value);
    show(control);
  }

  function build(control) {
    const scale = JSON.parse(control.dataset.scale);
    const input = (place, props) => control.querySelector(place).appendChild(Object.assign(document.createElement("input"), props));
    const ariaLabel = scale.unit ? `${scale.label} (${scale.unit})` : scale.label;
    control.parts = {
      scale,
      box: input(".control-box", { type: "text", ariaLabel, placeholder: scale.placeholder, onchange: () => typed(control) }),
      slider: input(".control-slider", { type: "range", ariaLabel: scale.label, max: scale.steps, oninput: () => slid(control) }),
      fault: control.querySelector(".control-fault"),
    };
    show(control);
  }

  function buildSearch(place) {
    const label = place.dataset.search;
    place.append(Object.assign(document.createElement("input"), { type: "search", className: "part-search", ariaLabel: label, placeholder: label }));
  }

  const controls = () => [...document.querySelectorAll("[data-control]")];

  return {
    buildNew() {
      controls().filter((control) => !control.parts).forEach(build);
      document.querySelectorAll("[data-search]:empty").forEach(buildSearch);
    },
    refresh: () => controls().forEach((control) => control.parts && show(control)),
  };
})();
