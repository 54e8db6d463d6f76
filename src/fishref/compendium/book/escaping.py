"""A Sphinx extension that escapes each page's title.

The theme prints a title without escaping it, and a title may be the name that a user gave a stock.
"""

from html import escape
from typing import Any

_AFTER_THE_THEME = 900  # Sphinx calls handlers in rising order of priority, and the default is 500


def _escape_title(app: Any, page: str, template: str, context: dict[str, Any], doctree: Any) -> None:
    """Escape the title in the `context` from which Sphinx is about to write a page."""
    if "pagetitle" in context:
        context["pagetitle"] = escape(context["pagetitle"])


def setup(app: Any) -> None:
    """Register the extension, so that it runs after the theme has set the title."""
    app.connect("html-page-context", _escape_title, priority=_AFTER_THE_THEME)
