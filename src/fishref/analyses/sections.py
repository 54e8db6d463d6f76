"""The pieces of which a report's sections are made."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import pandas as pd

from fishref.errors import require_level, require_positive

if TYPE_CHECKING:
    from matplotlib.figure import Figure

from fishref.analyses.findings import Findings
from fishref.output.labels import with_unit


@dataclass(frozen=True, kw_only=True, eq=False)
class Options:
    """What a user can set for a report.

    `replicates` are those of the long-term simulations, and `loop_replicates` those of the closed loop.
    `xsa` holds the findings of an XSA, if one was run.
    """

    level: float = 0.95
    seed: int = 1
    blim: float | None = None
    replicates: int = 1000
    loop_replicates: int = 30
    covariates: pd.DataFrame | None = None
    xsa: Findings | None = None

    def __post_init__(self) -> None:
        require_level(self.level)
        if self.blim is not None:
            require_positive("blim", self.blim)


@dataclass(frozen=True)
class Block:
    """A figure or a table, with its caption. `formats` is as in `html_table`."""

    caption: str
    content: "Figure | pd.DataFrame"
    formats: str | Mapping[str, str] | None = None


@dataclass(frozen=True)
class Section:
    """One part of a page. Its tables are saved as `<key>_<name>.csv`. The registry fills in the last two."""

    key: str
    introduction: str
    findings: Findings = field(default_factory=lambda: Findings({}))
    blocks: tuple[Block, ...] = ()
    title: str = ""
    analysis: str = ""


def interval_block(intervals: pd.DataFrame, caption: str) -> Block:
    """The table of estimates and their limits."""
    table = intervals.assign(quantity=intervals["quantity"].map(with_unit)).set_index(["model", "quantity"])
    return Block(caption, table.dropna(axis=1, how="all"), {"failed": ".0f"})
