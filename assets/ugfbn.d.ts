// What each script offers the others. Only the type check reads this file.
//
// Each script puts one object on `window.ugfbn`, and names the scripts that it calls in `Uses<...>`. The check refuses
// a call to any other. Scripts load in the order of their names, so none may call another while it loads.
//
// They are not ES modules. Dash marks a script's address with its age to renew the browser's copy, but not the address
// in an `import`, so a module would run twice. The report also holds lazy-picture.js inline, to open offline.

interface Ugfbn {
  actions: Scripts.Actions;
  address: Scripts.Address;
  clicks: Scripts.Clicks;
  controls: Scripts.Controls;
  dom: Scripts.Dom;
  downloads: Scripts.Downloads;
  draftList: Scripts.DraftList;
  drafts: Scripts.Drafts;
  draftStore: Scripts.DraftStore;
  editor: Scripts.Editor;
  exchange: Scripts.Exchange;
  library: Scripts.Library;
  markup: Scripts.Markup;
  outline: Scripts.Outline;
  scripts: Scripts.Loader;
  tab: Scripts.Tab;
  undo: Scripts.Undo;
  unsent: Scripts.Unsent;
  uploads: Scripts.Uploads;
  // These two are there once `scripts.named` has loaded them.
  picture?: Scripts.Picture;
  sheet?: Scripts.Sheet;
}

type Uses<Name extends keyof Ugfbn> = Pick<Ugfbn, Name>;

interface Window {
  ugfbn: Ugfbn;
}

declare namespace Scripts {
  interface Actions {
    set(values: Messages.Settings): void;
    /** Marks the current page's link in the navigation. */
    markPage(): void;
  }

  interface Address {
    edit(change: (settings: URLSearchParams) => void, options?: { fromControl?: boolean }): void;
    visit(page: string, settings?: URLSearchParams): void;
    /** The path that the app is served under, ending in a slash. */
    prefix(): string;
    /** Whether a pointer or a key is down, as it is during a drag. */
    isHeld(): boolean;
    page(): string;
    query(): string;
    get(key: string): string | null;
    /** The whole address of a path in the app, or else of the current page. */
    link(path?: string | null): string;
    set(values: Messages.Settings): void;
    /** Another query, with these values set. */
    changed(query: string, values: Messages.Settings): string;
  }

  interface Clicks {
    /** Resolves once no button is between its press and its click. */
    released(): Promise<unknown>;
    /** Acts on the button, or on its successor if it has `data-of-answer` and is outdated, or else says why not. */
    withCurrentAnswer(button: HTMLElement, act: (button: HTMLElement) => void): Promise<void>;
  }

  interface Controls {
    buildNew(): void;
    refresh(): void;
  }

  interface Dom {
    /** An element that has to be there. */
    byId(id: string): HTMLElement;
    /** An element that has to be there. */
    one(selector: string, within?: ParentNode): HTMLElement;
    all(selector: string, within?: ParentNode): HTMLElement[];
    /** A data attribute that has to be there. */
    data(element: HTMLElement, name: string): string;
    meta(name: string): string;
    targetOf(event: Event): HTMLElement;
    /** The target of an event that only inputs, lists and text areas have. */
    fieldOf(event: Event): HTMLInputElement | HTMLSelectElement | HTMLTextAreaElement;
    focusedIn(container: Element): HTMLElement | null;
  }

  interface Downloads {
    chart(id: string): void;
    save(filename: string, content: string, base64?: boolean): void;
  }

  /** An open model. It has unsaved changes if `key` is not `base`, or `kept` has been edited. */
  interface Draft {
    id: string;
    /** The last model that had no problems, which the pages solve. Null until the server names its default. */
    key: string | null;
    /** The saved, served or built-in model that it began from, or was last saved as. An upload has none. */
    base: string | null;
    /** The key that it was first opened under, which an address with no `draft` may hold. */
    firstKey: string | null;
    /** The model of `key`, if only this browser has it. */
    file: Messages.PackedFile | null;
    /** The Model page's state. */
    kept: Messages.Kept | null;
    /** The settings that have been written into the model. */
    absorbed?: [key: string, value: string][];
    name: string;
    /** Its address when it was last shown. */
    query: string;
    /** Names its latest states, oldest first. It may replace a stored draft only if that is at one of them. */
    revisions: string[];
    isWritten: boolean;
    undo: Step[];
    redo: Step[];
  }

