"""The page on a sample of fish."""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from fishref.analyses.findings import Check, Findings
from fishref.analyses.growth.figures import growth, length_weight
from fishref.analyses.page import write_page
from fishref.analyses.sections import Block, Section
from fishref.output.folders import OutputFolder
from fishref.readers.fish import FishSample

FIT_COLUMNS = ["sex", "model", "asymptote"]  # together, these tell one growth fit from another


def write_growth_report(sample: FishSample, findings: Findings, folder: OutputFolder) -> Path:
    """Write `folder`/index.html and its tables, and return its path."""
    reading_checks = tuple(Check("Reading", False, text) for text in sample.warnings)
    section = Section(
        "growth",
        introduction="All fits assume lognormal error.",
        findings=Findings({}, reading_checks) | findings,
        blocks=_blocks(sample, findings.tables),
        title="Growth",
    )
    return write_page(sample.name, [section], folder)


def _blocks(sample: FishSample, tables: Mapping[str, pd.DataFrame]) -> tuple[Block, ...]:
    """Return the figures and tables of whichever fits the sample allowed."""
    blocks = []
    if "fits" in tables:
        parameters = tables["parameters"].set_index([*FIT_COLUMNS, "quantity"])
        fits = tables["fits"].set_index(FIT_COLUMNS)
        blocks += [
            Block("Length at age.", growth(sample.fish, tables["growth_curves"], sample.units)),
            Block("Estimates and standard errors.", parameters),
            Block("The fits. AIC compares only those to the same fish.", fits),
        ]
    if "length_weight" in tables:
        blocks += [
            Block("Weight at length.", length_weight(sample.fish, tables["weight_curves"], sample.units)),
            Block("W = a L^b, with a test that b is 3.", tables["length_weight"].set_index("sex")),
        ]
    if "unusable" in tables:
        blocks.append(Block("Values that could not be used.", tables["unusable"]))
    return tuple(blocks)
