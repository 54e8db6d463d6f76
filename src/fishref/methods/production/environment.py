"""Production curves that move with environmental covariates."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import combinations
from math import prod
from typing import ClassVar

import numpy as np
import pandas as pd
from scipy.optimize import least_squares
from scipy.special import boxcox

from fishref.core.arrays import Estimate, Floats
from fishref.core.results import Result, flagged
from fishref.core.seeds import Seed, generator
from fishref.core.wording import only_if
from fishref.errors import InputError, choose, require_count
from fishref.methods.production.fitting import SHAPES, ProductionFit, fit_unchecked
from fishref.methods.production.lags import SELECTIONS, common_years, correlations, lagged, surrogate_p_value
from fishref.methods.production.least_squares import P_BOUNDS, R_BOUNDS
from fishref.methods.production.metrics import curve_parameters, f_test, fit_metrics, fitted_production
from fishref.methods.production.model import msy_points

# Production, from the curve's own value, mean biomass and the effect c . X.
FORMS = {
    "additive": lambda curve, biomass, effect: curve + effect * biomass,
    "multiplicative": lambda curve, biomass, effect: curve * np.exp(effect),
}
LARGEST_EFFECT = 20.0
COLLINEAR = 0.7  # a rule of thumb for the correlation at which two effects cannot be told apart


@dataclass(frozen=True)
class Covariates:
    """The chosen covariates of a fit.

    `values` are lagged and standardised, by year and (variable, lag), and run on past the fitted `years` for
    as long as they are known. `candidates` scores every lag tried; `tries` counts the models they allowed.
    `searched` holds each variable over the years that its lags reach.
    """

    values: pd.DataFrame
    years: pd.Index
    mean: pd.Series
    sd: pd.Series
    candidates: pd.DataFrame
    tries: int
    searched: tuple[Floats, ...]


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class EnvironmentalFit(Result):
    """SP = curve(B) + (c . X) B if `form` is additive, or curve(B) exp(c . X) if it is multiplicative.

    X is standardised, so `c` is the effect of one SD, and the reference points hold at the covariates' means.
    `base` is the fit to the same years without them. `covariance` is that of `c`, to first order.
    """

    quantities: ClassVar = ("r", "K", "p", "bmsy", "fmsy", "msy", "rss")
    model: str
    form: str
    r: float
    K: float
    p: float
    bmsy: float
    fmsy: float
    msy: float
    rss: float
    c: Floats
    covariance: Floats
    fitted: Floats
    base: ProductionFit
    covariates: Covariates

    def metrics(self, seed: Seed = 1) -> dict[str, float]:
        """The fit metrics, the F test against `base`, and `p_adjusted`.

        The F test takes the covariate and its lag as given, and the residuals as independent. `p_adjusted`
        does not: it is the share of surrogate covariates in which the search finds as strong a correlation.
        """
        _, surplus, without = fitted_production(self.base)
        parameters, chosen = curve_parameters(self.model) + self.c.size, self.covariates
        statistic, p_value = f_test(float(self.base.rss), self.rss, self.c.size, surplus.size - parameters)
        found = np.square(correlations(surplus - without, chosen.values.loc[chosen.years].to_numpy().T)).sum()
        adjusted = surrogate_p_value(
            surplus - without, chosen.searched, found, self.c.size > 1, generator(seed)
        )
        test = {"f_statistic": statistic, "p_value": p_value, "p_adjusted": adjusted}
        return fit_metrics(surplus, self.fitted, parameters) | test


def fit_window(fit: ProductionFit, first_year: int, years: pd.Index) -> ProductionFit:
    """Refit the model to the production of `years` only. The fit's data begin in `first_year`."""
    start, stop = years[0] - first_year, years[-1] - first_year + 1
    return fit_unchecked(fit.biomass[start : stop + 1], fit.catch[start:stop], fit.model)