  interface DraftList {
    refresh(): Promise<void>;
    /** As `refresh`, but it does not read the store for one more edit of a draft that is counted already. */
    stored(draft: Draft): void;
    markUnsaved(): void;
    say(text: string): void;
    /** The page has turned to another model: this stored draft, or none. */
    turned(id: string | null): Promise<void>;
    restore(id: string): Promise<void>;
    discard(id: string): Promise<void>;
    undiscard(id: string): Promise<void>;
    chooseOfferAgain(): void;
    toggle(): void;
    close(): void;
  }

  interface Drafts {
    belongsTo(owner: Messages.Owner): void;
    open(): Draft | null;
    known(id: string): Draft | undefined;
    isUnsaved(draft: Draft): boolean;
    isAsUploaded(draft: Draft): boolean;
    /** Whether the address still names the open model. */
    isInAddress(): boolean;
    /** The open model's address. */
    query(): string;
    /** Opens what the address names, at its newest state, and brings the address up to date with that. */
    openAddress(): Promise<void>;
    openUpload(model: Messages.NewModel): Promise<void>;
    /** Makes another draft with this one's newest state. */
    copy(id: string): Promise<Draft | null>;
    /** A link must name its model even when that is this server's default. */
    nameModel(key: string): void;
    /** Takes from a reply what it changes in the open draft. */
    take(reply: Messages.Reply, page: string): void;
    /** Changes a draft, and stores it. */
    revise(draft: Draft, values: Partial<Draft>): void;
  }

  interface StoredEntry {
    id: string;
    name: string;
    time: number;
    revisions: string[];
    parts?: number;
    isSaved?: boolean;
    /** Whether it is an upload that has not been edited. */
    isAsUploaded?: boolean;
    /** Whether it is a command from unsent.js, and not a draft. */
    isUnsent?: boolean;
    /** For typing: its draft, and that draft's model if it had no unsaved changes. */
    typedIn?: { draft: string; model: string | null };
    /** When, if it has been. */
    discarded?: number;
  }

  /** The first release stored only edited models, and had `from` in place of `base`. */
  type DraftContent = Pick<Draft, "key" | "kept"> &
    Partial<Pick<Draft, "base" | "firstKey" | "file" | "absorbed">> & { from?: string | null };

  /** `query`, `draft` and `revision` say where the command was about to be given. */
  type UnsentContent = { command: Messages.Edit | Messages.Upload; query: string; draft?: string; revision?: string };

  type Stored = StoredEntry & { content(): Promise<DraftContent | UnsentContent> };

  interface DraftStore {
    belongsTo(owner: Messages.Owner): void;
    hasOwner(): boolean;
    get(id: string): Promise<Stored | null>;
    /** Newest first. */
    all(): Promise<Stored[]>;
    /** Resolves to false, with nothing written, if another tab has moved the stored one on. */
    put(entry: Omit<StoredEntry, "time">, content: DraftContent | UnsentContent): Promise<boolean>;
    remove(id: string): Promise<void>;
    setDiscarded(id: string, isDiscarded: boolean): Promise<boolean>;
    /** Runs a write after those before it. */
    inTurn(write: () => Promise<unknown>): Promise<unknown>;
    /** Resolves once every draft so far is in the browser's database. */
    written(): Promise<void>;
  }

  interface Editor {
    junctionClicked(network: string, junction: string): void;
    /** Stores the edit that a cell would make if it were left now. `place` names the cell for people. */
    typing(edit: Messages.Edit, place: string, leave: () => void): void;
    /** Leaves the cell that is being typed in, so that its edit goes to the draft and the part that it was typed in. */
    finishTyping(): void;
    isTypingWholeText(): boolean;
    /** Sends an edit, unless the cells on screen are still those of another model. */
    send(edit: Messages.Edit): void;
    stoppedTyping(): void;
  }

