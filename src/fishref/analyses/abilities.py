"""Which analyses a stock's data allow."""

from collections.abc import Callable

from fishref.analyses.production import production_series
from fishref.assessment.inputs import catch_at_age
from fishref.equilibrium.long_term import resampled_years
from fishref.errors import obstacle
from fishref.per_recruit import yearly_schedules
from fishref.production.fitting import require_years
from fishref.recruitment.fitting import fit_recruitment
from fishref.stock import DYNAMICS, Stock


def _reference_points(stock: Stock) -> None:
    yearly_schedules(stock)
    fit_recruitment(stock)


def stochastic_inputs(stock: Stock) -> None:
    """Raise InputError unless the stock allows stochastic reference points."""
    yearly_schedules(stock, resampled_years(stock, None))
    fit_recruitment(stock)


def _simulation(stock: Stock) -> None:
    _reference_points(stock.complete("the simulation study", "numbers", *DYNAMICS))


def _production(stock: Stock) -> None:
    require_years(production_series(stock)[0].size, "pella-tomlinson")


# Each analysis, with its own first step, which raises InputError if the data fall short.
ANALYSES: dict[str, Callable[[Stock], object]] = {
    "stock-recruitment fit": fit_recruitment,
    "age-based reference points": _reference_points,
    "stochastic reference points": stochastic_inputs,
    "recruitment simulation": _simulation,
    "production model": _production,
    "XSA, given indices": catch_at_age,
}


def obstacles(stock: Stock) -> dict[str, str | None]:
    """For each analysis, what it lacks, or None if it can run."""
    return {name: obstacle(attempt, stock) for name, attempt in ANALYSES.items()}


def describe(stock: Stock) -> str:
    """What a stock holds, in a few sentences."""
    sentences = [f"Read as {stock.origin or 'data'}, {stock.years[0]}-{stock.years[-1]}."]
    if stock.ages.size:
        plus = "with" if stock.plus_group else "without"
        sentences.append(f"Ages {stock.ages[0]}-{stock.ages[-1]}, {plus} a plus group.")
        if "fishing_mortality" in stock.tables:
            sentences.append("Fbar is over ages {}-{}.".format(*stock.fbar_range))
        sentences.append(f"At age: {', '.join(stock.tables) or 'nothing'}.")
    return " ".join([*sentences, f"By year: {', '.join(stock.summary()) or 'nothing'}."])
