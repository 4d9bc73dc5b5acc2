// The Model page's spreadsheets, on dash-ag-grid. Rows come from the draft, and columns from sheets.py.
window.ugfbn = window.ugfbn || {};

ugfbn.sheet = (() => {
  const [GRID, SUSPECT_RATE] = ["sheet-grid", 0.05];
  const OTHER_KINDS = ["life", "states", "failure_probability"];
  const collator = new Intl.Collator("en", { numeric: true });
  let [api, shown, shownColumns] = [null, null, null];

  const isNumber = (text) => text !== "" && Number.isFinite(Number(text));
  const comparator = (a, b) => (isNumber(a) && isNumber(b) ? a - b : collator.compare(a, b));
  const faultOf = ({ data, colDef }) => data && Object.hasOwn(shown.faults, data.name) && shown.faults[data.name][colDef.colId];
  const canAdd = () => shown.sheet === shown.section;

  function rowsOf(draft) {
    const parents = new Map();
    for (const [name, { inputs }] of Object.entries(draft.subsystems))
      for (const source of new Set(inputs)) parents.set(source, [...(parents.get(source) ?? []), name]);
    return shown.names.map((name, at) => ({ id: `row ${at}`, at, name, node: draft[shown.section][name], typed: { name, parent: parents.get(name)?.join(" | ") } }));
  }

  function valueOf({ typed, node }, { field, path }) {
    const value = typed[field] ?? path.reduce((owner, key) => owner?.[key], node) ?? "";
    return typeof value === "number" && value && Math.abs(value) < 1e-3 ? value.toExponential() : String(value);
  }

  // What an empty cell stands for, and a warning where a unit looks left out.
  function shownAs({ value, data, node: row }, field) {
    const { node } = data;
    if (row.rowPinned) return field === "name" ? value || "Add one here" : "";
    if (field === "failure_rate" && value > SUSPECT_RATE) return `${value} an hour. FIT?`;
    if (value) return isNumber(value) && value.length > 9 ? `≈ ${Number(value).toPrecision(4)}` : value;
    if (field === "failure_rate") return OTHER_KINDS.find((kind) => kind in node)?.replace("_", " ").concat(": see Draw") ?? "";
    if (field === "repair_rate" && "repair_time" in node) return `in ${node.repair_time}`;
    return { count: "1", level: "1", combine: "parallel" }[field] ?? "";
  }

  function deleteButton({ data, node }) {
    const argument = JSON.stringify({ do: "delete", at: [shown.section, data.at] });
    const props = { className: "icon-button", "aria-label": `Delete ${data.name}`, "data-action": "command", "data-argument": argument };
    return node.rowPinned ? null : React.createElement("button", props, "✕");
  }

  function definition(column) {
    const { field, title, meaning, options, width, is_fixed: isFixed } = column;
    return {
      colId: field,
      headerName: title,
      headerTooltip: meaning,
      width,
      pinned: field === "name" && innerWidth > 760,
      editable: ({ node }) => !isFixed && (!node.rowPinned || field === "name"),
      valueGetter: ({ data }) => valueOf(data, column),
      valueFormatter: (cell) => (cell.data ? shownAs(cell, field) : cell.value),
      valueSetter: ({ data, newValue, node }) => {
        ugfbn.exchange.send({ do: "set", at: [shown.sheet, data.at, field], text: newValue ?? "" });
        if (node.rowPinned) data.at += 1;
        else data.typed[field] = newValue ?? "";
        return true;
      },
      tooltipValueGetter: (cell) => faultOf(cell) || null,
      cellClassRules: { faulty: (cell) => Boolean(faultOf(cell)), implied: ({ value }) => !value },
      ...(options && { cellEditor: "agSelectCellEditor", cellEditorParams: { values: options } }),
      comparator,
      filter: "agTextColumnFilter",
      cellDataType: false,
      suppressMovable: true,
      wrapHeaderText: true,
    };
  }

  async function mount() {
    await ugfbn.scripts.load("_dash-component-suites/dash_ag_grid/dash_ag_grid.min.js");
    const dashGridOptions = { rowHeight: 28, headerHeight: 46, animateRows: false, stopEditingWhenCellsLoseFocus: true, tooltipShowDelay: 300, enterNavigatesVerticallyAfterEdit: true, suppressScrollOnNewData: true };
    const props = { id: GRID, getRowId: "params.data.id", dashGridOptions, style: { position: "absolute", inset: 0, height: "100%" } };
    dash_clientside.set_props("sheet", { children: { namespace: "dash_ag_grid", type: "AgGrid", props } });
    for (api = shownColumns = null; !api || api.isDestroyed(); await new Promise(requestAnimationFrame))
      api = await dash_ag_grid.getApiAsync(GRID).catch(() => null);
  }

  async function draw(_, update) {
    if (!document.getElementById(GRID)) await mount();
    const [columns, { draft }] = [JSON.stringify(update.columns), ugfbn.tab.kept("model")];
    shown = update;
    if (columns !== shownColumns) {
      const remove = { colId: "delete", headerName: "Delete", width: 70, sortable: false, cellRenderer: deleteButton };
      api.setGridOption("columnDefs", [...update.columns.map(definition), ...(canAdd() ? [remove] : [])]);
    }
    shownColumns = columns;
    api.setGridOption("rowData", rowsOf(JSON.parse(draft)));
    const adding = api.getPinnedBottomRow(0);
    if (adding && canAdd()) adding.data.at = update.names.length;
    else api.setGridOption("pinnedBottomRowData", canAdd() ? [{ id: "new", at: update.names.length, name: "", node: {}, typed: {} }] : []);
    api.setGridOption("quickFilterText", update.search);
    api.refreshCells({ force: true, suppressFlash: true });
  }

  const focusedCell = () => document.activeElement.closest?.(`#${GRID} .ag-cell`) && api.getFocusedCell();

  // Pasting is not in the grid's free edition. Rows are filled in the order that they are shown.
  document.addEventListener("paste", (event) => {
    const [cell, text] = [focusedCell(), event.clipboardData.getData("text/plain")];
    if (!cell || (api.getEditingCells().length && !/[\t\n]/.test(text.trim()))) return;
    event.preventDefault();
    api.stopEditing(true);
    const [field, count] = [cell.column.getColId(), text.split("\n").length];
    const rows = cell.rowPinned ? [api.getPinnedBottomRow(0)] : Array.from({ length: count }, (_, at) => api.getDisplayedRowAtIndex(cell.rowIndex + at));
    const [first, ...rest] = rows.filter(Boolean).map((row) => row.data.at);
    if (shown.columns.some((column) => column.field === field && !column.is_fixed)) ugfbn.exchange.send({ do: "paste", at: [shown.sheet, first, field, ...rest], text });
  });

  document.addEventListener("copy", (event) => {
    const cell = focusedCell();
    if (!cell || cell.rowPinned || api.getEditingCells().length) return;
    event.preventDefault();
    event.clipboardData.setData("text/plain", api.getCellValue({ rowNode: api.getDisplayedRowAtIndex(cell.rowIndex), colKey: cell.column }));
  });

  return { draw };
})();
