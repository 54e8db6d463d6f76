"""fishref's own stock file: JSON that holds a Stock whole."""

import json
from pathlib import Path
from typing import Any

from fishref.assessment_error import AssessmentError
from fishref.errors import InputError
from fishref.stock import Stock, span

FORMAT = "fishref-stock"
VERSION = 2  # version 1 lacks `error`, `agreed` and `groups`


def parse_stock(text: str) -> Stock:
    """Return the stock in the text of a file that `write_stock` wrote."""
    try:
        document = json.loads(text)
        if document.pop("format", None) != FORMAT:
            raise InputError("this JSON file is not a fishref stock")
        version = document.pop("version")
        if version not in (1, VERSION):
            raise InputError(f"the stock file has format version {version}; upgrade fishref to read it")
        return _stock(document)
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, AttributeError, OverflowError, RecursionError) as error:
        raise InputError(f"not a whole fishref stock file: {error}") from None


def load_stock(path: str | Path) -> Stock:
    """Read a file known to be in this format."""
    return parse_stock(Path(path).read_text(encoding="utf-8"))


def _stock(fields: dict[str, Any]) -> Stock:
    """Build a stock, or one of its groups, from its JSON object."""
    fields["name"] = str(fields["name"])
    fields["warnings"] = tuple(str(warning) for warning in fields.get("warnings", ()))
    if fields.get("fbar_ages") is not None:
        fields["fbar_ages"] = span("fbar_ages", fields["fbar_ages"])
    if fields.get("error") is not None:
        fields["error"] = AssessmentError(**fields["error"])
    fields["groups"] = tuple(_stock(group) for group in fields.get("groups", ()))
    return Stock(**fields)
