"""One interval for each reference point that carries every source of uncertainty, and each source's share."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
import pandas as pd

from fishref.assessment_error import USUAL_SIGMA
from fishref.core.chunks import split
from fishref.core.seeds import Seed, generator
from fishref.errors import InputError, require_count, require_level
from fishref.methods.error_draws import ErrorDraws, error_draws
from fishref.methods.uncertainty.at_age import AgeModel
from fishref.methods.uncertainty.budget import Inputs, shapley_shares
from fishref.methods.uncertainty.curves import PROPORTIONAL, REACH
from fishref.methods.uncertainty.models import Model, picked
from fishref.methods.uncertainty.status import status_draws
from fishref.stock import Stock, require_stock

SOURCES = ("parameters", "curve", "biology", "assessment")
POINTS = ("fmsy", "msy", "ssb_msy", "bmsy", "fcrash")
_DATA_SETS, _BUDGET_DRAWS = 300, 1000


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class ReferencePointUncertainty:
    """Reference points with their total uncertainty, and the stock's status against them.

    `intervals` has the median `estimate`, `lower` and `upper` of each point, and of the last year's `f_ratio`
    (F / Fmsy) and `b_ratio` (SSB / SSBmsy). `chances` has the `year`, `probability` and `se` of F above Fmsy,
    and of SSB below `blim`. `draws` has every draw, and `errors` the assessment's error in each, if the file
    gave one.
    """

    level: float
    age_based: bool
    blim: float
    intervals: pd.DataFrame
    chances: pd.DataFrame
    draws: pd.DataFrame
    errors: ErrorDraws | None
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    _share_variance: Callable[[], list[pd.DataFrame]]

    @cached_property
    def _shares(self) -> list[pd.DataFrame]:
        return self._share_variance()

    @property
    def budget(self) -> pd.DataFrame:
        """By point and source, the Shapley share of the variance of the point's log."""
        return self._shares[0]

    @property
    def budget_se(self) -> pd.DataFrame:
        """The Monte Carlo errors of `budget`."""
        return self._shares[1]

    @property
    def p_above_fmsy(self) -> float:
        """The chance that the last year's F is above Fmsy."""
        return float(self.chances["probability"]["f_above_fmsy"])

    @property
    def p_below_blim(self) -> float:
        """The chance that the last year's SSB is below Blim; NaN if there is none."""
        return float(self.chances["probability"]["ssb_below_blim"])

    def to_frame(self) -> pd.DataFrame:
        """The intervals, with the budget beside them."""
        return self.intervals.join(self.budget)

    def __repr__(self) -> str:
        title = f"ReferencePointUncertainty ({100 * self.level:g}% intervals, and shares of the variance)"
        tables = (table.to_string(float_format="{:.4g}".format) for table in (self.to_frame(), self.chances))
        return "\n".join([title, *tables, *(f"warning: {text}" for text in self.warnings)])


def reference_point_uncertainty(
    stock: Stock, level: float = 0.95, seed: Seed = 1, *, blim: float | None = None, draws: int = 4000
) -> ReferencePointUncertainty:
    """Give Fmsy, MSY, SSBmsy and Fcrash with intervals that carry four sources of uncertainty together.

    The sources are the recruitment `parameters`, with autocorrelation; the choice of `curve`; five years of
    change in `biology` and selectivity; and the `assessment`'s own error, where its file gives one. A stock
    without ages gets the points of a production curve, whose F is catch over biomass.

    Parameters
    ----------
    stock : Stock
        It needs SSB and recruitment with F, M, weight and maturity at age, or else biomass and catch.
    level : float
        The nominal coverage. Each interval is the shortest on a log scale.
    seed : int or Generator, optional
        Makes the draws repeatable.
    blim : float, optional
        By default the empirical one, found again in each draw of the assessment's error.
    draws : int
        How many draws to make.

    Returns
    -------
    ReferencePointUncertainty
        No draw is dropped. One with no density dependence has an infinite MSY, and one in which the stock
        cannot replace itself has zeros.

    Examples
    --------
    >>> doubt = fishref.reference_point_uncertainty(stock)
    >>> doubt.intervals.loc["msy"].round(-3).tolist()
    [13000.0, 11000.0, 16000.0]
    >>> round(float(doubt.budget.loc["fmsy"].sum()), 9)
    1.0
    """
    require_stock(stock)
    require_level(level)
    require_count("draws", draws, 100)
    rng = generator(seed)
    errors = error_draws(stock, _DATA_SETS, rng)
    model = uncertainty_model(stock, errors, rng)
    first, second = ({name: rng.uniform(1e-9, 1 - 1e-9, (draws, 2)) for name in SOURCES} for _ in range(2))
    table = pd.concat(
        [model.draws(_rows(first, rows)) for rows in split(range(draws), _BUDGET_DRAWS)], ignore_index=True
    )
    data_set = picked(first["assessment"], model.data_sets)
    errors = errors if "assessment" in model.sources else None
    status, years, blim = status_draws(stock, model, errors, data_set, blim, rng)
    points = [name for name in POINTS if name in table]
    with np.errstate(divide="ignore", invalid="ignore"):
        table["f_ratio"] = np.nan_to_num(status["f"] / table["fmsy"], nan=0, posinf=np.inf)
        table["b_ratio"] = status["size"] / table[points[2]]
    table = table.join(status[["ssb_over_blim", "size_error"]]).assign(data_set=data_set)
    intervals = shortest_intervals(table[[*points, "f_ratio", "b_ratio"]], level)
    # Draws that share a data set are not independent.
    count = min(draws, model.data_sets) if errors else draws
    chances = pd.DataFrame(
        {
            "year": years,
            "probability": [
                (table["f_ratio"] > 1).mean(),
                np.nan if np.isnan(blim) else (table["ssb_over_blim"] < 1).mean(),
            ],
        },
        pd.Index(["f_above_fmsy", "ssb_below_blim"], name="event"),
    )
    unstated = (
        "the file gives no error of the assessment, so the intervals of the points leave it out, and status "
        f"assumes an SD of {USUAL_SIGMA} in the last ln SSB and ln F"
    )
    return ReferencePointUncertainty(
        level=level,
        age_based=isinstance(model, AgeModel),
        blim=blim,
        intervals=intervals,
        _share_variance=partial(_budget, model, table[points], first, second),
        chances=chances.assign(se=np.sqrt(chances["probability"] * (1 - chances["probability"]) / count)),
        draws=table,
        errors=errors,
        notes=errors.notes if errors else (unstated,),
        warnings=_cautions(table, isinstance(model, AgeModel), level),
    )


