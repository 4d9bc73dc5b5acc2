"""Draws a page's panels for an address, and reads their words and numbers as a person would."""

import re

from dashboard.pages import all_pages
from dashboard.visit import Visit

_PLAIN_DIGITS = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")
_NUMBER = re.compile(r"(\d[\d,]*)(?:\.(\d+))?(?:×10([⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+))?(%)?")


def drawn(path, model, query, *names):
    """Return what the panels that fill these elements draw, by element."""
    visit, updates = Visit("model", model, query), {}
    for panel in next(page for page in all_pages() if page.path == path).panels:
        if {*names} & {*panel.fills}:
            updates |= panel.draw(visit)
    return updates


def words(part):
    if isinstance(part, list | tuple):
        return " ".join(filter(None, map(words, part)))
    return words(part.children) if hasattr(part, "children") else str(part or "")


def within(part, kind):
    """Return the elements of a tag, such as "Tr", or of a class."""
    if isinstance(part, list | tuple):
        return [found for each in part for found in within(each, kind)]
    is_match = type(part).__name__ == kind or kind in (getattr(part, "className", None) or "").split()
    return [part] if is_match else within(part.children, kind) if hasattr(part, "children") else []


def table_rows(part):
    """Return a table's rows, each as its cells by heading."""
    headings, *rows = (row.children for row in within(part, "Tr"))
    return [dict(zip(map(words, headings), row, strict=True)) for row in rows]


def reads_as(text, value):
    """Whether the first number in a text is `value`, to the digits that it shows."""
    whole, decimals, exponent, percent = _NUMBER.search(text).groups("")
    unit = 10.0 ** (int(exponent.translate(_PLAIN_DIGITS) or 0) - 2 * bool(percent))
    shown = float(f"{whole.replace(',', '')}.{decimals}0") * unit
    # Trailing zeros are dropped, so a figure is held to three digits at least.
    step = min(10.0 ** -len(decimals) * unit, max(shown / 100, 1e-300))
    return abs(shown - value) <= 0.501 * step or (text.startswith("over 99.9") and value > 1 - 1e-9)
