"""A Sphinx extension. The theme prints a page's title without escaping it, and a title may be a stock's."""

from html import escape
from typing import Any


def _escape_title(app: Any, page: str, template: str, context: dict[str, Any], doctree: Any) -> None:
    if "pagetitle" in context:
        context["pagetitle"] = escape(context["pagetitle"])


def setup(app: Any) -> None:
    """Run after the theme has set the title."""
    app.connect("html-page-context", _escape_title, priority=900)
