"""The pieces that every view is made of. Users' text is always escaped. lazy-picture.js adds the figures."""

import re
from collections.abc import Iterable
from functools import lru_cache
from html import escape
from typing import NamedTuple
from urllib.parse import quote

from dashboard.pictures.structure import Subgraph

WIDTH, LINE, SMALL_LINE = 132, 14, 12
# How far each copy shows from behind the one in front.
COPY_OFFSET = 4
_UNPRINTABLE = re.compile("[\x00-\x1f\ud800-\udfff\ufffe\uffff]")
# The fallback colours are for the picture as a file of its own.
_STYLE = """
.drawing text{font:12px Arial,"Liberation Sans",Helvetica,sans-serif;fill:var(--text,#1b2430)}
.drawing .small,.drawing .copies{font-size:10px}.drawing .small{fill:var(--muted,#566170)}
.drawing .name,.drawing .copies{font-weight:600}
.drawing .wire{fill:none;stroke:var(--muted,#566170);stroke-width:1.3}.drawing .dot{fill:var(--muted,#566170)}
.drawing .box,.drawing .gate,.drawing .deck{fill:var(--fill,var(--card,#fff));stroke:var(--muted,#566170)}
.drawing .frame{fill:transparent;stroke:var(--line,#c3cad4)}.drawing .more{stroke-dasharray:4 3}
.drawing .deck{display:none}.drawing [data-copies="2"] .deck-2,.drawing [data-copies="3"] .deck{display:inline}
.drawing [data-copies="0"]{opacity:.55}.drawing [data-copies="0"] .box{stroke-dasharray:4 3}
.drawing .backing{fill:var(--card,#fff)}.drawing .track{fill:var(--card,#fff);stroke:#8b949e60}
.drawing .bar{fill:#1c7ed6}
.drawing .block[data-step="1"]{--fill:var(--step-1,#e7eff7)}
.drawing .block[data-step="2"]{--fill:var(--step-2,#fff0bd)}
.drawing .block[data-step="3"]{--fill:var(--step-3,#fdc57d)}.drawing .block[data-step="4"]{--fill:var(--step-4,#f79a7a)}
.drawing .block:is([data-step="3"],[data-step="4"]) .small{fill:var(--text,#1b2430)}
.drawing [data-single]>.box{stroke:var(--worse,#b3261e);stroke-width:2.2}
.drawing :is([data-copies="0"],[data-copies="1"])>.joined{display:none}
.drawing [data-lit]>:is(.box,.frame){stroke:var(--lit,#a3299c);stroke-width:4}
.drawing [data-added]>.box{stroke:var(--better,#0b6b52);stroke-width:3}
.drawing [data-added] .copies{fill:var(--better,#0b6b52)}
.drawing [aria-current=true]>:is(.box,.frame){stroke:var(--accent,#1663b0);stroke-width:3}
.drawing .dot[aria-current=true]{fill:var(--accent,#1663b0);stroke:var(--accent,#1663b0);stroke-width:6}
"""


class Box(NamedTuple):
    """A piece of SVG with its size.

    `port` is where wires meet it: a height in a block diagram, and a distance from the left in a tree.
    """

    width: float
    height: float
    port: float
    svg: str

    def at(self, x: float, y: float) -> str:
        return f'<g transform="translate({x:g} {y:g})">{self.svg}</g>'


def safe(text: str) -> str:
    return escape(_UNPRINTABLE.sub(" ", text))


def attribute(name: str) -> str:
    """Encode a name so that an XML attribute can hold it, whatever is in it."""
    return quote(name, safe=" ", errors="surrogatepass")


def _advance(letter: str) -> float:
    """Return a generous width for a letter, in ems of bold Arial."""
    if letter > "\u2dff":
        return 1.05
    if letter in "il.,:;'|!Ij ()[]ft/-r":
        return 0.38
    return (
        0.98 if letter in "mwMW@%—" or letter > "\u036f" else 0.76 if letter.isupper() or not letter.isalnum() else 0.61
    )


def width_of(text: str, size: float = 12) -> float:
    return size * sum(map(_advance, text))


@lru_cache(maxsize=4096)
def wrapped(text: str, width: float, size: float = 12, most: int = 3) -> tuple[str, ...]:
    """Break text into lines, between words where it can. What does not fit in `most` lines ends in an ellipsis."""
    lines = [""]
    for word in re.findall(r"[^\s_-]*[\s_-]|[^\s_-]+", text[:400]):
        for piece in [word] if width_of(word.rstrip(), size) <= width else word:
            fits = width_of((lines[-1] + piece).rstrip(), size) <= width
            lines[-1:] = [lines[-1] + piece] if fits else [lines[-1], piece]
    if len(lines) > most:
        lines[most - 1 :] = [f"{lines[most - 1].rstrip()[:-2]}…"]
    return tuple(line.strip() for line in lines)


def text(x: float, y: float, content: str, kind: str = "", anchor: str = "start") -> str:
    return f'<text x="{x:g}" y="{y:g}" class="{kind}" text-anchor="{anchor}">{safe(content)}</text>'