  /** A function is called for its command only once the commands before it have been answered. */
  type Queued = Messages.Command | (() => Messages.Command | null);

  interface Exchange {
    ask(): void;
    /** The model that the page shows, which lags behind the open one until the server has answered. */
    shownDraft(): Draft | null;
    /** Whether the last reply was for the present address, with no command waiting. Some panels may still be busy. */
    isAnswered(): boolean;
    /** Whether an edit is still waiting for its answer. */
    hasEdits(): boolean;
    /** Has the server check that the address's settings still apply. */
    modelMovedOn(): void;
    cancelTask(): void;
    /** With `onArrival` the command is for the model that the address names, and not for the one still shown. */
    send(command: Queued, options?: { onArrival?: boolean }): void;
    searchFor(text: string): void;
  }

  interface Library {
    send(command: Omit<Messages.LibraryForm, "do">, source: Element): void;
    signOut(): Promise<void>;
  }

  interface Loader {
    load(path: string): Promise<unknown>;
    named<Name extends "picture" | "sheet">(name: Name): Promise<NonNullable<Ugfbn[Name]>>;
  }

  interface Markup {
    update(id: string, props: Messages.Html): void;
    /** Makes the next update draw the element again, even with the same content. */
    forget(element: Element): void;
    /** Cells that hold typing which has not been sent yet. */
    typing: WeakSet<Element>;
    part(type: string, props: Record<string, unknown>, children: Messages.Content): Messages.Content;
    button(text: string, action: string, argument?: unknown): Messages.Content;
    notify(message: string, ...ways: Messages.Content[]): void;
  }

  interface Outline {
    draw(id: string, outline: Messages.Outline["outline"]): void;
  }

  interface Picture {
    draw(id: string, update: Messages.Picture): void;
    use(id: string, verb: string): void;
  }

  interface Sheet {
    draw(update: Messages.Sheet): Promise<void>;
  }

  interface Tab {
    id: string;
    /** Names this load of the page. A duplicated tab has the same `id`, but not this. */
    load: string;
    newId(): string;
    keep(page: string, kept: Messages.Kept): void;
    kept(page: string): Messages.Kept | null;
    /** Runs a slow write shortly. A later one of the same name replaces it. */
    defer(name: string, write: () => void): void;
    /** Runs the deferred writes now. */
    flush(): void;
    owner(): string | null;
    belongsTo(owner: Messages.Owner): void;
    reload(reason: NonNullable<Messages.Reply["reload"]>, lostCommand?: Messages.Command | null): Promise<never>;
  }

  /** A state of the draft to return to, with the values that the address had for the keys that the edit changed. */
  type EditStep = Pick<Draft, "key" | "file" | "kept" | "absorbed"> & { settings: Record<string, string[]> };
  /** Or else another draft, which the Model page showed before this one. */
  type Step = EditStep | { id: string; query: string };

  interface Undo {
    /** Makes the draft's present state a step to return to. */
    record(draft: Draft): void;
    /** Adds to the last step what its edit changes in the address. */
    recordSettings(draft: Draft, changes: Messages.Settings, before: URLSearchParams): void;
    recordTurn(left: Draft, query: string, opened: Draft): void;
    /** The newest steps that the tab has room to keep through a reload. */
    stepsThatFit(draft: Draft): Pick<Draft, "undo" | "redo">;
    undo(): void;
    redo(): void;
  }

  interface Unsent {
    /** A later one of the same `what` replaces it. `name` is for people. */
    keep(what: string, name: string, command: Messages.Edit | Messages.Upload, typedIn?: Draft | null): void;
    /** Leaves it with the drafts, where nothing later replaces it. */
    setAside(what: string): void;
    forget(what: string): void;
    resume(stored: Stored): Promise<void>;
    /** Whether to offer it above the open model. */
    belongsHere(stored: Stored): boolean;
  }

  interface Uploads {
    confirm(): void;
    accepted(model: Messages.NewModel): Promise<void>;
    resume(upload: Messages.Upload): void;
  }
}
