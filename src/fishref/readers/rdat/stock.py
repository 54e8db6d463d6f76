"""The stock in the `.rdat` file of an ASAP or BAM run."""

import re
from functools import partial

from fishref.errors import InputError
from fishref.readers.rdat.asap import asap_stock
from fishref.readers.rdat.bam import bam_stock
from fishref.readers.rdat.dput import parse_dput
from fishref.readers.rdat.run import Run
from fishref.readers.source import Catalogue, Source
from fishref.stock import Stock

OPENING = re.compile(r"(?:\s|#[^\n]*)*+(?:structure\s*\(\s*)?list\s*\(")


def recognises(source: Source) -> bool:
    """Return whether this is a list written as R's `dput` writes it."""
    return OPENING.match(source.text[:100_000]) is not None


def catalogue(source: Source) -> Catalogue:
    """List the run's one stock, named after the file."""
    run = parse_dput(source.text)
    if not (isinstance(run, dict) and "N.age" in run and "F.age" in run):
        raise InputError("this R list is not the output of ASAP or BAM, which has N.age and F.age")
    return {source.stem: partial(run_stock, run, source.stem)}


def run_stock(run: Run, name: str) -> Stock:
    """Build the stock of a run of either program."""
    if "a.series" in run:
        return bam_stock(run, name)
    return asap_stock(run, name)
