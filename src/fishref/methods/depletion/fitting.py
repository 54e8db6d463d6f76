"""The four nested depletion models: which seasons they can use, and the tables that they give."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import ndtri

from fishref.core.arrays import Flags, Floats
from fishref.errors import InputError, choose, require_level, require_positive, require_size
from fishref.methods.depletion.estimates import Estimates, catch_rate, months_fished, population, regressions
from fishref.methods.depletion.model import Model
from fishref.methods.depletion.seasons import Seasons, lay_out

MODELS = ("catch-rate", "depletion", "selectivity", "f-deviations")
FEWEST_MONTHS = 3
_MODELS_WITH_SELECTIVITY = ("selectivity", "f-deviations")
_CATCH_SD = 0.2
_CATCH_SD_WITH_DEVIATIONS = 0.05
_LEAST_DECLINE = 1e-9  # of ln CPUE in a month; less is only rounding
_LARGEST_SE = 1.5  # an SE of ln N above this leaves a 95% interval that spans more than 350-fold
_LARGEST_LOG_MARGIN = 100  # keeps the limits of an interval from overflowing


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class DepletionFit:
    """`estimates` has a row for each season and quantity, with its `se` and an interval at `level`.

    The quantities are `initial_numbers`; `f`, the mean monthly F of the fitted months; and `depletion`, the
    numbers left at the season's end over those of an unfished season. `monthly` has the data and the fit.
    `shared` holds catchability and the months of 50% and 95% selection, counted from 1 at the season's start.
    A season that cannot be estimated is NaN throughout, and `missing` gives the reason.
    """

    model: str
    level: float
    estimates: pd.DataFrame
    monthly: pd.DataFrame
    shared: Mapping[str, float]
    selectivity: pd.Series
    objective: float
    missing: Mapping[int, str]
    warnings: tuple[str, ...]

    @property
    def initial_numbers(self) -> pd.Series:
        """Return the numbers at the start of each season, or for "catch-rate" the CPUE then."""
        return self.to_frame()["initial_numbers"]

    @property
    def depletion(self) -> pd.Series:
        """Return exp(-sum of F) in each season, which is 1 if it was not fished."""
        return self.to_frame()["depletion"]

    @property
    def fishing_mortality(self) -> pd.DataFrame:
        """Return monthly F by season and calendar month, with the months in the season's order."""
        f = self.monthly.pivot(index="season", columns="month", values="f")
        months_in_order = self.selectivity.index
        return f[months_in_order]

    def to_frame(self) -> pd.DataFrame:
        """Return the estimates, with a row for each season and a column for each quantity."""
        wide = self.estimates.pivot(index="season", columns="quantity", values="estimate")
        return wide[["initial_numbers", "f", "depletion"]].rename_axis(columns=None)

    def __repr__(self) -> str:
        table = self.to_frame().to_string(float_format="{:.4g}".format)
        warnings = [f"warning: {text}" for text in self.warnings]
        return "\n".join([f"DepletionFit ({self.model})", table, *warnings])


