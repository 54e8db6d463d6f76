"""What every result object shares."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
import pandas as pd

from fishref.core.arrays import Flags, Floats


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Result:
    """The estimates of one fit, or of a batch of replicates, with plain-language `warnings`."""

    quantities: ClassVar[tuple[str, ...]]
    warnings: tuple[str, ...] = ()

    def to_frame(self) -> pd.DataFrame:
        """One row a replicate, one column a quantity."""
        columns = np.broadcast_arrays(*(getattr(self, name) for name in self.quantities))
        return pd.DataFrame(dict(zip(self.quantities, map(np.ravel, columns), strict=True)))

    def __repr__(self) -> str:
        frame = self.to_frame()
        about = [getattr(self, "model", ""), f"{self.central} curve" if hasattr(self, "central") else ""]
        title = type(self).__name__ + (f" ({', '.join(filter(None, about))})" if any(about) else "")
        if len(frame) > 1:
            title += f", medians of {len(frame):,} replicates"
        values = frame.apply(lambda column: column.dropna().median() if column.notna().any() else np.nan)
        width = max(map(len, self.quantities))
        rows = [f"  {name:<{width}}  {value:.6g}" for name, value in values.items()]
        return "\n".join([title, *rows, *(f"  warning: {text}" for text in self.warnings)])


def flagged(conditions: Mapping[str, Flags | np.bool_ | bool]) -> tuple[str, ...]:
    """Return the messages whose condition holds. For a batch, each says in how many replicates."""
    return tuple(
        message if np.ndim(holds) == 0 else f"{message} ({np.sum(holds):,} of {np.size(holds):,} replicates)"
        for message, holds in conditions.items()
        if np.any(holds)
    )


def outside(estimates: Floats, lower: Floats, upper: Floats) -> Flags:
    """Where an estimate lies beyond its limits by more than a solver's tolerance."""
    return ((estimates < lower) & ~np.isclose(estimates, lower, 1e-6, 0)) | (
        (estimates > upper) & ~np.isclose(estimates, upper, 1e-6, 0)
    )


def stretch_warnings(stretched: pd.Series) -> tuple[str, ...]:
    """A warning that names the quantities whose interval was `stretched` to hold the estimate."""
    names = ", ".join(stretched.index[stretched.astype(bool)])
    return flagged(
        {f"the interval of {names} did not hold the estimate, and was stretched to it": bool(names)}
    )
