"""The pieces of which a report's sections are made."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import pandas as pd
from matplotlib.figure import Figure

from fishref.analyses.findings import Findings
from fishref.figures.stock import status
from fishref.labels import label, with_unit


@dataclass(frozen=True)
class Block:
    """A figure or a table, with its caption. `formats` is as in `html_table`."""

    caption: str
    content: Figure | pd.DataFrame
    formats: str | Mapping[str, str] | None = None


@dataclass(frozen=True)
class Section:
    """One analysis. Its tables are saved as `<key>_<name>.csv`."""

    key: str
    title: str
    introduction: str
    findings: Findings = field(default_factory=lambda: Findings({}))
    blocks: tuple[Block, ...] = ()


def interval_block(intervals: pd.DataFrame, caption: str) -> Block:
    """The table of estimates and their limits."""
    table = intervals.assign(quantity=intervals["quantity"].map(with_unit)).set_index(["model", "quantity"])
    return Block(caption, table.dropna(axis=1, how="all"), {"failed": ".0f"})


def status_blocks(ratios: pd.DataFrame, level: float, meaning: str) -> list[Block]:
    """A status figure for each model that has MSY points. `meaning` says what B and F are."""
    known = ratios.groupby("model", sort=False).filter(
        lambda rows: (rows["b_ratio"] + rows["f_ratio"]).notna().any()
    )
    return [
        Block(f"Status under {label(model)}, with the Kobe plot. {meaning}", status(rows, level))
        for model, rows in known.groupby("model", sort=False)
    ]
