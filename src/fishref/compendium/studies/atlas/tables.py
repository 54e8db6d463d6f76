"""Recruitment and production fits across many stocks that have only yearly series."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from fishref.analyses.production.tables import production_series
from fishref.compendium.jobs import Outputs
from fishref.core.seeds import stream
from fishref.core.tidy import concatenated_by_name, labelled
from fishref.errors import InputError
from fishref.methods.production.fitting import fit_production
from fishref.methods.recruitment.deviations import log_sd, mean_one
from fishref.methods.recruitment.fitting import RecruitmentFit, fit_recruitment
from fishref.readers.detect import open_catalogue
from fishref.stock import Stock

RECRUITMENT_MODELS = ("beverton-holt", "ricker")
PRODUCTION_MODELS = ("schaefer", "pella-tomlinson")
# What is estimated from a recruitment curve. `crash_spr` is the SSB per recruit below which the stock cannot
# replace itself, and `equilibrium_ssb` is the SSB at which it would settle with its median SSB per recruit.
MEASURES = ["a", "b", "crash_spr", "equilibrium_ssb"]


def atlas(
    stocks: Mapping[str, Callable[[], Stock]], cv: float, replicates: int, fewest_years: int, seed: int
) -> dict[str, pd.DataFrame]:
    """Return every stock's `recruitment` and `production` fits, and the analyses `skipped`, with the reason.

    `stocks` maps each name to a function that reads the stock. `cv` is that of the simulated recruitment.
    """
    analyses: dict[str, Callable[[Stock], pd.DataFrame]] = {
        "recruitment": partial(
            _recruitment_fits, cv=cv, replicates=replicates, fewest_years=fewest_years, seed=seed
        ),
        "production": partial(_production_fits, fewest_years=fewest_years),
    }
    parts = []
    skipped = []
    for name, read_stock in sorted(stocks.items()):
        for analysis, analyse in analyses.items():
            try:
                fits = analyse(read_stock())
            except InputError as error:
                skipped.append((name, analysis, str(error)))
            else:
                parts.append({analysis: labelled(fits, stock=name)})

    tables = concatenated_by_name(parts)
    tables["skipped"] = pd.DataFrame(skipped, columns=["stock", "analysis", "reason"])
    return tables


def _require_years(years: int, fewest_years: int) -> None:
    """Raise InputError if a series is too short for the atlas."""
    if years < fewest_years:
        raise InputError(f"only {years} usable years, and the atlas asks for {fewest_years}")


def _recruitment_fits(stock: Stock, cv: float, replicates: int, fewest_years: int, seed: int) -> pd.DataFrame:
    """Return each curve's fit, and the spread of its estimates under simulated noise at the assessed SSB."""
    rows = []
    for model in RECRUITMENT_MODELS:
        fit = fit_recruitment(stock, model)
        _require_years(fit.ssb.size, fewest_years)

        # Both curves take the same draws, so that their comparison is paired.
        normal = stream(seed, "atlas", stock.name).standard_normal((replicates, fit.ssb.size))
        recruits = fit.predict(fit.ssb) * mean_one(log_sd(cv), normal)
        refits = fit.refit(np.broadcast_to(fit.ssb, recruits.shape), recruits)

        row = {
            "model": model,
            "pairs": fit.ssb.size,
            "contrast": fit.ssb.max() / fit.ssb.min(),
            **fit.to_frame().iloc[0],
            "on_bound": fit.on_bound,
            "share_on_bound": refits.on_bound.mean(),
            **_spreads(fit, refits).add_prefix("spread_"),
            "warnings": "; ".join(fit.warnings),
        }
        rows.append(row)
    return pd.DataFrame(rows)


def _spreads(fit: RecruitmentFit, refits: RecruitmentFit) -> pd.Series:
    """Return, by measure, half the central 68% range of the `refits` over the true value, which is the fit's.

    That is the CV of normal estimates, and it stays finite when some estimates are wild. It is NaN if the
    fit is on a bound.
    """
    spr = np.median(fit.ssb / fit.recruits)
    estimates = _measures(refits, spr)
    lower = estimates.quantile(0.16, interpolation="lower")
    upper = estimates.quantile(0.84, interpolation="higher")
    truth = np.nan if fit.on_bound else _measures(fit, spr).iloc[0]
    return (upper - lower) / 2 / truth


def _measures(fit: RecruitmentFit, spr: float) -> pd.DataFrame:
    """Return the MEASURES, with a row for each replicate. `spr` is the SSB per recruit at equilibrium."""
    with np.errstate(divide="ignore", invalid="ignore"):
        ssb = np.where(fit.density_dependent, fit.curve.equilibrium_ssb(spr), np.inf)
    table = fit.to_frame().assign(crash_spr=fit.curve.crash_spr(), equilibrium_ssb=ssb)
    return table[MEASURES]


def _production_fits(stock: Stock, fewest_years: int) -> pd.DataFrame:
    """Return each production model's fit. `b_ratio` is the last biomass over Bmsy."""
    biomass, catch = production_series(stock)
    _require_years(biomass.size, fewest_years)
    rows = []
    for model in PRODUCTION_MODELS:
        fit = fit_production(biomass, catch, model)
        row = {
            "model": model,
            "basis": biomass.name,
            "years": biomass.size,
            **fit.to_frame().iloc[0],
            "b_ratio": biomass.iloc[-1] / fit.bmsy,
            "on_bound": fit.on_bound,
            "warnings": "; ".join(fit.warnings),
        }
        rows.append(row)
    return pd.DataFrame(rows)


def compare_curves(recruitment: pd.DataFrame) -> pd.DataFrame:
    """Return, by measure, the number of stocks in which Beverton-Holt's spread is `wider` than Ricker's.

    The table also gives that number as a `share` with its 95% interval, and each curve's median spread.
    """
    rows = []
    for measure in MEASURES:
        spreads = recruitment.pivot(index="stock", columns="model", values=f"spread_{measure}").dropna()
        stocks = len(spreads)
        wider = int((spreads["beverton-holt"] > spreads["ricker"]).sum())
        share = _share_with_interval(wider, stocks)
        rows.append({"measure": measure, "stocks": stocks, "wider": wider, **share, **spreads.median()})
    return pd.DataFrame(rows)


def _share_with_interval(count: int, total: int) -> dict[str, float]:
    """Return count / total and its exact binomial 95% interval, which are NaN if the total is zero."""
    from scipy.stats import binomtest

    if total == 0:
        return {"share": np.nan, "lower": np.nan, "upper": np.nan}
    lower, upper = binomtest(count, total).proportion_ci()
    return {"share": count / total, "lower": lower, "upper": upper}


def fit_atlas(table_file: str, **settings: Any) -> Outputs:
    """Return the atlas of every stock in a file, and the `comparison` of its curves."""
    tables = atlas(open_catalogue(table_file), **settings)
    tables["comparison"] = compare_curves(tables["recruitment"])
    return tables
