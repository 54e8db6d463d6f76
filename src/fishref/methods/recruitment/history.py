"""Replaying a stock's fishing history with other recruits."""

import numpy as np

from fishref.core.arrays import Estimate, Floats
from fishref.core.population import next_year, survival
from fishref.methods.recruitment.curves.base import Curve
from fishref.stock import Stock


@np.errstate(over="ignore", invalid="ignore")
def replay(stock: Stock, curve: Curve, multipliers: Floats) -> tuple[Floats, Floats]:
    """SSB and recruits, each (replicate, year), when recruits are `curve` times `multipliers`.

    Mortality, weight and maturity are each year's own. The first year's numbers are as assessed, and so
    are recruits spawned before it; the (replicate, year) `multipliers` of those years are not used. A curve
    with no density dependence can take a replicate to infinity or NaN, which the caller must count.
    """
    assessed, weights = stock.tables["numbers"], stock.spawning_weights()
    surviving = survival(stock.tables["fishing_mortality"], stock.tables["natural_mortality"])
    ssb, recruits = np.empty(multipliers.shape), np.empty(multipliers.shape)
    numbers = np.tile(assessed[0], (len(multipliers), 1))
    for year in range(stock.years.size):
        if year < max(stock.lag, 1):
            numbers[:, 0] = assessed[year, 0]
        elif stock.lag:
            numbers[:, 0] = curve.recruits(ssb[:, year - stock.lag]) * multipliers[:, year]
        else:
            older = np.vecdot(numbers, weights[year])
            numbers[:, 0] = same_year_recruits(curve, older, weights[year, 0], multipliers[:, year])
        ssb[:, year], recruits[:, year] = np.vecdot(numbers, weights[year]), numbers[:, 0]
        numbers = next_year(numbers * surviving[year], stock.plus_group)
    return ssb, recruits


def same_year_recruits(curve: Curve, older_ssb: Floats, own_weight: Estimate, multipliers: Floats) -> Floats:
    """Return age-0 recruits. If some are mature they add to their own SSB, so this iterates."""
    recruits = curve.recruits(older_ssb) * multipliers
    for _ in range(100 if np.any(own_weight) else 0):
        recruits = (recruits + curve.recruits(older_ssb + own_weight * recruits) * multipliers) / 2
    return recruits
