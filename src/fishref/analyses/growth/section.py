"""The page on a sample of fish."""

from collections.abc import Sequence
from pathlib import Path

from fishref.analyses.findings import Check, Findings
from fishref.analyses.growth.figures import growth, length_weight
from fishref.analyses.page import write_page
from fishref.analyses.sections import Block, Section
from fishref.readers.fish import FishSample

FIT = ["sex", "model", "asymptote"]


def write_growth_report(sample: FishSample, findings: Findings, folder: Path, keep: Sequence[Path]) -> Path:
    """Write `folder`/index.html and its tables. No file in `keep` is overwritten."""
    tables, blocks = findings.tables, []
    if "fits" in tables:
        blocks += [
            Block("Length at age.", growth(sample.fish, tables["growth_curves"], sample.units)),
            Block("Estimates and standard errors.", tables["parameters"].set_index([*FIT, "quantity"])),
            Block("The fits. AIC compares only those to the same fish.", tables["fits"].set_index(FIT)),
        ]
    if "length_weight" in tables:
        blocks += [
            Block("Weight at length.", length_weight(sample.fish, tables["weight_curves"], sample.units)),
            Block("W = a L^b, with a test that b is 3.", tables["length_weight"].set_index("sex")),
        ]
    if "unusable" in tables:
        blocks.append(Block("Values that could not be used.", tables["unusable"]))
    reading = Findings({}, tuple(Check("Reading", False, text) for text in sample.warnings))
    section = Section(
        "growth", "All fits assume lognormal error.", reading | findings, tuple(blocks), "Growth"
    )
    return write_page(sample.name, [section], folder, keep)
