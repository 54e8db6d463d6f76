"""The pieces of which a report's sections are made."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import pandas as pd

from fishref.errors import require_level

if TYPE_CHECKING:
    from matplotlib.figure import Figure

from typing import NamedTuple

from fishref.analyses.findings import Findings
from fishref.errors import require_size
from fishref.methods.equilibrium.ices import require_ices_settings
from fishref.output.labels import with_unit


@dataclass(frozen=True, kw_only=True, eq=False)
class Options:
    """What a user can set for a report.

    `blim`, `stock_type`, `sigma_ssb` and `btrigger` are as in `ices_reference_points`. `tac` is the one in
    force, and `intermediate_catch` replaces the last F in the year before the advice. `replicates` are those
    of the long-term simulations, and `loop_replicates` those of the closed loop. `xsa` holds the findings of
    an XSA, if one was run.
    """

    level: float = 0.95
    seed: int = 1
    blim: float | None = None
    stock_type: int | None = None
    sigma_ssb: float | None = None
    btrigger: float | None = None
    tac: float | None = None
    intermediate_catch: float | None = None
    replicates: int = 1000
    loop_replicates: int = 30
    covariates: pd.DataFrame | None = None
    xsa: Findings | None = None

    def __post_init__(self) -> None:
        require_level(self.level)
        # A wrong setting is an error, unlike a lack of data, which only leaves a section out.
        require_ices_settings(self.blim, self.stock_type, self.sigma_ssb, self.btrigger)
        for name in ("tac", "intermediate_catch"):
            if getattr(self, name) is not None:
                require_size(name, getattr(self, name))


@dataclass(frozen=True)
class Block:
    """A figure or a table, with its caption. `formats` is as in `html_table`."""

    caption: str
    content: "Figure | pd.DataFrame"
    formats: str | Mapping[str, str] | None = None


class Fmsy(NamedTuple):
    """One estimate of Fmsy, and what sets it apart from the one for advice."""

    method: str
    value: float
    differs: str


@dataclass(frozen=True)
class Section:
    """One part of a page. Its tables are saved as `<key>_<name>.csv`.

    The first `headline` blocks stand side by side, with the `cautions` under them. `fmsy` lists each Fmsy
    that the section shows. The registry fills in `title` and `analysis`.
    """

    key: str
    introduction: str
    findings: Findings = field(default_factory=lambda: Findings({}))
    blocks: tuple[Block, ...] = ()
    title: str = ""
    analysis: str = ""
    fmsy: tuple[Fmsy, ...] = ()
    headline: int = 0
    cautions: tuple[str, ...] = ()


def interval_block(intervals: pd.DataFrame, caption: str) -> Block:
    """The table of estimates and their limits."""
    table = intervals.assign(quantity=intervals["quantity"].map(with_unit)).set_index(["model", "quantity"])
    return Block(caption, table.dropna(axis=1, how="all"), {"failed": ".0f"})
