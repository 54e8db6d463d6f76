"""What every result object shares."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
import pandas as pd

from fishref.core.arrays import Flags, Floats
from fishref.core.cautions import Caution, Weight

MISSING_POINT = "missing-point"  # the code of a caution
_SOLVER_TOLERANCE = 1e-6  # relative


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Result:
    """The estimates of one fit, or of a batch of replicates, with plain-language `warnings`."""

    quantities: ClassVar[tuple[str, ...]]
    warnings: tuple[str, ...] = ()

    def to_frame(self) -> pd.DataFrame:
        """Return a table with a row for each replicate and a column for each quantity."""
        estimates = [getattr(self, name) for name in self.quantities]
        columns = [np.ravel(column) for column in np.broadcast_arrays(*estimates)]
        return pd.DataFrame(dict(zip(self.quantities, columns, strict=True)))

    def __repr__(self) -> str:
        frame = self.to_frame()
        name_width = max(len(name) for name in self.quantities)
        lines = [_title(self, replicates=len(frame))]
        for name, median in frame.apply(_median_or_nan).items():
            lines.append(f"  {name:<{name_width}}  {median:.6g}")
        for text in self.warnings:
            lines.append(f"  warning: {text}")
        return "\n".join(lines)


def _title(result: Result, replicates: int) -> str:
    """Return the first line of a printed result: its class, its model and curve, and its size if a batch."""
    details = []
    model = getattr(result, "model", "")
    if model:
        details.append(model)
    if hasattr(result, "central"):
        details.append(f"{result.central} curve")

    title = type(result).__name__
    if details:
        title += f" ({', '.join(details)})"
    if replicates > 1:
        title += f", medians of {replicates:,} replicates"
    return title


def _median_or_nan(column: pd.Series) -> float:
    """Return the median of the values that are present, or NaN if there are none."""
    present = column.dropna()
    if present.empty:
        return np.nan
    return present.median()


def flagged(conditions: Mapping[str, Flags | np.bool_ | bool]) -> tuple[str, ...]:
    """Return the messages whose condition holds. For a batch, each says in how many replicates it does."""
    messages = []
    for message, holds in conditions.items():
        if not np.any(holds):
            continue
        if np.ndim(holds) == 0:
            messages.append(message)
        else:
            messages.append(f"{message} ({np.sum(holds):,} of {np.size(holds):,} replicates)")
    return tuple(messages)


def missing_point_cautions(missing: Mapping[str, str]) -> list[Caution]:
    """Return one caution for each reason in `missing`, which gives a reason by the name of the point."""
    cautions = []
    for reason in dict.fromkeys(missing.values()):
        names = [name for name in missing if missing[name] == reason]
        cautions.append(Caution(f"no {', '.join(names)}: {reason}", MISSING_POINT, Weight.MODERATE))
    return cautions


def outside(estimates: Floats, lower: Floats, upper: Floats) -> Flags:
    """Return where an estimate lies beyond its limits by more than a solver's tolerance."""
    at_lower = np.isclose(estimates, lower, rtol=_SOLVER_TOLERANCE, atol=0)
    at_upper = np.isclose(estimates, upper, rtol=_SOLVER_TOLERANCE, atol=0)
    too_low = (estimates < lower) & ~at_lower
    too_high = (estimates > upper) & ~at_upper
    return too_low | too_high


def stretch_warnings(stretched: pd.Series) -> tuple[str, ...]:
    """Return a warning that names the quantities whose interval was stretched to hold the estimate, if any.

    `stretched` is true or false for each quantity.
    """
    names = ", ".join(stretched.index[stretched.astype(bool)])
    if not names:
        return ()
    return (f"the interval of {names} did not hold the estimate, and was stretched to it",)
