"""Recruitment and production fits across many stocks that have only yearly series."""

from collections.abc import Callable, Mapping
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

MODELS = ("beverton-holt", "ricker")
MEASURES = ["a", "b", "crash_spr", "equilibrium_ssb"]
Tables = dict[str, pd.DataFrame]


def atlas(
    stocks: Mapping[str, Callable[[], Stock]], cv: float, replicates: int, fewest_years: int, seed: int
) -> Tables:
    """`recruitment` and `production` fits of every stock, and each analysis that was `skipped`, with why."""
    analyses: dict[str, Callable[[Stock], pd.DataFrame]] = {
        "recruitment": lambda stock: _recruitment(stock, cv, replicates, fewest_years, seed),
        "production": lambda stock: _production(stock, fewest_years),
    }
    parts, skipped = [], []
    for name, read in sorted(stocks.items()):
        for analysis, run in analyses.items():
            try:
                parts.append({analysis: labelled(run(read()), stock=name)})
            except InputError as reason:
                skipped.append((name, analysis, str(reason)))
    return concatenated_by_name(parts) | {
        "skipped": pd.DataFrame(skipped, columns=["stock", "analysis", "reason"])
    }


def _require_years(found: int, fewest: int) -> None:
    if found < fewest:
        raise InputError(f"only {found} usable years, and the atlas asks for {fewest}")


def _recruitment(stock: Stock, cv: float, replicates: int, fewest_years: int, seed: int) -> pd.DataFrame:
    """Each curve's fit, and the spread of its estimates under simulated noise at the assessed SSB."""
    rows = []
    for model in MODELS:
        fit = fit_recruitment(stock, model)
        _require_years(fit.ssb.size, fewest_years)
        # The same draws for both curves, so that their comparison is paired.
        normal = stream(seed, "atlas", stock.name).standard_normal((replicates, fit.ssb.size))
        recruits = fit.predict(fit.ssb) * mean_one(log_sd(cv), normal)
        refits = fit.refit(np.broadcast_to(fit.ssb, recruits.shape), recruits)
        spr = np.median(fit.ssb / fit.recruits)
        truth, draws = _measures(fit, spr).iloc[0], _measures(refits, spr)
        # Half the central 68% over the truth: a CV for normal estimates, and finite for wild ones.
        spread = (
            draws.quantile(0.84, interpolation="higher") - draws.quantile(0.16, interpolation="lower")
        ) / 2
        about = {"model": model, "pairs": fit.ssb.size, "contrast": fit.ssb.max() / fit.ssb.min()}
        bounds = {"on_bound": fit.on_bound, "share_on_bound": refits.on_bound.mean()}
        spreads = (spread / (np.nan if fit.on_bound else truth)).add_prefix("spread_")
        rows.append(
            {**about, **fit.to_frame().iloc[0], **bounds, **spreads, "warnings": "; ".join(fit.warnings)}
        )
    return pd.DataFrame(rows)


def _measures(fit: RecruitmentFit, spr: float) -> pd.DataFrame:
    with np.errstate(divide="ignore", invalid="ignore"):
        ssb = np.where(fit.density_dependent, fit.curve.equilibrium_ssb(spr), np.inf)
    return fit.to_frame().assign(crash_spr=fit.curve.crash_spr(), equilibrium_ssb=ssb)[MEASURES]


def _production(stock: Stock, fewest_years: int) -> pd.DataFrame:
    biomass, catch = production_series(stock)
    _require_years(biomass.size, fewest_years)
    rows = []
    for model in ("schaefer", "pella-tomlinson"):
        fit = fit_production(biomass, catch, model)
        about = {"model": model, "basis": biomass.name, "years": biomass.size}
        found = {
            "b_ratio": biomass.iloc[-1] / fit.bmsy,
            "on_bound": fit.on_bound,
            "warnings": "; ".join(fit.warnings),
        }
        rows.append({**about, **fit.to_frame().iloc[0], **found})
    return pd.DataFrame(rows)


def compare_curves(recruitment: pd.DataFrame) -> pd.DataFrame:
    """For each measure, in how many stocks Beverton-Holt spreads more than Ricker, with a 95% interval."""
    from scipy.stats import binomtest

    rows = []
    for measure in MEASURES:
        pairs = recruitment.pivot(index="stock", columns="model", values=f"spread_{measure}").dropna()
        wider = int((pairs["beverton-holt"] > pairs["ricker"]).sum())
        lower, upper = binomtest(wider, len(pairs)).proportion_ci() if len(pairs) else (np.nan, np.nan)
        shares = {"share": wider / len(pairs) if len(pairs) else np.nan, "lower": lower, "upper": upper}
        rows.append({"measure": measure, "stocks": len(pairs), "wider": wider, **shares, **pairs.median()})
    return pd.DataFrame(rows)


def fit_atlas(table_file: str, **settings: Any) -> Outputs:
    """Return the atlas of every stock in a file, and the `comparison` of its curves."""
    tables = atlas(open_catalogue(table_file), **settings)
    return tables | {"comparison": compare_curves(tables["recruitment"])}
