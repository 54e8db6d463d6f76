"""The at-age tables of a Stock Synthesis report, collapsed so that they add up to its yearly series.

Until they are collapsed, arrays are (year, age, morph, season, area).
"""

import numpy as np
import pandas as pd

from fishref.core.arrays import Floats
from fishref.core.cautions import Caution, Weight
from fishref.readers.collapse import arrivals, collapse, ratio
from fishref.readers.matching import match_ssb
from fishref.readers.stock_synthesis.catches import catches_at_age, match_catches
from fishref.readers.stock_synthesis.grid import Grid
from fishref.readers.stock_synthesis.run import Run, require

NEEDED = ("NUMBERS_AT_AGE", "Biology_at_age", "CATCH_AT_AGE")
FEMALE = 1  # the model's code
# Numbers have six digits, which leaves this much error in a mortality taken from two of them.
ROUNDING = 5e-5
LARGEST_HARVEST_RATE = 1 - 1e-9  # which keeps Pope's F finite
NEGLIGIBLE_MALE_SHARE = 1e-3

# The numbers at age 0 count as inflated if they exceed the recruits by this factor in every year,
# and the log of their ratio stays within this range.
LEAST_INFLATION = 1.001
WIDEST_LOG_INFLATION_RANGE = 0.5

# Spawning output is a biomass if a mature female's output over her weight lies between these limits,
# and the report's own fecundity is this near to its mature weight.
OUTPUT_PER_WEIGHT_LIMITS = (0.3, 2)
FECUNDITY_TOLERANCE = 0.05


def tables_at_age(
    run: Run, grid: Grid, rows: pd.DataFrame, yearly: pd.DataFrame, season: int, notes: list[str]
) -> tuple[dict[str, Floats], dict[str, Floats]]:
    """Return the Stock's (year, age) tables, and the parts on the grid that they pool.

    `rows` are those of NUMBERS_AT_AGE, and `yearly` holds the report's series. Fish spawn in `season`,
    counted from 0.
    """
    biology = run.whole_table("Biology_at_age")  # of the last year alone
    require(biology, "Biology_at_age_in_endyr", "seas", "morph", "age")
    numbers = np.nan_to_num(grid.spread(rows[rows["beg/mid"] == "B"]))
    weight = grid.carry_forward(run.table("MEAN_BODY_WT("), grid.spread(biology, "wt_beg"))
    fleets = [int(name.removeprefix("dead(b):_")) for name in yearly if name.startswith("dead(b):_")]
    parts = catches_at_age(run, grid, biology, fleets, weight)

    lengths = run.setup.season_lengths(grid.count("seas"))
    last_m = grid.spread(biology, "m") * lengths[:, None]  # per season
    middle_numbers = grid.spread(None if run.setup.uses_pope else rows[rows["beg/mid"] == "M"])
    f, m = _mortalities(numbers, middle_numbers, parts["catch_numbers"], last_m)

    maturity = _maturity(run, grid, biology, weight, yearly, season, notes)
    spawning_time = np.full(grid.shape, _share_of_season_before_spawning(run, lengths, season))
    parts.update(
        numbers=numbers,
        fishing_mortality=f,
        natural_mortality=m,
        stock_weight=weight,
        maturity=maturity,
        f_before_spawning=spawning_time,
        m_before_spawning=spawning_time,
    )
    _count_settlers(parts, yearly["recruitment"].to_numpy())

    tables = collapse(parts, season)
    _check_spawning_output(run, biology, maturity[:, :, :, season], notes)
    match_ssb(tables, yearly["ssb"].to_numpy(), notes)
    match_catches(tables, yearly, notes)
    return tables, parts


def _mortalities(numbers: Floats, middle: Floats, catch: Floats, last_m: Floats) -> tuple[Floats, Floats]:
    """Return F and M in each season, from the numbers at its start and its middle, and the catch.

    Z = 2 ln(start / middle), and Baranov's equation gives F = catch / start x Z / (1 - exp(-Z)). Unlike the
    report's tables of M, this is there in every version and follows an M that varies by year. Where `middle`
    is NaN, M is the last year's and F is Pope's: -ln(1 - catch / start x exp(M / 2)).
    """
    caught_share = ratio(catch, numbers, 0)
    z = 2 * np.log(ratio(np.where(numbers > 0, numbers, np.nan), middle))
    f = caught_share * ratio(z, -np.expm1(-z), 1)
    same_as_last_m = np.abs(z - f - last_m) < ROUNDING
    m = np.where(same_as_last_m, last_m, np.maximum(z - f, 0))

    harvest_rate = np.minimum(caught_share * np.exp(last_m / 2), LARGEST_HARVEST_RATE)
    pope_f = -np.log1p(-harvest_rate)
    z_is_unknown = np.isnan(z)
    return np.where(z_is_unknown, pope_f, f), np.where(z_is_unknown, last_m, m)


