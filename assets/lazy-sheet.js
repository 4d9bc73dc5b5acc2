// The Model page's spreadsheets, on dash-ag-grid. Rows come from the draft, and columns from sheets.py.
window.ugfbn ??= /** @type {Ugfbn} */ ({});

window.ugfbn.sheet = (() => {
  /** @type {Uses<"dom" | "editor" | "scripts" | "tab">} */
  const ugfbn = window.ugfbn;

  /**
   * A row of the grid. `node` is its data in the draft, and `typed` the cells' texts that do not come from there.
   * @typedef {object} Row
   * @property {string} id
   * @property {string} name
   * @property {Record<string, any>} node
   * @property {Record<string, string | undefined>} typed
   */
  /** @typedef {import("ag-grid-community").ColDef<Row, string>} ColumnDefinition */
  /** @typedef {import("ag-grid-community").GridApi<Row>} Grid */
  /** @typedef {import("ag-grid-community").IRowNode<Row>} RowNode */

  const GRID = "sheet-grid";
  const SUSPECT_RATE = 0.05;
  const OTHER_KINDS = ["life", "states", "failure_probability"];
  const collator = new Intl.Collator("en", { numeric: true });
  /** @type {Grid | null} */
  let api = null;
  /**
   * It is set before the grid has any column or row.
   * @type {Messages.Sheet}
   */
  let shown;
  /** @type {string | null} */
  let shownColumns = null;

  /** @param {string} text */
  const isNumber = (text) => text !== "" && Number.isFinite(Number(text));
  /** @type {(a: string, b: string) => number} */
  const compare = (a, b) => (isNumber(a) && isNumber(b) ? Number(a) - Number(b) : collator.compare(a, b));
  /** @type {(row: Row | undefined, field: string) => string | undefined} */
  const faultOf = (row, field) =>
    row && Object.hasOwn(shown.faults, row.name) ? shown.faults[row.name][field] : undefined;
  const canAdd = () => shown.sheet === shown.section;

  /** @type {(draft: Record<Messages.Sheet["section"], Record<string, Row["node"]>>) => Row[]} */
  function rowsOf(draft) {
    /** @type {Map<string, string[]>} */
    const parents = new Map();
    for (const [name, { inputs }] of Object.entries(draft.subsystems))
      for (const source of new Set(inputs)) parents.set(source, [...(parents.get(source) ?? []), name]);
    return shown.nodes.map(([id, name]) => ({
      id,
      name,
      node: draft[shown.section][name],
      typed: { name, parent: parents.get(name)?.join(" | ") },
    }));
  }

  /** @type {(row: Row, column: Messages.Column) => string} */
  function cellText({ typed, node }, { field, path }) {
    /** @type {unknown} */
    const value = typed[field] ?? path.reduce((owner, key) => owner?.[key], node) ?? "";
    return typeof value === "number" && value && Math.abs(value) < 1e-3 ? value.toExponential() : String(value);
  }

  /**
   * What an empty cell stands for, and a warning where a unit looks left out.
   * @type {(value: string, row: Row, isPinned: boolean, field: string) => string}
   */
  function shownAs(value, { node }, isPinned, field) {
    if (isPinned) return field === "name" ? value || "Add one here" : "";
    if (field === "failure_rate" && Number(value) > SUSPECT_RATE) return `${value} an hour. FIT?`;
    if (value) return isNumber(value) && value.length > 9 ? `≈ ${Number(value).toPrecision(4)}` : value;
    if (field === "failure_rate") {
      const kind = OTHER_KINDS.find((each) => each in node);
      return kind ? `${kind.replace("_", " ")}: see Draw` : "";
    }
    if (field === "repair_rate" && "repair_time" in node) return `in ${node.repair_time}`;
    return { count: "1", level: "1", combine: "parallel" }[field] ?? "";
  }

  /** @param {{ data: Row, node: RowNode }} cell */
  function deleteButton({ data, node }) {
    const argument = JSON.stringify({ do: "delete", at: [shown.section, data.id] });
    const props = {
      className: "icon-button",
      "aria-label": `Delete ${data.name}`,
      "data-action": "command",
      "data-argument": argument,
    };
    return node.rowPinned ? null : React.createElement("button", { type: "button", ...props }, "✕");
  }

  /** @type {(row: Row, isPinned: boolean, field: string, text: string) => Messages.Edit} */
  const editOf = (row, isPinned, field, text) =>
    isPinned ? { do: "add", at: [shown.section], text } : { do: "set", at: [shown.sheet, row.id, field], text };

  /** Has what is in the open cell stored, in case the tab closes before the cell is left. */
  function keepTyping() {
    const [cell] = api?.getEditingCells() ?? [];
    const box = /** @type {HTMLInputElement | null} */ (document.querySelector(`#${GRID} .ag-cell-editor input`));
    if (!api || !cell?.column || !box) return;
    const row = (cell.rowPinned ? api.getPinnedBottomRow(0) : api.getDisplayedRowAtIndex(cell.rowIndex))?.data;
    const edit = row && editOf(row, Boolean(cell.rowPinned), cell.column.getColId(), box.value);
    const place = `${cell.column.getColDef().headerName} of ${row?.name || "a new row"}`;
    if (edit) ugfbn.editor.typing(edit, place, () => api?.stopEditing());
  }

  document.addEventListener("input", (event) => ugfbn.dom.targetOf(event).closest(`#${GRID}`) && keepTyping());

  /** @type {(column: Messages.Column) => ColumnDefinition} */
  function definition(column) {
    const { field, title, meaning, options, width, is_fixed: isFixed } = column;
    return {
      colId: field,
      headerName: title,
      headerTooltip: meaning,
      width,
      pinned: field === "name" && innerWidth > 760,
      editable: ({ node }) => !isFixed && (!node.rowPinned || field === "name"),
      valueGetter: ({ data }) => data && cellText(data, column),
      valueFormatter: (cell) =>
        cell.data ? shownAs(cell.value ?? "", cell.data, Boolean(cell.node?.rowPinned), field) : (cell.value ?? ""),
      valueSetter: ({ data, newValue, node }) => {
        const text = newValue ?? "";
        ugfbn.editor.send(editOf(data, Boolean(node?.rowPinned), field, text));
        if (!node?.rowPinned) data.typed[field] = text;
        return true;
      },
      tooltipValueGetter: (cell) => faultOf(cell.data, field) || null,
      cellClassRules: { faulty: (cell) => Boolean(faultOf(cell.data, field)), implied: ({ value }) => !value },
      ...(options && { cellEditor: "agSelectCellEditor", cellEditorParams: { values: options } }),
      comparator: (a, b) => compare(a ?? "", b ?? ""),
      filter: "agTextColumnFilter",
      cellDataType: false,
      suppressMovable: true,
      wrapHeaderText: true,
    };
  }

  /** @returns {Promise<Grid>} */
  async function mount() {
    await ugfbn.scripts.load("_dash-component-suites/dash_ag_grid/dash_ag_grid.min.js");
    const dashGridOptions = {
      rowHeight: 28,
      headerHeight: 46,
      animateRows: false,
      stopEditingWhenCellsLoseFocus: true,
      tooltipShowDelay: 300,
      enterNavigatesVerticallyAfterEdit: true,
      suppressScrollOnNewData: true,
    };
    const props = {
      id: GRID,
      getRowId: "params.data.id",
      dashGridOptions,
      style: { position: "absolute", inset: 0, height: "100%" },
    };
    dash_clientside.set_props("sheet", { children: { namespace: "dash_ag_grid", type: "AgGrid", props } });
    api = null;
    shownColumns = null;
    while (!api || api.isDestroyed()) {
      api = await dash_ag_grid.getApiAsync(GRID).catch(() => null);
      await new Promise(requestAnimationFrame);
    }
    api.addEventListener("cellEditingStopped", ugfbn.editor.stoppedTyping);
    return api;
  }

  /** @type {Scripts.Sheet["draw"]} */
  async function draw(update) {
    const grid = api && document.getElementById(GRID) ? api : await mount();
    const columns = JSON.stringify(update.columns);
    const draft = ugfbn.tab.kept("model")?.draft ?? "";
    shown = update;
    if (columns !== shownColumns) {
      const remove = { colId: "delete", headerName: "Delete", width: 70, sortable: false, cellRenderer: deleteButton };
      const last = canAdd() ? [{ ...remove, pinned: /** @type {const} */ ("right") }] : [];
      grid.setGridOption("columnDefs", [...update.columns.map(definition), ...last]);
    }
    shownColumns = columns;
    grid.setGridOption("rowData", rowsOf(JSON.parse(draft)));
    // Setting it again would end any typing in it.
    if (!grid.getPinnedBottomRow(0) || !canAdd())
      grid.setGridOption("pinnedBottomRowData", canAdd() ? [{ id: "new", name: "", node: {}, typed: {} }] : []);
    grid.setGridOption("quickFilterText", update.search);
    grid.refreshCells({ force: true, suppressFlash: true });
  }

  const focusedCell = () => document.activeElement?.closest(`#${GRID} .ag-cell`) && api?.getFocusedCell();

  // Pasting is not in the grid's free edition. Rows are filled in the order that they are shown.
  document.addEventListener("paste", (event) => {
    const grid = api;
    const cell = focusedCell();
    const text = event.clipboardData?.getData("text/plain") ?? "";
    if (!grid || !cell || (grid.getEditingCells().length && !/[\t\n]/.test(text.trim()))) return;
    event.preventDefault();
    grid.stopEditing(true);
    const field = cell.column.getColId();
    const count = cell.rowPinned ? 0 : text.split(/\r\n?|\n/).length;
    const rows = Array.from({ length: count }, (_, at) => grid.getDisplayedRowAtIndex(cell.rowIndex + at));
    const nodes = rows.flatMap((row) => (row?.data ? [row.data.id] : []));
    if (shown.columns.some((column) => column.field === field && !column.is_fixed))
      ugfbn.editor.send({ do: "paste", at: [shown.sheet, field, ...nodes], text });
  });

  document.addEventListener("copy", (event) => {
    const cell = focusedCell();
    if (!api || !cell || cell.rowPinned || api.getEditingCells().length) return;
    const rowNode = api.getDisplayedRowAtIndex(cell.rowIndex);
    if (!rowNode) return;
    event.preventDefault();
    event.clipboardData?.setData("text/plain", api.getCellValue({ rowNode, colKey: cell.column }) ?? "");
  });

  return { draw };
})();
