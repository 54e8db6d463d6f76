"""Simulated stocks whose recruitment curve is hidden, and whose biology and selectivity drift."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import expit

from fishref.core.arrays import Floats
from fishref.core.seeds import Seed, stream
from fishref.core.tidy import labelled
from fishref.methods.equilibrium.reference_points import equilibrium, solve
from fishref.methods.per_recruit import yearly_schedules
from fishref.methods.recruitment.curves import CURVES
from fishref.methods.recruitment.deviations import autocorrelated
from fishref.methods.recruitment.history import replay
from fishref.methods.uncertainty.drift import AHEAD
from fishref.methods.uncertainty.total import reference_point_uncertainty
from fishref.stock import Stock

YEARS, AGES = 40, np.arange(1, 13)
TRUTHS = ("beverton-holt", "ricker", "segmented")
QUANTITIES = ["fmsy", "msy", "ssb_msy"]
# The yearly SD of random walks in ln weight, and in the ages of half maturity and half selection.
WEIGHT_DRIFT, MATURITY_DRIFT, SELECTION_DRIFT = 0.03, 0.05, 0.08


def simulated_stock(model: str, rng: np.random.Generator) -> tuple[Stock, pd.Series]:
    """Return 40 years of a random stock, and its true points under the biology of five years later.

    Steepness is from 0.5 to 0.95, the SD of ln recruitment from 0.3 to 0.7, and its autocorrelation from 0 to
    0.6. F rises from half of Fmsy to between 1.2 and 2 times it, but short of Fcrash, and returns to Fmsy.
    """
    length, m = YEARS + AHEAD, rng.uniform(0.15, 0.35)

    def walk(sd: float) -> Floats:
        return rng.normal(0, sd, (length, 1)).cumsum(axis=0)

    selection = expit(2 * (AGES - rng.uniform(2, 4) - walk(SELECTION_DRIFT)))
    tables = {
        "stock_weight": 3 * (1 - np.exp(-1.2 * m * AGES)) ** 3 * np.exp(walk(WEIGHT_DRIFT)),
        "maturity": expit(2 * (AGES - rng.uniform(2.5, 4.5) - walk(MATURITY_DRIFT))),
        "natural_mortality": np.full(selection.shape, m),
        "fishing_mortality": selection / selection[:, 3:8].mean(axis=1, keepdims=True),
    }
    shape = Stock(name="simulated", years=np.arange(length), ages=AGES, tables=tables, fbar_ages=(4, 8))
    start = yearly_schedules(shape, (0, 0)).mean()
    curve = CURVES[model].from_steepness(rng.uniform(0.5, 0.95), 1000.0, start.ssb_per_recruit(0.0))
    early = solve(start, curve)
    peak = np.fmin(rng.uniform(1.2, 2) * early.fmsy, 0.95 * early.fcrash)
    f = np.interp(shape.years, [0, 20, 28, YEARS], [early.fmsy / 2, peak, peak, min(early.fmsy, peak)])
    first = equilibrium(start, curve, f[0])["recruitment"] * start.numbers(f[0] * start.selectivity)
    tables["fishing_mortality"] = tables["fishing_mortality"] * (f * rng.lognormal(0, 0.1, length))[:, None]
    fished = replace(shape, tables=tables | {"numbers": np.tile(first, (length, 1))})
    noise = np.exp(
        rng.uniform(0.3, 0.7) * autocorrelated(rng.standard_normal((1, length)), rng.uniform(0, 0.6))
    )
    ssb, recruits = replay(fished, curve, noise)
    stock = replace(shape, tables=tables, series={"ssb": ssb[0], "recruitment": recruits[0]})
    return stock.between(0, YEARS - 1), solve(yearly_schedules(stock).mean(), curve).to_frame().iloc[0][
        QUANTITIES
    ]


def held(stock: Stock, truth: pd.Series, seed: Seed) -> pd.DataFrame:
    """Return, by quantity, the stock's interval, the `truth` and whether it was `held`. NaN is infinite."""
    table = reference_point_uncertainty(stock, seed=seed).intervals.loc[QUANTITIES]
    table["truth"] = truth.fillna(np.inf)
    return table.eval("held = lower <= truth <= upper").reset_index()


def simulated_coverage(rows: range, seed: int) -> Iterator[pd.DataFrame]:
    """Yield `held` for each of the simulated stocks numbered `rows`, which take each true curve in turn."""
    for row in rows:
        model, rng = TRUTHS[row % len(TRUTHS)], stream(seed, "drifting stock", row)
        yield labelled(held(*simulated_stock(model, rng), rng), model=model, case=row)


def coverage_summary(cases: pd.DataFrame, by: list[str], unit: str = "case") -> pd.DataFrame:
    """Return the share `held` with its `se`, the median `ratio` of the limits, and the share `open_ended`.

    An interval is open-ended if it reaches zero or infinity. Cases that share a `unit`,
    such as two cuts of one stock, are not independent, and the `se` allows for it.
    """
    ratio = (cases["upper"] / cases["lower"]).fillna(np.inf)
    keys = [*by, "quantity"]
    table = (
        cases.assign(ratio=ratio, open_ended=np.isinf(ratio))
        .groupby(keys, sort=False)
        .agg(
            cases=("held", "size"),
            held=("held", "mean"),
            ratio=("ratio", "median"),
            open_ended=("open_ended", "mean"),
        )
    )
    errors = cases.groupby([*keys, unit])["held"].mean().groupby(keys).sem()
    return table.join(errors.rename("se")).reset_index()
