"""The four nested depletion models."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import ndtri

from fishref.core.arrays import Flags, Floats
from fishref.core.results import flagged
from fishref.errors import InputError, choose, require_level, require_positive, require_size
from fishref.methods.depletion.estimates import Estimates, catch_rate, months_fished, population, regressions
from fishref.methods.depletion.model import Model
from fishref.methods.depletion.seasons import Seasons, lay_out

MODELS = ("catch-rate", "depletion", "selectivity", "f-deviations")
FEWEST_MONTHS = 3
_VAGUE = 1.5  # an SE of ln N above this leaves a 95% interval that spans more than 350-fold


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
        """Numbers at the start of each season; for "catch-rate", the CPUE then."""
        return self.to_frame()["initial_numbers"]

    @property
    def depletion(self) -> pd.Series:
        """exp(-sum of F) in each season: 1 is unfished."""
        return self.to_frame()["depletion"]

    @property
    def fishing_mortality(self) -> pd.DataFrame:
        """Monthly F by season and calendar month, in the season's order."""
        return self.monthly.pivot(index="season", columns="month", values="f")[self.selectivity.index]

    def to_frame(self) -> pd.DataFrame:
        """One row a season, one column a quantity."""
        wide = self.estimates.pivot(index="season", columns="quantity", values="estimate")
        return wide[["initial_numbers", "f", "depletion"]].rename_axis(columns=None)

    def __repr__(self) -> str:
        table = self.to_frame().to_string(float_format="{:.4g}".format)
        return "\n".join(
            [f"DepletionFit ({self.model})", table, *(f"warning: {text}" for text in self.warnings)]
        )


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
    deviations, selective = model == "f-deviations", model in MODELS[2:]
    if dome and not selective:
        raise InputError(f"dome applies to the selectivity and f-deviations models, not to {model}")
    f_sd = require_size("f_sd", f_sd)
    m = require_size("natural_mortality", natural_mortality) / 12
    every = lay_out(table, first_month)
    fitted = every.within("months", months)
    fished = every.within("catch_months", catch_months) if catch_months else fitted | deviations
    missing = _unusable(every, fitted, None if model == "catch-rate" else fished)
    seasons = every.take(~np.isin(every.labels, list(missing)))
    log_cpue, cpue_sd = _logged(seasons.cpue, fitted), require_positive("cpue_sd", cpue_sd)
    if model == "catch-rate" or not seasons.labels.size:
        found = catch_rate(log_cpue, fitted, seasons.catch == 0, m, cpue_sd)
    else:
        usual_sd = 0.05 if deviations else 0.2
        dynamics = Model(
            log_cpue=log_cpue,
            log_catch=_logged(seasons.catch / seasons.weight, fished),
            closed=seasons.catch == 0,
            natural_mortality=m,
            cpue_sd=cpue_sd,
            catch_sd=usual_sd if catch_sd is None else require_positive("catch_sd", catch_sd),
            limbs=2 if dome else int(selective),
            f_sd=f_sd if deviations else 0.0,
        )
        found = population(dynamics, fitted)
        vague = ~(found.values["initial_numbers"][1] < _VAGUE)
        reason = "CPUE falls too little beyond natural mortality to fix the stock's size"
        missing |= dict.fromkeys(seasons.labels[vague].tolist(), reason)
    known = [label for label in seasons.labels.tolist() if label not in missing]
    unweighed = "the table has no column `weight`, so the catch is taken to be in numbers"
    notes = flagged({unweighed: model != "catch-rate" and "weight" not in pd.DataFrame(table)})
    return DepletionFit(
        model=f"{model} with a dome" if dome else model,
        level=level,
        estimates=_season_table(found, seasons, known, every, level),
        monthly=_monthly_table(found, seasons, known, every, fitted),
        shared={name: float(value) for name, value in found.shared.items() if known},
        selectivity=pd.Series(found.selectivity if known else np.nan, pd.Index(every.months, name="month")),
        objective=float(found.objective),
        missing=dict(sorted(missing.items())),
        warnings=(
            *_by_reason(missing),
            *(found.warnings if known else ()),
            *_gaps(seasons, fitted, model),
            *notes,
        ),
    )


