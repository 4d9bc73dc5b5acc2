// The little that the scripts use of the globals that Dash, dash-ag-grid and Plotly put on the page.

/** The id that `file_button`, in widgets/parts.py, gives its dcc.Upload. */
interface UploadId {
  upload: string;
  text: string;
  most: number;
}

declare var dash_clientside: {
  set_props(id: string | UploadId, props: object): void;
  callback_context: { inputs_list: { id: UploadId }[][] };
  /** The clientside callbacks that shell/exchange.py registers. */
  ugfbn?: {
    start?(): void;
    clickPoint?(click: { points: { customdata?: string }[] } | null): void;
    takeFiles?(contents: (string[] | null)[], names: string[][]): void;
  };
};

declare const React: { createElement(type: string, props: object, ...children: string[]): unknown };

declare const dash_ag_grid: { getApiAsync<Row>(id: string): Promise<import("ag-grid-community").GridApi<Row>> };

interface PlotlyAxis {
  title: { text: string };
}

/** `meta` and `rows` are ours: a trace's name in the CSV, and its rows there if they are not its points. */
interface PlotlyElement extends HTMLElement {
  layout?: { xaxis: PlotlyAxis; yaxis: PlotlyAxis };
  data: { meta?: string; rows?: (string | number)[][]; x: (string | number)[]; y: (string | number | null)[] }[];
}
