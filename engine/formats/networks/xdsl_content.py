"""Lists what each element of an XDSL file may carry."""

from engine.formats.xml_content import NAMED_WHOLE, Content

_TEXT = Content(has_text=True)
_PROPERTY = Content({"id"}, has_text=True)

# Everything under <extensions> is for drawing, so one entry serves at every depth.
_LAYOUT_ATTRIBUTES = frozenset((
    "version", "app", "name", "id", "faultnameformat", "color", "width", "height", "size", "bold", "italic",
    "underline", "align", "active", "parent", "child", "path", "title", "description", "visible",
))  # fmt: skip
_LAYOUT_TAGS = (
    "genie", "node", "submodel", "name", "interior", "outline", "font", "position", "barchart", "comment", "textbox",
    "caption", "window", "arccomment", "defcomment", "state", "link", "question", "fix", "documentation",
)  # fmt: skip
_LAYOUT = Content(_LAYOUT_ATTRIBUTES, has_text=True, can_matter=False)
_LAYOUT.children = dict.fromkeys(_LAYOUT_TAGS, _LAYOUT)

# Beside the ids, the attributes say what GeNIe's diagnosis shows. Intervals and point values only describe the states.
_NODE = Content(
    {"id", "diagtype", "ranked", "mandatory", "target"},
    {
        "state": Content({"id", "label", "fault", "default"}),
        "property": _PROPERTY,
        **dict.fromkeys(("parents", "probabilities", "resultingstates", "intervals", "pointvalues"), _TEXT),
    },
    single={"parents", "probabilities", "resultingstates"},
)
_REFUSED_NODES = ("decision", "utility", "mau", "noisymax", "noisyadder", "equation", "list")
_COSTS = Content(children={"node": Content({"id"}, {"parents": _TEXT, "costs": _TEXT})}, can_matter=False)

SMILE = Content(
    {"version", "id", "numsamples", "discsamples"},
    {
        "nodes": Content(children={"cpt": _NODE, "deterministic": _NODE, **dict.fromkeys(_REFUSED_NODES, NAMED_WHOLE)}),
        "properties": Content(children={"property": _PROPERTY}),
        "property": _PROPERTY,
        "observationcosts": _COSTS,
        "extensions": _LAYOUT,
        "cases": NAMED_WHOLE,
        "dynamic": NAMED_WHOLE,
    },
    single={"nodes"},
)
