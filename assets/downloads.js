// Saves what a chart shows as CSV: a row per point.
window.ugfbn = window.ugfbn || {};

ugfbn.downloads = (() => {
  function cell(value) {
    if (typeof value === "number") return String(value);
    // A spreadsheet would run text that starts like a formula.
    const text = /^\s*[=+\-@]|^[\t\r]/.test(value) ? `'${value}` : value;
    return `"${text.replaceAll('"', '""')}"`;
  }

  function title(axis) {
    const text = axis.title.text.replace(/ \(log( scale)?\)$/, "").replaceAll("\u200b", "");
    return text.replaceAll("&lt;", "<").replaceAll("&gt;", ">").replaceAll("&amp;", "&");
  }

  const save = (filename, content, base64 = false) => dash_clientside.set_props("download", { data: { filename, content, base64 } });

  function chart(id) {
    const plot = document.querySelector(`#${id} .js-plotly-plot`);
    if (!plot?.layout) return;
    const rows = [["Series", title(plot.layout.xaxis), title(plot.layout.yaxis) || "Node"]];
    for (const trace of plot.data.filter((each) => each.meta))
      for (const point of trace.rows || trace.x.map((x, at) => [x, trace.y[at] ?? ""])) rows.push([trace.meta, ...point]);
    // The byte order mark tells Excel that this is UTF-8.
    save(`${id}.csv`, "\ufeff" + rows.map((row) => row.map(cell).join(",")).join("\r\n") + "\r\n");
  }

  return { chart, save };
})();