def fit_environment(
    fit: ProductionFit,
    first_year: int,
    covariates: pd.DataFrame,
    *,
    form: str = "additive",
    max_lag: int = 3,
    lags: Mapping[str, int] | None = None,
    select: str = "correlation",
    together: bool = False,
) -> EnvironmentalFit:
    """Refit a production model with environmental covariates.

    Parameters
    ----------
    fit : ProductionFit
        A fit to one series.
    first_year : int
        The year of the first biomass.
    covariates : DataFrame
        One column a variable, indexed by year. Each is standardised to X.
    form : {"additive", "multiplicative"}
        Whether X adds c X B to production, or multiplies it by exp(c X).
    max_lag : int
        The longest lag tried, in years.
    lags : mapping, optional
        A fixed lag for some variables.
    select : {"correlation", "ar-aic"}
        How the variable and lag that best follow the residuals are found.
    together : bool
        Whether to use every variable, and not only the best.

    Returns
    -------
    EnvironmentalFit
        It has the effects `c`, the reference points at X = 0, and `metrics()`.

    Examples
    --------
    >>> fit = fishref.fit_production(stock.summary()["biomass"], stock.summary()["catch"])
    >>> simulated = pd.DataFrame({"wave": np.sin(np.arange(45))}, index=range(1979, 2024))
    >>> fishref.fit_environment(fit, 1982, simulated).covariates.tries
    4
    """
    choose("form", form, FORMS)
    chosen = choose_covariates(fit, first_year, covariates, max_lag, lags or {}, select, together)
    return fit_effects(fit_window(fit, first_year, chosen.years), chosen, form)


def choose_covariates(
    fit: ProductionFit,
    first_year: int,
    covariates: pd.DataFrame,
    max_lag: int,
    lags: Mapping[str, int],
    select: str,
    together: bool,
) -> Covariates:
    """The selection step of `fit_environment`."""
    score = choose("lag selection", select, SELECTIONS)
    fitted_years = pd.RangeIndex(first_year, first_year + fitted_production(fit)[0].size)
    allowed = _allowed_lags(covariates, max_lag, lags)
    candidates = common_years(lagged(covariates, allowed, fitted_years))
    _, surplus, fitted = fitted_production(fit_window(fit, first_year, candidates.index))
    table, loss = score((surplus - fitted) / surplus.std(ddof=1), candidates)
    best = list(loss.groupby("variable", sort=False).idxmin()) if together else [loss.idxmin()]
    first, last = candidates.index[[0, -1]]
    mean, sd = candidates[best].mean(), candidates[best].std()
    all_years = pd.RangeIndex(first_year, covariates.index.max() + max(map(max, allowed.values())) + 1)
    return Covariates(
        values=(lagged(covariates, allowed, all_years)[best] - mean) / sd,
        years=candidates.index,
        mean=mean,
        sd=sd,
        candidates=table.assign(chosen=table.index.isin(best)).reset_index(),
        tries=prod(map(len, allowed.values())) if together else len(table),
        searched=tuple(
            covariates[name].reindex(range(first - max(tried), last - min(tried) + 1)).to_numpy(float)
            for name, tried in allowed.items()
        ),
    )


def _allowed_lags(covariates: pd.DataFrame, max_lag: int, lags: Mapping[str, int]) -> dict[str, list[int]]:
    if not (
        isinstance(covariates, pd.DataFrame)
        and covariates.size
        and pd.api.types.is_integer_dtype(covariates.index)
        and covariates.index.is_unique
        and covariates.columns.is_unique
        and all(map(pd.api.types.is_numeric_dtype, covariates.dtypes))
    ):
        raise InputError("covariates must be a DataFrame of numbers, indexed by year, with no name twice")
    for name in lags:
        choose("covariate", name, dict.fromkeys(map(str, covariates.columns)))
    for lag in (max_lag, *lags.values()):
        require_count("a lag", lag, 0)
        if lag > 100:
            raise InputError(f"a lag is in years, and at most 100, not {lag}")
    return {name: [lags[name]] if name in lags else list(range(max_lag + 1)) for name in list(covariates)}


def refit_environment(fit: EnvironmentalFit, years: pd.Index) -> EnvironmentalFit:
    """The same model on some of its years, with the lags and standardisation of the whole series."""
    base = fit_window(fit.base, fit.covariates.years[0], years)
    return fit_effects(base, replace(fit.covariates, years=years), fit.form)


