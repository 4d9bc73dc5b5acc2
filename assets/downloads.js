// Saves what a chart shows as CSV: a row per point.
window.ugfbn ??= /** @type {Ugfbn} */ ({});

window.ugfbn.downloads = (() => {
  /** @param {string | number} value */
  function cell(value) {
    if (typeof value === "number") return String(value);
    // A spreadsheet would run text that starts like a formula.
    const text = /^\s*[=+\-@]|^[\t\r]/.test(value) ? `'${value}` : value;
    return `"${text.replaceAll('"', '""')}"`;
  }

  /** @param {PlotlyAxis} axis */
  function title(axis) {
    const text = axis.title.text.replace(/ \(log( scale)?\)$/, "").replaceAll("\u200b", "");
    return text.replaceAll("&lt;", "<").replaceAll("&gt;", ">").replaceAll("&amp;", "&");
  }

  /** @type {Scripts.Downloads["save"]} */
  const save = (filename, content, base64 = false) =>
    dash_clientside.set_props("download", { data: { filename, content, base64 } });

  /** @type {Scripts.Downloads["chart"]} */
  function chart(id) {
    const plot = /** @type {PlotlyElement | null} */ (document.querySelector(`#${id} .js-plotly-plot`));
    if (!plot?.layout) return;
    /** @type {(string | number)[][]} */
    const rows = [["Series", title(plot.layout.xaxis), title(plot.layout.yaxis) || "Node"]];
    for (const trace of plot.data) {
      if (!trace.meta) continue;
      const points = trace.rows || trace.x.map((x, at) => [x, trace.y[at] ?? ""]);
      for (const point of points) rows.push([trace.meta, ...point]);
    }
    const lines = rows.map((row) => row.map(cell).join(","));
    // The byte order mark tells Excel that this is UTF-8.
    save(`${id}.csv`, `\ufeff${lines.join("\r\n")}\r\n`);
  }

  return { chart, save };
})();
