"""De la Rosa's (2023) study: known-biomass fits to a simulated stock, by Monte Carlo and by bootstrap."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from fishref.compendium.jobs import Outputs
from fishref.core.arrays import Floats
from fishref.core.seeds import stream
from fishref.core.tidy import concatenated
from fishref.errors import InputError
from fishref.methods.production.fitting import fit_unchecked
from fishref.methods.production.intervals import QUANTITIES, percentile_intervals
from fishref.methods.production.model import msy_points, production
from fishref.methods.resampling.gam_ar import decompose
from fishref.methods.resampling.r_random import r_normals
from fishref.methods.resampling.smoothing_spline import smooth_spline
from fishref.methods.resampling.trend import THIN_PLATE

LEVEL = 0.95
BAND_RESAMPLES = 5000  # how many of a scenario's resamples are kept to draw the bands
_KNOTS = 63  # what R's smooth.spline takes for 101 points
_FITS_AT_ONCE = 5000


def true_values(*, r: float, p: float, K: float) -> dict[str, float]:
    """The simulated stock's parameters and reference points."""
    return {"r": r, "p": p, "K": K} | {name: float(value) for name, value in msy_points(r, K, p).items()}


def design(*, r: float, p: float, K: float) -> pd.DataFrame:
    """Mean F in each of 100 years: light fishing, a rise to 0.9 Fcrash, then a recovery at Fmsy."""
    points = msy_points(r, K, p)
    fmsy, peak = points["fmsy"], 0.9 * points["fcrash"]
    ramps = [
        (0, 0, 1),
        (fmsy / 4, fmsy / 2, 10),
        (fmsy / 2, fmsy / 2, 19),
        (fmsy / 2, peak, 20),
        (peak, peak, 20),
        (peak, fmsy, 20),
        (fmsy, fmsy, 10),
    ]
    mean_f = np.concatenate([np.linspace(*ramp) for ramp in ramps])
    return pd.DataFrame({"year": np.arange(len(mean_f)) + 1, "mean_f": mean_f})


def simulate(
    f_cv: float, *, r: float, p: float, K: float, replicates: int, r_seed: int, rows: slice = slice(None)
) -> pd.DataFrame:
    """Series by replicate and year, with F normal about the design and drawn from R's stream.

    `unsmoothed` is the simulated biomass, which runs one year past the last `catch`. `biomass` is its
    smoothing spline half a year earlier, and so is missing in the first year. `rows` keeps only some of
    the replicates.
    """
    mean_f = design(r=r, p=p, K=K)["mean_f"].to_numpy()
    years = len(mean_f)
    # R draws a year at a time, and draws nothing for the unfished first year.
    noise = r_normals(r_seed, (years - 1) * replicates).reshape(years - 1, replicates).T[rows]
    f = np.maximum(mean_f * (1 + f_cv * np.pad(noise, [(0, 0), (1, 0)])), 0)
    stock = np.full((len(noise), years + 1), float(K))
    catch, smoothed = np.full((2, *stock.shape), np.nan)
    for t in range(years):
        catch[:, t] = f[:, t] * stock[:, t]
        stock[:, t + 1] = stock[:, t] + production(stock[:, t], r, K, p) - catch[:, t]
        if (stock[:, t + 1] <= 0).any():
            raise InputError(
                f"with f_cv {f_cv:g}, a catch takes the whole stock in year {t + 1}; lower f_cv or r"
            )
    smoothed[:, 1:] = smooth_spline(stock, np.arange(0.5, years, dtype=np.float64), _KNOTS)
    replicate, year = np.indices(stock.shape) + 1
    columns = {"replicate": replicate, "year": year, "unsmoothed": stock, "biomass": smoothed, "catch": catch}
    return pd.DataFrame({"f_cv": f_cv} | {name: values.ravel() for name, values in columns.items()})


def _wide(series: pd.DataFrame, name: str) -> Floats:
    return series.pivot(index="replicate", columns="year", values=name).to_numpy()