def uncertainty_model(
    stock: Stock, errors: ErrorDraws | None = None, rng: np.random.Generator | None = None
) -> Model:
    """Return the age-based model if the data allow it, and otherwise the production model."""
    try:
        return AgeModel(stock, errors)
    except InputError as without_ages:
        from fishref.methods.uncertainty.without_ages import ProductionModel  # which is slow to import

        try:
            return ProductionModel(stock, errors, rng or generator(0))
        except InputError as without_catch:
            raise InputError(f"{without_ages}; and {without_catch}") from None


def shortest_intervals(draws: pd.DataFrame, level: float) -> pd.DataFrame:
    """Return each column's median, and the limits of least ratio that hold `level` of its draws.

    Each tail keeps at least a tenth of what is left out, so that no limit rests on the most extreme draws.
    """
    ordered, columns = np.sort(draws.to_numpy(), axis=0), range(draws.shape[1])
    left_out = min(int((1 - level) * len(ordered)), len(ordered) - 1)
    below = np.arange(left_out // 10, left_out - left_out // 10 + 1)
    below = below[np.argsort(np.abs(below - left_out / 2), kind="stable")]  # so that a tie gives equal tails
    lower, upper, median = ordered[below], ordered[below - left_out - 1], ordered[len(ordered) // 2]
    with np.errstate(divide="ignore", invalid="ignore"):
        ratios = np.where((lower <= median) & (median <= upper), upper / lower, np.inf)
    best = np.argmin(np.nan_to_num(ratios, nan=np.inf, posinf=np.inf), axis=0), columns
    limits = {"estimate": median, "lower": lower[best], "upper": upper[best]}
    return pd.DataFrame(limits, draws.columns.rename("quantity"))


def _rows(inputs: Inputs, rows: range) -> Inputs:
    return {name: values[rows] for name, values in inputs.items()}


def _budget(model: Model, points: pd.DataFrame, first: Inputs, second: Inputs) -> list[pd.DataFrame]:
    """Shares of the variance of the logs. A zero or infinite draw counts as the most extreme finite 1%."""
    finite = points.where((points > 0) & (points < np.inf))
    low, high = (finite.quantile(share).fillna(1.0) for share in (0.01, 0.99))
    rows = range(min(len(points), _BUDGET_DRAWS))
    first, second = _rows(first, rows), _rows(second, rows)

    def logs(varied: Inputs) -> pd.DataFrame:
        return np.log(model.draws({**first, **varied})[points.columns].clip(low, high, axis=1))

    tables = shapley_shares(
        logs, *({name: inputs[name] for name in model.sources} for inputs in (first, second))
    )
    return [table.reindex(columns=pd.Index(SOURCES, name="source"), fill_value=0.0) for table in tables]


def _cautions(draws: pd.DataFrame, age_based: bool, level: float) -> tuple[str, ...]:
    """What happened in more draws than a tail of the interval holds."""
    beyond = (
        "recruitment bends only above the largest SSB seen, so the upper limits of MSY and SSBmsy rest "
        f"on the assumption that it does so within {REACH:g} times that"
        if age_based
        else "production peaks above the largest biomass seen, so MSY is an extrapolation"
    )
    events = {
        "there is no density dependence, and MSY is infinite": draws["model"] == PROPORTIONAL,
        "the stock cannot replace itself even unfished": draws["msy"] == 0,
        "yield has no peak as F rises": np.isinf(draws["fmsy"]),
    }
    shares = {text: holds.mean() for text, holds in events.items() if holds.mean() > (1 - level) / 2}
    shares |= {beyond: share} if (share := draws["beyond_data"].mean()) > 0.25 else {}
    return tuple(f"in {share:.0%} of draws, {text}" for text, share in shares.items())