def rect(x: float, y: float, width: float, height: float, kind: str, corner: float = 5) -> str:
    return f'<rect x="{x:g}" y="{y:g}" width="{width:g}" height="{height:g}" rx="{corner}" class="{kind}"/>'


def wire(*points: tuple[float, float]) -> str:
    return f'<path class="wire" d="M{"L".join(f"{x:g} {y:g}" for x, y in points)}"/>'


def circle(x: float, y: float, radius: float, kind: str, more: str = "") -> str:
    return f'<circle cx="{x:g}" cy="{y:g}" r="{radius:g}" class="{kind}" {more}/>'


def fold_button(subgraph: Subgraph, name: str, x: float, y: float) -> str:
    if not subgraph.structure.inputs(name) or name == subgraph.root:
        return ""
    is_open = name in subgraph.opened
    sign = wire((x - 4, y), (x + 4, y)) + wire((x, y - 4), (x, y + 4)) * (not is_open)
    title = f"<title>{'Fold' if is_open else 'Open'}</title>"
    return f'<g data-fold="{int(is_open)}">{title}{circle(x, y, 7.5, "gate")}{sign}</g>'


def node_group(subgraph: Subgraph, name: str, kind: str, parts: Iterable[str]) -> str:
    title = f"<title>{safe(subgraph.structure.label(name)[:300])}</title>"
    copies = min(subgraph.structure.copies(name), 3)
    return f'<g class="{kind}" data-node="{attribute(name)}" data-copies="{copies}">{title}{"".join(parts)}</g>'


def block(subgraph: Subgraph, name: str, bars: bool = False) -> Box:
    """Draw a component or a folded subsystem. Its copies lie behind it, in room that is always kept for them."""
    structure = subgraph.structure
    folded = [f"{len(structure.inputs(name)):,} inside"] * (
        name in structure.subsystems and name not in subgraph.opened
    )
    parts, y = [], 2 * COPY_OFFSET + 3.0
    for line in wrapped(structure.label(name), WIDTH - 18):
        y += LINE
        parts.append(text(7, y, line, "name"))
    for line in (line for tag in (*folded, *structure.tags(name)) for line in wrapped(tag, WIDTH - 10, 9.3, 2)):
        y += SMALL_LINE
        parts.append(text(7, y, line, "small"))
    if joined := structure.joined(name):
        y += SMALL_LINE
        parts.append(text(7, y, joined, "small joined"))
    count = structure.copies(name)
    if not bars or (name in structure.components and (count != 1 or structure.node(name).get("count_range"))):
        y += LINE + 1
        parts.append(text(7, y, f"×{count:,}" * (count != 1), "copies"))
        parts += [] if bars else [text(WIDTH - 6, y, "", "chance", "end")]
    for at, state in enumerate((structure.states(name) or ["", ""]) if bars else ()):
        lines = wrapped(state, 76, 9.3, 3)
        height = SMALL_LINE * len(lines) + 1.0
        row = [
            rect(5, y + 4, WIDTH - 10, height, "track", 2),
            rect(5, y + 4, 0, height, "bar", 2).replace("/>", ' opacity=".4"/>'),
        ]
        row += [text(7, y + 2 + SMALL_LINE * number, line, "small state") for number, line in enumerate(lines, 1)]
        parts.append(f'<g data-row="{at}">{"".join(row)}{text(WIDTH - 7, y + 14, "", "small figure", "end")}</g>')
        y += height + 2
    height = y + 7 - 2 * COPY_OFFSET
    copies = (
        rect(step * COPY_OFFSET, (2 - step) * COPY_OFFSET, WIDTH, height, f"deck deck-{step + 1}") for step in (2, 1)
    )
    shapes = [*(copies if name in structure.components else ()), rect(0, 2 * COPY_OFFSET, WIDTH, height, "box"), *parts]
    svg = node_group(subgraph, name, "block", [*shapes, fold_button(subgraph, name, WIDTH - 2, 2 * COPY_OFFSET + 2)])
    return Box(WIDTH + 2 * COPY_OFFSET, height + 2 * COPY_OFFSET, 2 * COPY_OFFSET + height / 2, svg)


def note_block(words: str) -> Box:
    return Box(WIDTH, 28, 14, rect(0, 0, WIDTH, 28, "box more") + text(WIDTH / 2, 18, words, "small", "middle"))


def packed(wanted: list[float], room: float) -> list[float]:
    """Spread positions at least `room` apart, in the same order and with the same mean."""
    places = list(wanted)
    for at in range(1, len(places)):
        places[at] = max(places[at], places[at - 1] + room)
    shift = (sum(wanted) - sum(places)) / (len(places) or 1)
    return [place + shift for place in places]


def document(box: Box, label: str) -> str:
    width, height = box.width + 24, box.height + 24
    size = f'viewBox="0 0 {width:g} {height:g}" width="{width:g}" height="{height:g}"'
    start = f'<svg xmlns="http://www.w3.org/2000/svg" class="drawing" {size} role="img" aria-label="{safe(label)}">'
    return f'{start}<style>{_STYLE}</style><g class="whole">{box.at(12, 12)}</g></svg>'
