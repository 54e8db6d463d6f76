"""Replaying a stock's fishing history with other recruits."""

import numpy as np

from fishref.core.arrays import Estimate, Floats
from fishref.core.population import next_year, survival
from fishref.methods.recruitment.curves.base import Curve
from fishref.stock import Stock

_SAME_YEAR_ITERATIONS = 100


@np.errstate(over="ignore", invalid="ignore")
def replay(stock: Stock, curve: Curve, multipliers: Floats) -> tuple[Floats, Floats]:
    """Return SSB and recruits, each (replicate, year), when recruits are `curve` times `multipliers`.

    Mortality, weight and maturity are those assessed for each year. The first year's numbers are as assessed,
    and so are recruits spawned before it; the (replicate, year) `multipliers` of those years are not used.
    A curve with no density dependence can take a replicate to infinity or NaN, which the caller must count.
    """
    assessed_numbers = stock.tables["numbers"]
    spawning_weights = stock.spawning_weights()
    surviving = survival(stock.tables["fishing_mortality"], stock.tables["natural_mortality"])

    ssb = np.empty(multipliers.shape)
    recruits = np.empty(multipliers.shape)
    numbers = np.tile(assessed_numbers[0], (len(multipliers), 1))
    for year in range(stock.years.size):
        weights = spawning_weights[year]
        if year < max(stock.lag, 1):
            numbers[:, 0] = assessed_numbers[year, 0]
        elif stock.lag > 0:
            numbers[:, 0] = curve.recruits(ssb[:, year - stock.lag]) * multipliers[:, year]
        else:
            older_ssb = np.vecdot(numbers, weights)
            numbers[:, 0] = same_year_recruits(curve, older_ssb, weights[0], multipliers[:, year])
        ssb[:, year] = np.vecdot(numbers, weights)
        recruits[:, year] = numbers[:, 0]
        numbers = next_year(numbers * surviving[year], stock.plus_group)
    return ssb, recruits


def same_year_recruits(
    curve: Curve, older_ssb: Floats, ssb_of_one_recruit: Estimate, multipliers: Floats
) -> Floats:
    """Return each replicate's recruits of age 0, which come from the SSB of their own year.

    If some recruits are mature, they add to the SSB that spawns them. The equation
    R = curve(`older_ssb` + R x `ssb_of_one_recruit`) x `multipliers` is then solved by damped iteration.
    """
    recruits = curve.recruits(older_ssb) * multipliers
    if not np.any(ssb_of_one_recruit):
        return recruits
    for _ in range(_SAME_YEAR_ITERATIONS):
        ssb = older_ssb + ssb_of_one_recruit * recruits
        recruits = (recruits + curve.recruits(ssb) * multipliers) / 2
    return recruits