def observations(series: pd.DataFrame) -> dict[str, Floats]:
    """The smoothed biomass and the catch that are fitted, as (replicate, year) from the second year."""
    return {"biomass": _wide(series, "biomass")[:, 1:], "catch": _wide(series, "catch")[:, 1:-1]}


def _fit_table(biomass: Floats, catch: Floats, **labels: object) -> pd.DataFrame:
    fit = fit_unchecked(biomass, catch, "pella-tomlinson")
    return pd.DataFrame(labels | dict(fit.to_frame()[QUANTITIES].items()) | {"on_bound": fit.on_bound})


def fit_replicates(series: pd.DataFrame) -> pd.DataFrame:
    """One scenario's fits: source "monte_carlo" as in the thesis, and "unsmoothed" without its spline."""
    labels = {"f_cv": series["f_cv"].iloc[0], "replicate": np.unique(series["replicate"])}
    smoothed = _fit_table(**observations(series), source="monte_carlo", **labels)
    unsmoothed = _fit_table(
        _wide(series, "unsmoothed"), _wide(series, "catch"), source="unsmoothed", **labels
    )
    return pd.concat([smoothed, unsmoothed], ignore_index=True)


def _blocks(series: pd.DataFrame, size: int) -> Iterator[pd.DataFrame]:
    return (block for _, block in series.groupby((series["replicate"] - 1) // size))


def bootstrap_production(
    series: pd.DataFrame, rows: range, *, resamples: int, engine: str, seed: int, trend: str = THIN_PLATE
) -> dict[str, pd.DataFrame]:
    """For the replicates `rows` of a scenario: `fits` to every resample, AR `orders`, and some resamples."""
    each = -(-BAND_RESAMPLES // series["replicate"].max())
    series = series[(series["replicate"] - 1).isin(rows)]
    f_cv = float(series["f_cv"].iloc[0])
    fits, orders = [], []
    kept: dict[str, list[Floats]] = {"biomass": [], "catch": []}
    for block in _blocks(series, max(1, _FITS_AT_ONCE // resamples)):
        numbers = np.unique(block["replicate"])
        streams = [stream(seed, "production-bootstrap", f_cv, number) for number in numbers]
        drawn = {}
        for name, observed in observations(block).items():
            parts = decompose(observed, engine, trend)
            drawn[name] = [part.resample(resamples, rng) for part, rng in zip(parts, streams, strict=True)]
            kept[name].append(np.vstack([some[:each] for some in drawn[name]]))
            chosen = {"replicate": numbers, "series": name, "order": [part.order for part in parts]}
            orders.append(pd.DataFrame({"f_cv": f_cv, **chosen}))
        labels = {"f_cv": f_cv, "source": "bootstrap", "replicate": numbers.repeat(resamples)}
        fits.append(_fit_table(np.vstack(drawn["biomass"]), np.vstack(drawn["catch"]), **labels))
    some = pd.concat(pd.DataFrame({"series": name, "value": np.vstack(kept[name]).ravel()}) for name in kept)
    return {"fits": pd.concat(fits, ignore_index=True), "orders": pd.concat(orders), "resamples": some}


def bands(series: pd.DataFrame, resamples: pd.DataFrame) -> pd.DataFrame:
    """Yearly quantiles of a scenario's biomass and catch, as simulated and as resampled."""
    observed = observations(series)
    drawn = {
        name: resamples["value"][resamples["series"] == name].to_numpy().reshape(-1, values.shape[1])
        for name, values in observed.items()
    }
    return pd.concat(
        _band(values, f_cv=series["f_cv"].iloc[0], source=source, series=name)
        for source, arrays in {"monte_carlo": observed, "bootstrap": drawn}.items()
        for name, values in arrays.items()
    )


def _band(values: Floats, **labels: object) -> pd.DataFrame:
    shares = {"least": 0, "q025": 0.025, "median": 0.5, "q975": 0.975, "most": 1}
    quantiles = dict(zip(shares, np.quantile(values, list(shares.values()), axis=0), strict=True))
    return pd.DataFrame({**labels, "year": np.arange(values.shape[-1]) + 2, **quantiles})


def summarise(fits: pd.DataFrame, truth: dict[str, float]) -> pd.DataFrame:
    """Statistics of the estimates by f_cv, source and quantity. A fit with no finite value has `failed`."""
    rows = []
    for (f_cv, source), group in fits.groupby(["f_cv", "source"], sort=False):
        for quantity in (name for name in truth if name in QUANTITIES):
            values = group[quantity][np.isfinite(group[quantity])]
            rows.append(
                {
                    "f_cv": f_cv,
                    "source": source,
                    "quantity": quantity,
                    "truth": truth[quantity],
                    "mean": values.mean(),
                    "median": values.median(),
                    "sd": values.std(),
                    "q025": values.quantile(0.025),
                    "q975": values.quantile(0.975),
                    "fits": len(group),
                    "failed": len(group) - len(values),
                    "on_bound": group["on_bound"].sum(),
                    **_errors(values, group["replicate"][values.index]),
                }
            )
    return pd.DataFrame(rows).sort_values("f_cv", kind="stable", ignore_index=True)


def _errors(values: pd.Series, replicate: pd.Series) -> dict[str, float]:
    """Return Monte Carlo errors, which treat the resamples of one replicate as a cluster.

    That of a quantile is Woodruff's: the error of the share below it, read back through the quantiles.
    """
    errors = {"mean_se": values.groupby(replicate).mean().sem()}
    for name, share in {"q025": 0.025, "q975": 0.975}.items():
        se = np.nan_to_num((values <= values.quantile(share)).groupby(replicate).mean().sem())
        low, high = values.quantile(np.clip([share - se, share + se], 0, 1))
        errors[f"{name}_se"] = (high - low) / 2
    return errors


def coverage(fits: pd.DataFrame, truth: dict[str, float]) -> pd.DataFrame:
    """The share of replicates whose own bootstrap interval holds the truth, by f_cv and quantity."""
    resampled = fits[fits["source"] == "bootstrap"].groupby(["f_cv", "replicate"])[QUANTITIES]
    limits = resampled.apply(percentile_intervals, level=LEVEL).reset_index()
    limits["holds"] = limits["quantity"].map(truth).between(limits["lower"], limits["upper"])
    shares = limits.groupby(["f_cv", "quantity"], sort=False)["holds"].agg(coverage="mean", replicates="size")
    return shares.reset_index()


def tabulate(
    fits: pd.DataFrame, orders: pd.DataFrame, *, r: float, p: float, K: float
) -> dict[str, pd.DataFrame]:
    """The study's tables, from the fits and AR orders of every scenario."""
    truth = true_values(r=r, p=p, K=K)
    summary = summarise(fits, truth)
    unsmoothed = summary["source"] == "unsmoothed"
    return {
        "truth": pd.DataFrame(truth.items(), columns=["quantity", "value"]),
        "design": design(r=r, p=p, K=K),
        "summary": summary[~unsmoothed],
        "unsmoothed": summary[unsmoothed],
        "coverage": coverage(fits, truth),
        "orders": orders.groupby(["f_cv", "series", "order"]).size().reset_index(name="replicates"),
    }


def simulate_production(f_cv: str, **settings: Any) -> Outputs:
    """Return one scenario's `series`, and the `fits` to its replicates."""
    series = simulate(float(f_cv), **settings)
    return {"series": series, "fits": fit_replicates(series)}


def band_production(series: pd.DataFrame, resamples: Sequence[pd.DataFrame]) -> Outputs:
    """Return one scenario's `bands`."""
    return {"bands": bands(series, concatenated(resamples))}


def summarise_production(
    replicates: Sequence[pd.DataFrame],
    resamples: Sequence[pd.DataFrame],
    orders: Sequence[pd.DataFrame],
    **truth: float,
) -> Outputs:
    """Return the study's tables."""
    return tabulate(concatenated([*replicates, *resamples]), concatenated(orders), **truth)