def fit_depletion(
    table: pd.DataFrame,
    model: str = "depletion",
    natural_mortality: float = 1.0,
    *,
    first_month: int = 7,
    months: tuple[int, int] = (10, 4),
    catch_months: tuple[int, int] | None = None,
    cpue_sd: float = 0.2,
    catch_sd: float | None = None,
    f_sd: float = 0.5,
    dome: bool = False,
    level: float = 0.95,
) -> DepletionFit:
    """Estimate each season's abundance from the fall of its CPUE, after Maunder and others (2015).

    Parameters
    ----------
    table : DataFrame
        `year`, calendar `month`, `catch`, `cpue` in numbers, and mean `weight` in the catch's unit. A month
        whose catch is zero is closed.
    model : {"catch-rate", "depletion", "selectivity", "f-deviations"}
        From the simplest to the richest.
    natural_mortality : float
        M, per year.
    first_month : int
        The calendar month in which a season starts.
    months, catch_months : tuple of int
        The first and last calendar month whose CPUE, and whose catch, is fitted. Catch follows `months` by
        default, but "f-deviations" fits it in all.
    cpue_sd, catch_sd : float
        Log-scale SDs. That of catch is 0.2 by default, or 0.05 for "f-deviations".
    f_sd : float
        The SD of the monthly deviations in ln F.
    dome : bool
        Whether selectivity falls again, in the last two models.
    level : float
        The nominal coverage of the intervals.

    Returns
    -------
    DepletionFit
        A season that cannot be estimated is NaN, and `missing` gives the reason.

    Examples
    --------
    >>> fit = fishref.fit_depletion(fishref.read_monthly("tests/released/monthly.csv"))
    >>> fit.depletion.round(2).to_dict()
    {2001: 0.02}
    """
    choose("depletion model", model, dict.fromkeys(MODELS))
    require_level(level)
    limbs = _count_limbs(model, dome)
    f_sd = require_size("f_sd", f_sd)
    monthly_m = require_size("natural_mortality", natural_mortality) / 12
    uses_catch = model != "catch-rate"

    all_seasons = lay_out(table, first_month)
    cpue_fitted = all_seasons.within("months", months)
    if catch_months:
        catch_fitted = all_seasons.within("catch_months", catch_months)
    elif model == "f-deviations":
        catch_fitted = np.ones(12, dtype=bool)
    else:
        catch_fitted = cpue_fitted

    missing = _unusable_seasons(all_seasons, cpue_fitted, catch_fitted, uses_catch)
    seasons = all_seasons.take(~np.isin(all_seasons.labels, list(missing)))
    log_cpue = _fitted_logs(seasons.cpue, cpue_fitted)
    cpue_sd = require_positive("cpue_sd", cpue_sd)
    if uses_catch and seasons.labels.size:
        dynamics = Model(
            log_cpue=log_cpue,
            log_catch=_fitted_logs(seasons.catch / seasons.weight, catch_fitted),
            closed=seasons.closed,
            natural_mortality=monthly_m,
            cpue_sd=cpue_sd,
            catch_sd=_catch_sd(model, catch_sd),
            limbs=limbs,
            f_sd=f_sd if model == "f-deviations" else 0.0,
        )
        estimates = population(dynamics, cpue_fitted)
        missing.update(_poorly_fixed_seasons(seasons, estimates))
    else:
        # The regression also serves when no season is usable, since it then gives empty arrays.
        estimates = catch_rate(log_cpue, cpue_fitted, seasons.closed, monthly_m, cpue_sd)

    # A season is reported if it was fitted, and the fit fixed its size.
    reported = [label for label in seasons.labels.tolist() if label not in missing]
    warnings = _missing_season_warnings(missing)
    if reported:
        shared = {name: float(value) for name, value in estimates.shared.items()}
        selectivity = estimates.selectivity
        warnings += estimates.warnings
    else:
        shared = {}
        selectivity = np.full(12, np.nan)
    warnings += _gap_warnings(seasons, cpue_fitted, uses_catch)
    if uses_catch and "weight" not in pd.DataFrame(table):
        warnings.append("the table has no column `weight`, so the catch is taken to be in numbers")

    return DepletionFit(
        model=f"{model} with a dome" if dome else model,
        level=level,
        estimates=_season_table(estimates, seasons, reported, all_seasons, level),
        monthly=_monthly_table(estimates, seasons, reported, all_seasons, cpue_fitted),
        shared=shared,
        selectivity=pd.Series(selectivity, index=pd.Index(all_seasons.months, name="month")),
        objective=float(estimates.objective),
        missing=dict(sorted(missing.items())),
        warnings=tuple(warnings),
    )


def _count_limbs(model: str, dome: bool) -> int:
    """Return how many limbs selectivity has: none if it is flat, one if it only rises, and two for a dome."""
    if model in _MODELS_WITH_SELECTIVITY:
        return 2 if dome else 1
    if dome:
        raise InputError(f"dome applies to the selectivity and f-deviations models, not to {model}")
    return 0


def _catch_sd(model: str, catch_sd: float | None) -> float:
    """Return the SD of ln catch that the user gave, or else the model's default."""
    if catch_sd is not None:
        return require_positive("catch_sd", catch_sd)
    return _CATCH_SD_WITH_DEVIATIONS if model == "f-deviations" else _CATCH_SD


def _fitted_logs(values: Floats, fitted: Flags) -> Floats:
    """Return the logs of the positive (season, month) values in the `fitted` months, and NaN elsewhere."""
    return np.log(np.where(fitted & (values > 0), values, np.nan))


def _unusable_seasons(
    seasons: Seasons, cpue_fitted: Flags, catch_fitted: Flags, uses_catch: bool
) -> dict[int, str]:
    """Return the seasons that are left out of the fit, each with the first reason that applies."""
    log_cpue = _fitted_logs(seasons.cpue, cpue_fitted)
    months_with_cpue = (~np.isnan(log_cpue)).sum(axis=1)
    decline = regressions(log_cpue).decline
    months_with_catch = ((seasons.catch > 0) & catch_fitted).sum(axis=1)
    decline_while_open = regressions(log_cpue, months_fished(seasons.closed)).decline

    reasons = {}
    for row, label in enumerate(seasons.labels.tolist()):
        if months_with_cpue[row] < FEWEST_MONTHS:
            reasons[label] = f"fewer than {FEWEST_MONTHS} of the fitted months have CPUE"
        elif not decline[row] > _LEAST_DECLINE:
            reasons[label] = "CPUE does not fall, so abundance cannot be estimated"
        elif uses_catch and months_with_catch[row] == 0:
            reasons[label] = "there is no catch in the fitted months"
        elif not np.isfinite(decline_while_open[row]):
            reasons[label] = "every month between the fitted CPUEs is closed"
    return reasons


