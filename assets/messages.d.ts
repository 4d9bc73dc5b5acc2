// What a page and its server say to each other. It mirrors dashboard/visit/messages.py, which explains each field.
// A test holds that the two have the same fields.
declare namespace Messages {
  interface PackedFile {
    name: string;
    content: string;
  }

  interface Edit {
    do: "set" | "paste" | "add" | "delete" | "up" | "new" | "check" | "fix" | "draw" | "decline";
    at?: (string | number)[];
    text?: string;
    confirmed?: boolean;
  }

  interface Press {
    do: "press";
    button: string;
    at?: number;
    files?: PackedFile[];
  }

  interface Adopt {
    do: "adopt";
    counts?: Record<string, number> | null;
  }

  type Sliders = "" | "adopt" | "leave";

  interface Greet {
    do: "greet";
  }

  interface Steer {
    do: "cancel" | "again";
  }

  interface Upload {
    do: "upload";
    files: PackedFile[];
    options: Record<string, string | Record<string, string>>;
    confirmed?: boolean;
  }

  interface Download {
    do: "download";
    sliders?: Sliders;
    name: string;
  }

  interface Follow {
    do: "follow";
    token: string;
    cancel?: boolean;
  }

  interface LibraryForm {
    do: "library";
    choices?: Record<string, string>;
    verb: string;
    of?: string;
    seen?: number | null;
    name?: string;
    note?: string;
    request?: string;
    sliders?: Sliders;
    confirmed?: boolean;
  }

  type Command = Edit | Press | Adopt | Greet | Steer | Upload | Download | Follow | LibraryForm;

  /** The tab returns this as it got it, and reads nothing in it. */
  type Shown = Record<string, unknown>;

  /** What the tab keeps for a page. The fields named here are the Model page's, from pages/model/state.py. */
  interface Kept {
    key?: string | null;
    draft?: string;
    text?: string | null;
    unsound?: boolean;
    edited?: boolean;
    [other: string]: unknown;
  }

  interface Request {
    build: string;
    page: string;
    query: string;
    tab: string;
    owner: string | null;
    command?: Command | null;
    search?: string;
    held?: boolean;
    hidden: boolean;
    shown: Shown;
    kept?: Kept;
    unsettled?: Kept;
    moved_on?: boolean;
    has_upload?: boolean;
    upload?: PackedFile;
  }

  /** A dash.html component as JSON, text, or a list of either. */
  type Content = { type: string; props: Record<string, unknown> } | string | number | null | undefined | Content[];

  interface Html {
    children: Content;
    morph?: boolean;
  }

  interface Chart {
    figure: object;
  }

  /** A node of the outline or the tree, from widgets/outline.py. */
  interface Branch {
    name: string;
    label: string;
    selected: boolean;
    opens?: boolean;
    inputs?: Branch[];
    hidden?: number;
    above?: string | null;
    detail?: string;
    chance?: string | null;
    step?: number;
    lit?: boolean | number | null;
  }

  interface Outline {
    outline: { roots: Branch[]; note?: string };
  }

  /** Keys to set in the address, or with null to take out of it. */
  type Settings = Record<string, string | string[] | number | null>;

  /** What the picture shows on one node, from frame/picture.py and each page's own marks. */
  interface Mark {
    step?: number;
    text?: string;
    lit?: boolean;
    selected?: boolean;
    single?: boolean;
    copies?: number;
    added?: number;
    bars?: [share: number, figure: string, title: string][];
    junction?: string | null;
    click?: Settings;
    rowClicks?: Settings[];
  }

  interface Picture {
    marks: Record<string, Mark>;
    svg: string | null;
    subject: string;
    show: string | null;
  }

  /** A column of a sheet, from pages/model/sheets.py. */
  interface Column {
    field: string;
    title: string;
    meaning: string;
    path: (string | number)[];
    options: string[] | null;
    width: number;
    is_fixed?: boolean;
  }

  interface Sheet {
    sheet: string;
    section: "components" | "subsystems";
    nodes: [id: string, name: string][];
    columns: Column[];
    faults: Record<string, Record<string, string>>;
    search: string;
  }

  interface Props {
    props: object;
  }

  type Update = Html | Chart | Outline | Picture | Sheet | Props;

  interface Frame {
    token: string;
    title: string;
    model: string;
  }

  interface Owner {
    id: string;
    draft_key: string;
  }

  interface NewModel {
    key: string;
    file: PackedFile;
    is_edit: boolean;
  }

  interface Reply {
    updates: Record<string, Update>;
    shown?: Shown | null;
    kept?: Kept | null;
    pending?: string[] | null;
    failed?: boolean | null;
    pages_own?: boolean;
    again?: boolean;
    poll?: boolean;
    then?: Edit | null;
    needs_upload?: boolean;
    unheard?: boolean;
    follow?: string | null;
    frame?: Frame | null;
    title?: string | null;
    owner?: Owner | null;
    model?: NewModel | null;
    edited?: boolean;
    adopted?: string[];
    opens?: string | null;
    settings?: Settings | null;
    model_saved?: boolean;
    inside?: string | null;
    reload?: "upgraded" | "other person" | null;
  }

  /** A slider: the Scale of dashboard/slider.py, with the words that widgets/control.py adds. */
  interface Scale {
    key: string;
    kind: "linear" | "log" | "whole" | "nines" | "choice";
    low: number;
    high: number;
    default: number | null;
    least: number;
    most: number;
    shown_as: number;
    meets: string[];
    shows_rest: boolean;
    steps: number;
    choices: [level: number, name: string][];
    label: string;
    unit: string;
    placeholder: string;
  }
}
