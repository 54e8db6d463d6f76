"""Choosing the environmental covariates of a production fit, and their lags."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import prod

import pandas as pd

from fishref.core.arrays import Floats
from fishref.errors import InputError, Message, argument, choose, require_count
from fishref.methods.production.fitting import ProductionFit, fit_window
from fishref.methods.production.lags import SELECTIONS, common_years, lagged
from fishref.methods.production.metrics import fitted_production

LONGEST_LAG = 100  # years


@dataclass(frozen=True)
class Covariates:
    """The chosen covariates of a fit.

    Attributes
    ----------
    values : DataFrame
        The lagged and standardised covariates, by year and (variable, lag). They run on past the fitted
        years for as long as they are known.
    years : Index
        The fitted years.
    mean, sd : Series
        The means and SDs by which the covariates were standardised.
    candidates : DataFrame
        The score of every variable at every lag tried.
    tries : int
        How many models those candidates allowed.
    searched : tuple of arrays
        Each variable, chosen or not, over the years that its lags reach.
    """

    values: pd.DataFrame
    years: pd.Index
    mean: pd.Series
    sd: pd.Series
    candidates: pd.DataFrame
    tries: int
    searched: tuple[Floats, ...]

    @property
    def in_fitted_years(self) -> pd.DataFrame:
        """Return the `values` of the fitted years."""
        return self.values.loc[self.years]


def choose_covariates(
    fit: ProductionFit,
    first_year: int,
    covariates: pd.DataFrame,
    max_lag: int,
    lags: Mapping[str, int],
    select: str,
    together: bool,
) -> Covariates:
    """Choose the variable and lag that best follow the fit's residuals, or each variable's best lag.

    This is the first step of `fit_environment`, which describes the arguments.
    """
    score = choose("lag selection", select, SELECTIONS)
    production_years = fitted_production(fit).mean_biomass.size
    fitted_years = pd.RangeIndex(first_year, first_year + production_years)
    _require_table_by_year(covariates)
    allowed_lags = _allowed_lags(covariates, max_lag, lags)
    candidates = common_years(lagged(covariates, allowed_lags, fitted_years))

    base = fitted_production(fit_window(fit, first_year, candidates.index))
    scores, loss = score(base.residuals / base.surplus.std(ddof=1), candidates)
    if together:
        chosen = list(loss.groupby("variable", sort=False).idxmin())
        tries = prod(len(tried) for tried in allowed_lags.values())
    else:
        chosen = [loss.idxmin()]
        tries = len(scores)

    mean = candidates[chosen].mean()
    sd = candidates[chosen].std()
    longest_lag = max(max(tried) for tried in allowed_lags.values())
    all_years = pd.RangeIndex(first_year, covariates.index.max() + longest_lag + 1)
    values = lagged(covariates, allowed_lags, all_years)[chosen]
    return Covariates(
        values=(values - mean) / sd,
        years=candidates.index,
        mean=mean,
        sd=sd,
        candidates=scores.assign(chosen=scores.index.isin(chosen)).reset_index(),
        tries=tries,
        searched=_searched_series(covariates, allowed_lags, candidates.index),
    )


def _require_table_by_year(covariates: pd.DataFrame) -> None:
    """Check that the covariates are numbers, with one row a year and one column a variable."""
    if not (
        isinstance(covariates, pd.DataFrame)
        and covariates.size
        and pd.api.types.is_integer_dtype(covariates.index)
        and covariates.index.is_unique
        and covariates.columns.is_unique
        and all(pd.api.types.is_numeric_dtype(dtype) for dtype in covariates.dtypes)
    ):
        raise InputError("covariates must be a DataFrame of numbers, indexed by year, with no name twice")


def _allowed_lags(
    covariates: pd.DataFrame, max_lag: int, fixed_lags: Mapping[str, int]
) -> dict[str, list[int]]:
    """Return the lags to try for each variable: its fixed lag if it has one, or else 0 to `max_lag`."""
    names = dict.fromkeys(str(name) for name in covariates.columns)
    for name in fixed_lags:
        choose("covariate", name, names)
    for lag in (max_lag, *fixed_lags.values()):
        require_count(Message("a ", argument("lag")), lag, 0)
        if lag > LONGEST_LAG:
            raise InputError(f"a lag is in years, and at most {LONGEST_LAG}, not {lag}")

    allowed_lags = {}
    for name in covariates.columns:
        if name in fixed_lags:
            allowed_lags[name] = [fixed_lags[name]]
        else:
            allowed_lags[name] = list(range(max_lag + 1))
    return allowed_lags


def _searched_series(
    covariates: pd.DataFrame, allowed_lags: Mapping[str, list[int]], years: pd.Index
) -> tuple[Floats, ...]:
    """Return each variable over the years that its lags reach from the fitted `years`."""
    series = []
    for name, tried in allowed_lags.items():
        earliest = years[0] - max(tried)
        latest = years[-1] - min(tried)
        series.append(covariates[name].reindex(range(earliest, latest + 1)).to_numpy(float))
    return tuple(series)