def _logged(values: Floats, fitted: Flags) -> Floats:
    return np.log(np.where(fitted & (values > 0), values, np.nan))


def _unusable(seasons: Seasons, fitted: Flags, fished: Flags | None) -> dict[int, str]:
    """The seasons that are left out of the fit, each with its reason."""
    log_cpue = _logged(seasons.cpue, fitted)
    faults = {
        "every month between the fitted CPUEs is closed": ~np.isfinite(
            regressions(log_cpue, months_fished(seasons.catch == 0))[1]
        ),
        "there is no catch in the fitted months": fished is not None
        and ~((seasons.catch > 0) & fished).any(axis=1),
        "CPUE does not fall, so abundance cannot be estimated": ~(regressions(log_cpue)[1] > 1e-9),
        f"fewer than {FEWEST_MONTHS} of the fitted months have CPUE": (~np.isnan(log_cpue)).sum(axis=1)
        < FEWEST_MONTHS,
    }
    return {int(label): reason for reason, found in faults.items() for label in seasons.labels[found].ravel()}


def _by_reason(missing: Mapping[int, str]) -> list[str]:
    seasons: dict[str, list[str]] = {}
    for season, reason in sorted(missing.items()):
        seasons.setdefault(reason, []).append(str(season))
    return [f"no estimate for {', '.join(labels)}: {reason}" for reason, labels in seasons.items()]


def _gaps(seasons: Seasons, fitted: Flags, model: str) -> tuple[str, ...]:
    """Return warnings that name the seasons with missing months or zero catches."""
    gaps = {
        "months without CPUE are not fitted": ~(seasons.cpue > 0) & fitted,
        "months with a zero catch are closed, with F = 0": seasons.catch == 0,
        "months with no catch record are taken as fished at the season's usual F": np.isnan(seasons.catch)
        & (model != "catch-rate"),
    }
    named = {text: ", ".join(map(str, seasons.labels[found.any(axis=1)])) for text, found in gaps.items()}
    return flagged({f"{text} ({labels})": bool(labels) for text, labels in named.items()})


def _season_table(
    found: Estimates, seasons: Seasons, known: list[int], every: Seasons, level: float
) -> pd.DataFrame:
    z, kept, parts = ndtri((1 + level) / 2), np.isin(seasons.labels, known), {}
    for quantity, arrays in found.values.items():
        value, error = (array[kept] for array in arrays)
        if quantity == "f":
            columns = value, error, value - z * error, value + z * error
        else:
            margin = np.exp(np.minimum(z * error, 100))
            columns = value, value * error, value / margin, value * margin
        parts[quantity] = pd.DataFrame(
            np.column_stack(columns), known, ["estimate", "se", "lower", "upper"]
        ).reindex(every.labels)
    if found.shared:  # in a population model F is positive
        parts["f"]["lower"] = parts["f"]["lower"].clip(lower=0)
        parts["depletion"]["upper"] = parts["depletion"]["upper"].clip(upper=1)
    return pd.concat(parts, names=["quantity", "season"]).swaplevel().reset_index()


def _monthly_table(
    found: Estimates, seasons: Seasons, known: list[int], every: Seasons, fitted: Flags
) -> pd.DataFrame:
    columns: dict[str, np.ndarray] = {
        "catch": every.catch,
        "cpue": every.cpue,
        "in_fit": np.broadcast_to(fitted, every.cpue.shape),
    }
    for name, values in found.monthly.items():
        columns[name] = np.full(every.cpue.shape, np.nan)
        columns[name][np.isin(every.labels, known)] = values[np.isin(seasons.labels, known)]
    columns["fitted_catch"] *= every.weight
    index = pd.MultiIndex.from_product([every.labels, every.months], names=["season", "month"])
    return pd.DataFrame({name: values.ravel() for name, values in columns.items()}, index).reset_index()
