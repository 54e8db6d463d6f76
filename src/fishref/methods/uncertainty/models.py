"""Reference points as functions of uniform random numbers, with two columns of them for each source.

Holding some sources' numbers while drawing the others again is what the budget needs.
"""

from abc import ABC, abstractmethod

import numpy as np
import pandas as pd

from fishref.core.arrays import Floats, Ints
from fishref.methods.uncertainty.budget import Inputs


class Model(ABC):
    """`basis` names the series that stands for the stock's size. `sources` are those that this stock has."""

    basis: str
    data_sets: int
    sources: list[str]

    @abstractmethod
    def draws(self, uniform: Inputs) -> pd.DataFrame:
        """Return each draw's points and `model`, and whether its curve bends `beyond_data`."""


def picked(uniform: Floats, count: int) -> Ints:
    """Return which of `count` equally likely cases each row of uniform numbers stands for."""
    return (uniform[:, 0] * count).astype(np.int64)