def _poorly_fixed_seasons(seasons: Seasons, estimates: Estimates) -> dict[int, str]:
    """Return the fitted seasons whose initial numbers are too uncertain to report, each with the reason."""
    well_fixed = estimates.seasonal["initial_numbers"].se < _LARGEST_SE
    reason = "CPUE falls too little beyond natural mortality to fix the stock's size"
    return dict.fromkeys(seasons.labels[~well_fixed].tolist(), reason)


def _missing_season_warnings(missing: Mapping[int, str]) -> list[str]:
    """Return one warning for each reason, which names the seasons that it leaves without an estimate."""
    labels_by_reason: dict[str, list[str]] = {}
    for season, reason in sorted(missing.items()):
        labels_by_reason.setdefault(reason, []).append(str(season))
    return [f"no estimate for {', '.join(labels)}: {reason}" for reason, labels in labels_by_reason.items()]


def _gap_warnings(seasons: Seasons, cpue_fitted: Flags, uses_catch: bool) -> list[str]:
    """Return warnings that name the seasons with missing months or zero catches."""
    gaps = {
        "months without CPUE are not fitted": cpue_fitted & ~(seasons.cpue > 0),
        "months with a zero catch are closed, with F = 0": seasons.closed,
    }
    if uses_catch:
        unrecorded = np.isnan(seasons.catch)
        gaps["months with no catch record are taken as fished at the season's usual F"] = unrecorded

    warnings = []
    for text, is_gap in gaps.items():
        labels = seasons.labels[is_gap.any(axis=1)]
        if labels.size:
            warnings.append(f"{text} ({', '.join(map(str, labels))})")
    return warnings


def _season_table(
    estimates: Estimates, fitted_seasons: Seasons, reported: list[int], all_seasons: Seasons, level: float
) -> pd.DataFrame:
    """Return a row for each quantity and season, which is NaN unless the season is `reported`.

    The interval of F is symmetric. Those of the other quantities are symmetric in their logs.
    """
    normal_quantile = ndtri((1 + level) / 2)
    is_reported = np.isin(fitted_seasons.labels, reported)
    tables = {}
    for quantity, seasonal in estimates.seasonal.items():
        value = seasonal.value[is_reported]
        se = seasonal.se[is_reported]
        margin = normal_quantile * se
        if quantity == "f":
            columns = {"estimate": value, "se": se, "lower": value - margin, "upper": value + margin}
        else:
            factor = np.exp(np.minimum(margin, _LARGEST_LOG_MARGIN))
            columns = {"estimate": value, "se": value * se, "lower": value / factor, "upper": value * factor}
        tables[quantity] = pd.DataFrame(columns, index=reported).reindex(all_seasons.labels)

    # Only the population models have shared parameters, and in them F cannot be negative.
    if estimates.shared:
        tables["f"]["lower"] = tables["f"]["lower"].clip(lower=0)
        tables["depletion"]["upper"] = tables["depletion"]["upper"].clip(upper=1)
    return pd.concat(tables, names=["quantity", "season"]).swaplevel().reset_index()


def _monthly_table(
    estimates: Estimates,
    fitted_seasons: Seasons,
    reported: list[int],
    all_seasons: Seasons,
    cpue_fitted: Flags,
) -> pd.DataFrame:
    """Return the data of every season and month, beside the fit of the seasons that are `reported`."""
    shape = all_seasons.cpue.shape
    columns: dict[str, np.ndarray] = {
        "catch": all_seasons.catch,
        "cpue": all_seasons.cpue,
        "in_fit": np.broadcast_to(cpue_fitted, shape),
    }
    rows_in_table = np.isin(all_seasons.labels, reported)
    rows_in_fit = np.isin(fitted_seasons.labels, reported)
    for name, values in estimates.monthly.items():
        columns[name] = np.full(shape, np.nan)
        columns[name][rows_in_table] = values[rows_in_fit]
    columns["fitted_catch"] *= all_seasons.weight  # from numbers to the unit of the catch

    index = pd.MultiIndex.from_product([all_seasons.labels, all_seasons.months], names=["season", "month"])
    return pd.DataFrame({name: values.ravel() for name, values in columns.items()}, index=index).reset_index()
