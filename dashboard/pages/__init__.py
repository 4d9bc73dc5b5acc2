"""A folder per question. Each has a `page` module with a `PAGE`, which is all that adds it to the dashboard."""

import importlib
import pkgutil
from functools import cache

from dashboard.frame.page import Page


@cache
def all_pages() -> tuple[Page, ...]:
    """Return every page, in the order of the navigation."""
    folders = (each.name for each in pkgutil.iter_modules(__path__) if each.ispkg)
    pages = (importlib.import_module(f"{__name__}.{name}.page").PAGE for name in folders)
    return tuple(sorted(pages, key=lambda page: page.order))
