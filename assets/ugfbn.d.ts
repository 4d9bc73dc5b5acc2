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
  controls: Scripts.Controls;
  dom: Scripts.Dom;
  downloads: Scripts.Downloads;
  drafts: Scripts.Drafts;
  editor: Scripts.Editor;
  exchange: Scripts.Exchange;
  library: Scripts.Library;
  markup: Scripts.Markup;
  outline: Scripts.Outline;
  scripts: Scripts.Loader;
  tab: Scripts.Tab;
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
    replaceModel(key: string): void;
    nameModel(key: string): void;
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

  interface Drafts {
    open(owner: Messages.Owner): void;
    store(): void;
    offer(): Promise<void>;
    putAside(): void;
    restore(id: string): Promise<void>;
    discard(id: string): void;
    saved(): void;
    /** Resolves once every draft so far is in the browser's database. */
    written(): Promise<unknown>;
  }

  interface Editor {
    record(before: Messages.Kept, after: Messages.Kept): void;
    junctionClicked(network: string, junction: string): void;
    undo(): void;
    redo(): void;
    warnIfAhead(): void;
    /** The model that the latest edit began from. */
    lastModel(): string | null;
  }

  /** A function is called for its command only once the commands before it have been answered. */
  type Queued = Messages.Command | (() => Messages.Command | null);

  interface Exchange {
    ask(): void;
    hasCommands(): boolean;
    cancelTask(): void;
    send(command: Queued): void;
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
    notify(message: string): void;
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

  interface Uploads {
    confirm(): void;
    hold(key: string, file: Messages.PackedFile): void;
    accepted(model: Messages.NewModel): void;
    stored(key: string | null): Messages.PackedFile | undefined;
  }
}
