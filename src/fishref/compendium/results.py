"""A run's tables, by name."""

from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from fishref.compendium.jobs import NotPossibleError, load_result
from fishref.errors import obstacle


class Results:
    """The CSV files among `paths`, each known by its file's name without the suffix.

    `case` is the key of the case stock, which is the one on which the papers' claims are tested.
    """

    def __init__(self, paths: Iterable[str], case: str | None) -> None:
        files = [Path(path) for path in paths]
        self.paths = {file.stem: file for file in files if file.suffix == ".csv"}
        self.case = case

    def read(self, name: str) -> pd.DataFrame:
        """Return the table `name`. Raise NotPossibleError if a stock's data did not allow it."""
        return load_result(self.paths[name])

    def own(self, name: str) -> pd.DataFrame:
        """Return the case stock's table `name`."""
        if self.case is None:
            raise NotPossibleError("this run has no stock")
        return self.read(f"{self.case}_{name}")

    def has(self, name: str) -> bool:
        """Return whether this run has the table `name`, with results in it and not a reason."""
        return name in self.paths and not self.lacking(name)

    def lacking(self, name: str) -> str | None:
        """Return why a stock's data did not allow the table `name`, or None if they did."""
        return obstacle(self.read, name)
