"""How often each method's interval for a production model holds the truth. All data are simulated."""

from collections.abc import Sequence
from functools import partial
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from fishref.compendium.jobs import Outputs
from fishref.compendium.studies.production_bootstrap import tables as production_bootstrap
from fishref.core.arrays import Floats
from fishref.core.chunks import normal_rows, split
from fishref.core.seeds import stream
from fishref.core.tidy import concatenated, labelled
from fishref.methods.production.cautions import data_cautions
from fishref.methods.production.fitting import SHAPES, fit_unchecked
from fishref.methods.production.intervals import (
    COLUMNS,
    DEFAULT,
    METHODS,
    QUANTITIES,
    bootstrap_limits,
    estimates_of,
    posterior_limits,
)
from fishref.methods.production.model import msy_points, production
from fishref.methods.production.posterior import DRAWS, posterior_draws
from fishref.methods.recruitment.deviations import autocorrelated, mean_one

LEVEL, MODEL = 0.95, "pella-tomlinson"
REPORTED = ["msy", "bmsy", "fmsy"]
SCENARIO = ["history", "years", "process_sd", "rho", "biomass_sd"]
F_SD = 0.15
# F over Fmsy, at fractions of the series' length.
HISTORIES: dict[str, tuple[list[float], list[float]]] = {
    "contrast": ([0, 0.3, 0.55, 0.7, 1], [0.15, 1.6, 1.6, 0.4, 0.7]),
    "decline": ([0, 1], [0.15, 1.7]),
}
_BLOCK = 100


class Scenario(NamedTuple):
    """One design. `history` is a key of HISTORIES, or "thesis" for de la Rosa's."""

    history: str
    years: int
    process_sd: float
    rho: float
    biomass_sd: float


def simulate(
    scenario: Scenario, truth: dict[str, float], rows: range, seed: int, datasets: int = 0
) -> tuple[Floats, Floats]:
    """(dataset, year) biomass as observed, and catch: B(t+1) = (B + P(B) - C) x a mean-one lognormal.

    R's stream gives a year at a time, so the thesis's design needs the number of all `datasets`.
    """
    if scenario.history == "thesis":
        series = production_bootstrap.simulate(
            0.1, **truth, replicates=datasets, r_seed=seed % 2**31, rows=slice(rows.start, rows.stop)
        )
        observed = production_bootstrap.observations(series)
        return observed["biomass"], observed["catch"]
    years = scenario.years
    normal = normal_rows(stream(seed, "coverage", *scenario), rows, 3, years + 1)
    mean_f = msy_points(**truth)["fmsy"] * np.interp(np.linspace(0, 1, years), *HISTORIES[scenario.history])
    f = mean_f * mean_one(F_SD, normal[:, 0, :-1])
    shocks = mean_one(scenario.process_sd, autocorrelated(normal[:, 1], scenario.rho))
    biomass, catch = np.full((len(rows), years + 1), 0.95 * truth["K"]), np.empty((len(rows), years))
    for t in range(years):
        grown = np.maximum(biomass[:, t] + production(biomass[:, t], **truth), 0.01 * biomass[:, t])
        catch[:, t] = np.minimum(f[:, t] * biomass[:, t], 0.95 * grown)
        biomass[:, t + 1] = (grown - catch[:, t]) * shocks[:, t]
    return biomass * mean_one(scenario.biomass_sd, normal[:, 2]), catch


def intervals(
    scenario: Scenario, truth: dict[str, float], rows: range, datasets: int, resamples: int, seed: int
) -> pd.DataFrame:
    """Every method's interval for the data sets `rows`, with the estimate, and if the user is `warned`."""
    biomass, catch = simulate(scenario, truth, rows, seed, datasets)
    parts = []
    for method, block in product(METHODS, split(range(len(rows)), _BLOCK)):
        streams = [stream(seed, method, *scenario, rows[i]) for i in block]
        found = _block(biomass[block], catch[block], method, resamples, streams)
        parts.append(found.assign(dataset=np.repeat(block, len(QUANTITIES)) + rows.start))
    table = pd.concat(parts, ignore_index=True).query("quantity in @REPORTED")
    return labelled(table.assign(truth=table["quantity"].map(msy_points(**truth))), **scenario._asdict())


