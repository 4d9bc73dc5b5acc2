"""What a page and its server say to each other. None of it is public: a tab from another build reloads itself."""

from dataclasses import dataclass, field
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field


class _Message(BaseModel):
    model_config = ConfigDict(frozen=True)


class PackedFile(_Message):
    """A file whose content is gzipped, and in base 64."""

    name: str
    content: str


class Edit(_Message):
    """An edit on the Model page.

    `at` names nodes and rows by their identities, as pages/model/identities.py gives them. A node's present name will
    do too. `check` asks for the draft to be checked, after an edit that was shown first. With `fix`, `at` is a path in
    the model's data, and `text` its new value as JSON. An edit that would lose or change something else is made only
    once it is `confirmed`, and `decline` takes that question away.
    """

    do: Literal["set", "paste", "add", "delete", "up", "new", "check", "fix", "draw", "decline"]
    at: tuple[str | int, ...] = ()
    text: str = ""
    confirmed: bool = False


class Press(_Message):
    """A press of a page's own button."""

    do: Literal["press"]
    button: str
    at: int = 0
    files: tuple[PackedFile, ...] = ()


class Adopt(_Message):
    """A command to write the address's sliders into the model. `counts` take the place of the address's own."""

    do: Literal["adopt"]
    counts: dict[str, int] | None = None


Sliders = Literal["", "adopt", "leave"]
"""Whether a model is saved or downloaded with the sliders written in. If that is not said, the visitor is asked."""


class Greet(_Message):
    """A request for the tab's `Owner` alone, without whom its stored drafts cannot be read."""

    do: Literal["greet"]


class Steer(_Message):
    """A command to stop the page's job, or to run it again."""

    do: Literal["cancel", "again"]


class Upload(_Message):
    do: Literal["upload"]
    files: tuple[PackedFile, ...] = Field(min_length=1)
    options: dict[str, str | dict[str, str]] = {}
    confirmed: bool = False


class Download(_Message):
    do: Literal["download"]
    name: str
    sliders: Sliders = ""


class Follow(_Message):
    """A request for the state of the job that an upload or a download became."""

    do: Literal["follow"]
    token: str
    cancel: bool = False


class LibraryForm(_Message):
    """A form that writes to the library.

    `of` is the version that it is about, and `seen` the number that the visitor saw as current. `confirmed`
    is the answer to a question about the name.
    """

    do: Literal["library"]
    verb: str
    of: str = ""
    seen: int | None = None
    name: str = ""
    note: str = ""
    request: str = ""
    confirmed: bool = False
    # For a join: whose value settles each clash.
    choices: dict[str, Literal["mine", "theirs"]] = {}
    sliders: Sliders = ""


Command = Annotated[
    Edit | Press | Adopt | Greet | Steer | Upload | Download | Follow | LibraryForm, Field(discriminator="do")
]


class Watched(_Message):
    """The job that a tab is waiting for, and what it was started for."""

    token: str
    subject: str


class Shown(_Message):
    """What the tab shows, so that it is not sent again. The tab returns this as it got it."""

    frame: str = ""
    versions: dict[str, str] = {}
    job: Watched | None = None
    # The panels that have proved too slow to follow the drag that is under way.
    lagging: tuple[str, ...] = ()
    answered: bool = False


class Request(_Message):
    build: str
    page: str
    query: str
    tab: str = Field("", pattern=r"^[0-9a-f]{0,32}$")
    # Whose tab it is, once the server has said. What one person left there is never done as another.
    owner: str | None = None
    command: Command | None = None
    search: str = ""
    held: bool = False
    hidden: bool = False
    shown: Shown = Shown()
    # What the tab keeps for this page, through reloads.
    kept: dict[str, Any] = {}
    # On other pages, what it keeps for the Model page, if that draft has problems.
    unsettled: dict[str, Any] = {}
    # Whether the model has changed under the address's settings, as after Back or an edit in another tab.
    moved_on: bool = False
    # Whether the browser holds the draft or the upload that the address names.
    has_upload: bool = False
    upload: PackedFile | None = None


@dataclass(frozen=True)
class Html:
    """Plain HTML components. With `morph` they are changed in place, which keeps the focus and any typing."""

    children: Any
    morph: bool = False


@dataclass(frozen=True)
class Chart:
    figure: dict[str, Any]


@dataclass(frozen=True)
class Outline:
    outline: dict[str, Any]


@dataclass(frozen=True)
class Picture:
    """A picture and its marks, for picture.js.

    `svg` is left out where only the marks change. `show` is a node to bring into view.
    """

    marks: dict[str, dict[str, Any]]
    svg: str | None = None
    # The zoom is kept for as long as this stays the same.
    subject: str = ""
    show: str | None = None


@dataclass(frozen=True)
class Sheet:
    """A sheet of the editor, for sheet.js, which takes the rows from the draft that the tab keeps.

    `faults` go by node, and then by column.
    """

    sheet: str
    section: str
    # Each node's identity and name, in order. JavaScript would put names such as 16 first.
    nodes: list[tuple[str | int, str]]
    columns: list[dict[str, Any]]
    faults: dict[str, dict[str, str]]
    search: str


@dataclass(frozen=True)
class Props:
    """Properties for Dash's `set_props`, where the element is or holds a React component."""

    props: dict[str, Any]


Updates = dict[str, Html | Chart | Outline | Picture | Sheet | Props]
"""By element id."""

Settings = dict[str, str | list[str] | None]
"""Keys to set in the address, or with None to take out of it."""


@dataclass(frozen=True)
class Frame:
    """The notice that a new page has been sent. Its element carries `token`."""

    token: str
    title: str
    model: str


@dataclass(frozen=True)
class Owner:
    """The person whose tab it is. `draft_key` locks their drafts in the browser, and is empty without sign-in."""

    id: str
    draft_key: str


@dataclass(frozen=True)
class NewModel:
    """A model for the tab to keep and open."""

    key: str
    file: PackedFile
    is_edit: bool = False


@dataclass(frozen=True)
class Reply:
    """The server's answer to a `Request`. Whatever is None stays as it is in the tab."""

    updates: Updates = field(default_factory=dict)
    shown: Shown | None = None
    kept: dict[str, Any] | None = None
    # The elements whose content is not yet that of the address.
    pending: tuple[str, ...] | None = None
    failed: bool | None = None
    # Set by a page's `respond` when its panels have nothing to add.
    pages_own: bool = False
    # Ask again: at once, after a moment, with this command, or with the uploaded model.
    again: bool = False
    poll: bool = False
    then: Edit | None = None
    needs_upload: bool = False
    # The command has not been carried out yet, so it is to be sent again.
    unheard: bool = False
    # The token of the job that an upload or a download became.
    follow: str | None = None
    frame: Frame | None = None
    # The tab's title, where the page stays and its model may have changed.
    title: str | None = None
    owner: Owner | None = None
    model: NewModel | None = None
    # The command has changed the draft, so there is a step to undo.
    edited: bool = False
    # The address's keys whose values have been written into the model.
    adopted: tuple[str, ...] = ()
    # The key of another model to open, with no settings. The draft of this one stays as it is.
    opens: str | None = None
    settings: Settings | None = None
    model_saved: bool = False
    # Where a refusal goes in place of the notice, if the page has that element.
    inside: str | None = None
    reload: Literal["upgraded", "other person"] | None = None
