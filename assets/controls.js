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

  function syncControl(step, text, _revision, scale) {
    const keep = dash_clientside.no_update;
    const sources = dash_clientside.callback_context.triggered.map((trigger) => trigger.prop_id);
    const only = (part) => sources.length === 1 && sources[0].endsWith(`"part":"${part}"}.value`);
    if (only("slider") && step !== stepOf(scale, current(scale))) {
      const isDefault = scale.default !== null && step === stepOf(scale, scale.default);
      set(scale, isDefault ? scale.default : KINDS[scale.kind].value(scale, step));
      return [keep, textOf(scale, current(scale)), ""];
    }
    if (only("slider")) return [keep, keep, keep];
    if (only("box") && text !== textOf(scale, current(scale))) {
      const value = text.trim() === "" ? scale.default : parse(scale, text.trim());
      if (typeof value === "string") return [keep, keep, `${value} Still using ${textOf(scale, current(scale)) || "the model's"}.`];
      set(scale, value);
    }
    return [stepOf(scale, current(scale)), textOf(scale, current(scale)), ""];
  }

  window.dash_clientside = window.dash_clientside || {};
  dash_clientside.ugfbn = { ...dash_clientside.ugfbn, syncControl };

  let revision = 0;
  return { refresh: () => dash_clientside.set_props("revision", { data: ++revision }) };
})();
