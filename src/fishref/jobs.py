"""Logging for the workflow's scripts."""

import logging
import sys
from types import TracebackType

from fishref.errors import InputError


def log_to(path: str) -> None:
    """Send this job's warnings and failure to its log. Bad input also reaches the terminal, as one line."""
    logging.basicConfig(filename=path, filemode="w", level=logging.INFO, format="%(levelname)s %(message)s")
    logging.captureWarnings(True)

    def report(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        logging.error("the job failed", exc_info=error)
        if isinstance(error, InputError):
            print(f"fishref: {error}", file=sys.stderr)
        else:
            sys.__excepthook__(kind, error, trace)

    sys.excepthook = report