def _block(
    biomass: Floats, catch: Floats, method: str, resamples: int, streams: list[np.random.Generator]
) -> pd.DataFrame:
    refit = partial(fit_unchecked, model=MODEL)
    estimates = estimates_of(refit(biomass, catch))
    if method == DEFAULT:
        found = (
            posterior_limits(posterior_draws(stock, removed, SHAPES[MODEL], DRAWS, rng), estimate, LEVEL)
            for stock, removed, rng, estimate in zip(biomass, catch, streams, estimates, strict=True)
        )
        limits = np.stack(list(found))
    else:
        resample = partial(
            bootstrap_limits, method=method, engine="batched", level=LEVEL, resamples=resamples
        )
        limits = np.stack(list(resample(refit, biomass, catch, streams)))
    warned = np.any([*data_cautions(biomass, catch).values(), np.isinf(limits[..., 1]).any(axis=1)], axis=0)
    warned |= limits[..., COLUMNS.index("stretched")].any(axis=1)
    table = pd.DataFrame(limits.reshape(-1, len(COLUMNS)), columns=COLUMNS).astype({"stretched": bool})
    return table.rename(columns={"failed": "failed_resamples"}).assign(
        method=method,
        quantity=np.tile(QUANTITIES, len(biomass)),
        estimate=estimates.ravel(),
        warned=np.repeat(warned, len(QUANTITIES)),
    )


def summarise(found: pd.DataFrame) -> pd.DataFrame:
    """Coverage with its Monte Carlo error, width, bias and failures. A failed fit counts as a miss."""
    return found.groupby([*SCENARIO, "method", "quantity"], sort=False).apply(_summary).reset_index()


def _summary(rows: pd.DataFrame) -> pd.Series:
    truth, failed = rows["truth"].iloc[0], rows[["estimate", "lower", "upper"]].isna().any(axis=1)
    covered = (rows["lower"] <= truth) & (truth <= rows["upper"]) & ~failed
    width = (rows["upper"] - rows["lower"]).fillna(np.inf).quantile(0.5, interpolation="higher")
    shift = rows["estimate"].median() - truth
    low, high = rows["estimate"].quantile([0.025, 0.975])
    return pd.Series(
        {
            "datasets": len(rows),
            "coverage": covered.mean(),
            "coverage_se": covered.std(ddof=0) / np.sqrt(len(rows)),
            "width": width / truth,
            "width_ratio": width / (high - low) if high > low else np.nan,
            "bias": rows["estimate"].median() / truth - 1,
            "failed": failed.sum(),
            "failed_resamples": rows["failed_resamples"].sum(),
            "open_ended": np.isinf(rows["upper"]).mean(),
            "warned": rows["warned"].mean(),
            "silent_misses": (~covered & ~rows["warned"]).mean(),
            "stretched": rows["stretched"].mean(),
            "covered_unstretched": (covered & ~rows["stretched"]).mean(),
            "covered_unbiased": ((rows["lower"] - shift <= truth) & (truth <= rows["upper"] - shift)).mean(),
        }
    )


def examples(scenarios: list[Scenario], truth: dict[str, float], seed: int) -> pd.DataFrame:
    """The first five data sets' biomass over K in each scenario."""
    parts = []
    for scenario in scenarios:
        relative = pd.DataFrame(simulate(scenario, truth, range(5), seed)[0] / truth["K"]).rename_axis(
            index="dataset", columns="year"
        )
        parts.append(labelled(relative.stack().rename("depletion").reset_index(), **scenario._asdict()))
    return pd.concat(parts, ignore_index=True)


def cover_production(scenario: tuple, rows: range, **settings: Any) -> Outputs:
    """Return the `intervals` of one scenario's data sets `rows`."""
    return {"intervals": intervals(Scenario(*scenario), rows=rows, **settings)}


def summarise_coverage(
    found: Sequence[pd.DataFrame], scenarios: int, shown: list[tuple], truth: dict[str, float], seed: int
) -> Outputs:
    """Return the `summary`, and `examples` of those `shown`. `found` is by chunk, then by scenario."""
    return {
        "summary": concatenated(
            summarise(concatenated(found[index::scenarios])) for index in range(scenarios)
        ),
        "examples": examples([Scenario(*design) for design in shown], truth, seed),
    }
