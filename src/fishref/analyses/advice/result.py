"""A stock's answer, as the one object that the terminal, JSON, the report and the book all display."""

from collections.abc import Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from fishref.analyses.advice.display import as_html, as_text
from fishref.analyses.advice.wording import stated_unit
from fishref.core.cautions import Caution
from fishref.output.units import showing_units

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False, eq=False)
class Advice:
    """A stock's answer, as `advise` gives it. Printing it, or showing it in a notebook, gives it in words.

    `tables` holds every table by name, those behind the figures too. `cautions` come weightiest first, and
    each has a `code`, a `weight` from 1 (a note) to 3 (serious), and a `text`. A column `se`, or one that
    ends in `_se`, is a Monte Carlo error. A table that the data do not allow is empty.
    """

    tables: Mapping[str, pd.DataFrame]
    cautions: tuple[Caution, ...]

    @property
    def assumptions(self) -> pd.DataFrame:
        """Return each setting's `value` as used, its `origin` (given, file or default) and `how`."""
        return self._table("assumptions")

    @property
    def points(self) -> pd.DataFrame:
        """Return each point's `estimate` and `agreed` value, and a true point's `lower` and `upper`."""
        return self._table("points")

    @property
    def consequences(self) -> pd.DataFrame:
        """Return what fishing at Fmsy leads to: the chance that it is too high, its yield and its risk."""
        return self._table("consequences")

    @property
    def status(self) -> pd.DataFrame:
        """Return the last F or SSB `against` each point, as a `ratio`, and the wrong side's `chance`."""
        return self._table("status")

    @property
    def catch_options(self) -> pd.DataFrame:
        """Return, by option, the advice year's Fbar, catch, landings, discards and SSB, and the next SSB."""
        return self._table("catch_options")

    @property
    def advised_catch(self) -> float:
        """Return the catch that the advice rule gives, or NaN if there is none."""
        if "advised_catch" not in self.tables:
            return np.nan
        return float(self.tables["advised_catch"]["catch"].item())

    def plot(self, name: str = "recruitment") -> "Figure":
        """Draw one figure: "recruitment", "kobe", "series", "yield" or "budget"."""
        # Importing by name hides the figures from the workflow, so that editing one reruns no simulation.
        with self._showing_units():
            return import_module("fishref.analyses.advice.figures").draw(name, self.tables)

    def _showing_units(self) -> AbstractContextManager[None]:
        return showing_units(stated_unit(self.tables), self.cautions, self._table("series").columns)

    def _table(self, name: str) -> pd.DataFrame:
        return self.tables[name].copy() if name in self.tables else pd.DataFrame()

    def __repr__(self) -> str:
        with self._showing_units():
            return as_text(self.tables, self.cautions)

    def _repr_html_(self) -> str:
        with self._showing_units():
            return as_html(self.tables, self.cautions)