def fit_effects(base: ProductionFit, covariates: Covariates, form: str) -> EnvironmentalFit:
    """Least squares on all parameters at once. One start is `base` with no effect, so RSS cannot rise."""
    mean, surplus, _ = fitted_production(base)
    values = covariates.values.loc[covariates.years]
    count, shape, scale = values.shape[1], SHAPES[base.model], mean.max()
    if (freedom := mean.size - curve_parameters(base.model) - count) < 1 or np.isnan(base.rss):
        raise InputError(f"{mean.size} years of this biomass cannot fit a curve and {count} covariates")
    x, y, anomalies = mean / scale, surplus / scale, values.to_numpy()

    def residuals(parameters: Floats) -> Floats:
        r, bend, p = (*parameters[count:], shape)[:3]
        return y - FORMS[form](_curve(x, r, bend, p), x, anomalies @ parameters[:count])

    bounds = [(-LARGEST_EFFECT, LARGEST_EFFECT)] * count + [R_BOUNDS, (0 if shape else -np.inf, np.inf)]
    lower, upper = np.transpose(bounds + only_if(np.isnan(shape), P_BOUNDS))
    starts = [np.clip([*[0] * count, *start][: lower.size], lower, upper) for start in _starts(base, scale)]
    with np.errstate(over="ignore"):
        trials = [
            least_squares(residuals, start, bounds=(lower, upper), ftol=1e-13, xtol=1e-13, gtol=1e-13)
            for start in starts
        ]
    best = min(trials, key=lambda trial: trial.cost)
    # The optimiser stays strictly inside its bounds.
    found = np.where(best.x - lower < 1e-7, lower, np.where(upper - best.x < 1e-7, upper, best.x))
    r, bend, p = (*found[count:], shape)[:3]
    with np.errstate(divide="ignore", over="ignore"):
        K = scale * ((r / bend) ** (1 / p) if p else np.exp(bend / r))
    points = msy_points(r, K, p) if np.isfinite(K) else msy_points(np.nan, np.nan, p)
    errors = scale * residuals(found)
    problems = {
        "a parameter is on its bound": ((found == lower) | (found == upper)).any(),
        "K is infinite and there is no MSY": np.isinf(K),
        "the optimiser did not converge": not best.success,
    }
    return EnvironmentalFit(
        model=base.model,
        form=form,
        **{name: float(points[name]) for name in ("bmsy", "fmsy", "msy")},
        r=float(r),
        K=float(K),
        p=float(p),
        rss=float(errors @ errors),
        c=found[:count],
        covariance=2 * best.cost / freedom * np.linalg.pinv(best.jac.T @ best.jac)[:count, :count],
        fitted=surplus - errors,
        base=base,
        covariates=covariates,
        warnings=flagged(problems | _collinear(values)),
    )


def _curve(x: Floats, r: Estimate, bend: Estimate, p: Estimate) -> Floats:
    """The curve in terms that stay finite when K does not: `bend` is r K^-p, or r ln K for Fox."""
    return x * ((r - bend) / p - bend * boxcox(x, p)) if p else x * (bend - r * np.log(x))


def _starts(base: ProductionFit, scale: float) -> list[tuple[Estimate, Estimate, Estimate]]:
    """r, bend and p of the base fit and, if p is free, of a curve at each of its bounds."""
    K = base.K / scale
    own = base.r, base.r * (K**-base.p if base.p else np.log(min(K, 1e300))), base.p
    return [own, *((0.5, 0.4, p) for p in P_BOUNDS if np.isnan(SHAPES[base.model]))]


def _collinear(values: pd.DataFrame) -> dict[str, bool]:
    pairs = {(a[0], b[0]): values[a].corr(values[b]) for a, b in combinations(list(values.columns), 2)}
    return {
        f"{a} and {b} are collinear (correlation {found:.2f}), so their effects are confounded": True
        for (a, b), found in pairs.items()
        if abs(found) >= COLLINEAR
    }
