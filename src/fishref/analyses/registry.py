"""The one list of a stock's analyses, from which `fishref check`, the report and the book all come.

An analysis is a folder beside this file. Its `tables.py` has REQUIREMENTS, which names what it can do, each
with a first step that raises InputError if the data fall short. Its `section.py` has the function
`section(stock, options)`.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from importlib import import_module

from fishref.analyses.sections import Options, Section
from fishref.core.cautions import ssb_is_mass
from fishref.errors import InputError, obstacle
from fishref.output.units import showing_units_of
from fishref.stock import Stock


@dataclass(frozen=True)
class Analysis:
    """`chapter` names a template in `book/stock/`. Without one, the book shows the report's section."""

    folder: str
    title: str
    chapter: str | None = None
    reported: Callable[[Options], bool] = lambda options: True

    def obstacles(self, stock: Stock) -> dict[str, str | None]:
        """Return what the stock lacks for each of the analysis's requirements, or None."""
        requirements = import_module(f"{__package__}.{self.folder}.tables").REQUIREMENTS
        return {name: obstacle(first_step, stock) for name, first_step in requirements.items()}

    def section(self, stock: Stock, options: Options) -> Section:
        """Return the report's section, which gives the reason if the data do not allow the analysis."""
        try:
            with showing_units_of(stock):
                section = import_module(f"{__package__}.{self.folder}.section").section(stock, options)
        except InputError as error:
            section = Section(self.folder, f"Not possible: {error}.")
        return replace(section, title=self.title, analysis=self.folder)


ANALYSES = (
    Analysis("advice", "The answer"),
    Analysis("recruitment", "Stock and recruitment", "curves"),
    Analysis("stochastic", "Stochastic reference points", "stochastic"),
    Analysis("production", "Surplus production", "production"),
    Analysis(
        "environment",
        "Production and the environment",
        "production",
        lambda options: options.covariates is not None,
    ),
    Analysis("precaution", "Precautionary diagram", "assessment"),
    Analysis(
        "assessment", "Extended survivors analysis", "assessment", lambda options: options.xsa is not None
    ),
    Analysis("strategies", "Harvest rules", "rules"),
)


def obstacles(stock: Stock) -> dict[str, str | None]:
    """Return, for everything that the analyses can do, what the stock lacks, or None if it can run."""
    reasons = {}
    for analysis in ANALYSES:
        reasons.update(analysis.obstacles(stock))
    return reasons


def describe(stock: Stock) -> str:
    """Say what a stock holds, in a few sentences."""
    sentences = [f"Read as {stock.origin or 'data'}, {stock.years[0]}-{stock.years[-1]}."]
    if stock.ages.size:
        plus = "with" if stock.plus_group else "without"
        sentences.append(f"Ages {stock.ages[0]}-{stock.ages[-1]}, {plus} a plus group.")
        if "fishing_mortality" in stock.tables:
            first_age, last_age = stock.fbar_range
            sentences.append(f"Fbar is over ages {first_age}-{last_age}.")
        sentences.append(f"At age: {', '.join(stock.tables) or 'nothing'}.")
    if stock.groups:
        sentences.append(f"Per-recruit sums keep {len(stock.groups)} sexes or morphs apart.")
    sentences.append(f"By year: {', '.join(stock.summary()) or 'nothing'}.")
    sentences.append(_describe_unit(stock))
    if stock.error:
        sentences.append(f"Its own error comes from {stock.error.source}.")
    return " ".join(sentences)


def _describe_unit(stock: Stock) -> str:
    """Say what the stock's unit of mass is, or how to state it."""
    if not stock.mass_unit:
        return "No unit of mass is stated; give it with --mass-unit, or as mass_unit in a file of settings."
    if ssb_is_mass(stock.warnings):
        return f"Biomass and catch are in {stock.mass_unit}."
    return f"Total biomass and catch are in {stock.mass_unit}, but SSB is not a mass."
