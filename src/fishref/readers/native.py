"""fishref's own stock file: JSON that holds a Stock whole."""

import json
from pathlib import Path

from fishref.errors import InputError
from fishref.stock import Stock, span

FORMAT, VERSION = "fishref-stock", 1


def parse_stock(text: str) -> Stock:
    """The stock in the text of a file that `write_stock` wrote."""
    try:
        document = json.loads(text)
        if document.pop("format", None) != FORMAT:
            raise InputError("this JSON file is not a fishref stock")
        if (version := document.pop("version")) != VERSION:
            raise InputError(f"the stock file has format version {version}; upgrade fishref to read it")
        document["name"] = str(document["name"])
        document["warnings"] = tuple(map(str, document.get("warnings", ())))
        if document.get("fbar_ages") is not None:
            document["fbar_ages"] = span("fbar_ages", document["fbar_ages"])
        return Stock(**document)
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, AttributeError, OverflowError, RecursionError) as error:
        raise InputError(f"not a whole fishref stock file: {error}") from None


def load_stock(path: str | Path) -> Stock:
    """Read a file known to be in this format."""
    return parse_stock(Path(path).read_text(encoding="utf-8"))