def _maturity(
    run: Run,
    grid: Grid,
    biology: pd.DataFrame,
    weight: Floats,
    yearly: pd.DataFrame,
    season: int,
    notes: list[str],
) -> Floats:
    """Return each fish's spawning output per unit of its weight, which serves as its maturity."""
    fecundity_rows = run.table("AGE_SELEX", factor="Fecund")
    biology_at_spawning = biology[biology["seas"] == season + 1]
    last_output = grid.spread(biology_at_spawning, "mat*fecund", over="seas")
    output = grid.carry_forward(fecundity_rows, last_output, over="seas")

    # The year's recruits come from its SSB, so they are no part of it.
    is_older_than_0 = (np.arange(grid.count("age")) > 0).reshape(-1, 1, 1, 1)
    is_female = grid.spread(biology, "sex") == FEMALE
    maturity = ratio(np.where(is_older_than_0 & is_female, output, 0), weight, 0)

    male_share = _male_share(yearly)
    if male_share:
        maturity = np.where(is_older_than_0 & ~is_female, male_share, maturity)
        notes.append(f"SSB counts {male_share:.0%} of the males' weight, as in the model")
    return maturity


def _male_share(yearly: pd.DataFrame) -> float:
    """Return the fraction of male biomass that a model of hermaphrodites adds to SSB."""
    male_biomass = yearly.filter(regex="^malespawnbio_gp").to_numpy().sum()
    female_ssb = yearly.filter(regex="^spawnbio_gp").to_numpy().sum()
    share = (yearly["ssb"].sum() - female_ssb) / male_biomass if male_biomass > 0 else 0.0
    if share > NEGLIGIBLE_MALE_SHARE:
        return min(float(share), 1.0)
    return 0.0


def _share_of_season_before_spawning(run: Run, lengths: Floats, season: int) -> float:
    """Return how much of the spawning season has passed when fish spawn, from 0 to 1."""
    time_of_year = (run.setup.spawning_month - 1) / 12
    season_start = lengths[:season].sum()
    return np.clip((time_of_year - season_start) / lengths[season], 0, 1)


def _count_settlers(parts: dict[str, Floats], recruits: Floats) -> None:
    """Make the numbers at age 0 those that settle, and take off the M that acts before they do.

    The model enters fish that settle within a season at its start, inflated by the M that they never suffer.
    """
    numbers = parts["numbers"]
    m = parts["natural_mortality"]
    entered = arrivals(numbers)[:, 0]  # (year, morph, season, area)
    inflation = ratio(entered.sum(axis=(1, 2, 3)), recruits, 1)[:, None, None, None]
    if np.all(inflation > LEAST_INFLATION) and np.ptp(np.log(inflation)) < WIDEST_LOG_INFLATION_RANGE:
        numbers[:, 0] = np.where(entered > 0, numbers[:, 0] / inflation, numbers[:, 0])
        m[:, 0] = np.where(entered > 0, np.maximum(m[:, 0] - np.log(inflation), 0), m[:, 0])


def _check_spawning_output(run: Run, biology: pd.DataFrame, maturity: Floats, notes: list[str]) -> None:
    """Warn where SSB is a number of eggs or pups. `maturity` is (year, age, morph, area), at spawning."""
    full_maturity = np.median(np.nan_to_num(maturity).max(axis=(1, 2, 3)))
    lowest, highest = OUTPUT_PER_WEIGHT_LIMITS
    output_is_near_weight = lowest < full_maturity < highest
    if not output_is_near_weight or _fecundity_differs_from_weight(run, biology):
        notes.append(
            Caution(
                "spawning output is not a biomass: SSB and its reference points are in the model's unit of "
                "fecundity, and maturity is that output per unit of weight",
                code="ssb-not-biomass",
                weight=Weight.MODERATE,
            )
        )


def _fecundity_differs_from_weight(run: Run, biology: pd.DataFrame) -> bool:
    """Return whether the report's maturity x fecundity is not its maturity x weight, by over 5%.

    A report with empirical weights at age, or without both columns, is not judged.
    """
    if run.setup.has_empirical_weights or "mat*fecund" not in biology or "mat_f_wtatage" not in biology:
        return False
    spawners = biology[(biology["mat*fecund"] > 0) & (biology["mat_f_wtatage"] > 0)]
    output = spawners["mat*fecund"].sum()
    mature_weight = spawners["mat_f_wtatage"].sum()
    return abs(output - mature_weight) > FECUNDITY_TOLERANCE * mature_weight
