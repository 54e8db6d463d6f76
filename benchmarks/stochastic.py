"""Stochastic reference points at the default size, beside EqSim or a plain numpy loop."""

from functools import partial

import numpy as np
import pandas as pd

import fishref
from benchmarks.cases import ORACLES, Baseline, Case, Check, hake, relative_gaps, timed
from benchmarks.peers import at_age, installed, run_r
from fishref.core.population import caught_fraction, next_year, survival
from fishref.methods.equilibrium.long_term import TRIM
from fishref.methods.equilibrium.yield_curves import KEPT_YEARS, read_points
from fishref.methods.per_recruit import yearly_schedules
from fishref.methods.recruitment.averaging import grouped_curves
from fishref.methods.recruitment.deviations import autocorrelated

REPLICATES, HORIZON = 1000, 200
TARGETS = np.linspace(0, 1.2, 40)
POINTS = ["fmsy", "fmsy_lower", "fmsy_upper", "msy", "fp05", "f50"]


def _plain_loop(stock: fishref.Stock, ours: fishref.StochasticReferencePoints) -> pd.Series:
    """One F at a time, from our fitted curves but with other random numbers. Spawning is on 1 January."""
    rng, draws, tables = np.random.default_rng(2), ours.draws, yearly_schedules(stock, ours.years)
    normal = autocorrelated(rng.standard_normal((REPLICATES, HORIZON)), draws["rho"].to_numpy())
    deviations = np.exp(draws["sigma"].to_numpy() * normal.clip(-TRIM, TRIM).T)
    years = rng.integers(len(tables.maturity), size=(HORIZON, 2, REPLICATES))
    curves, mature, rows = grouped_curves(draws), tables.stock_weight * tables.maturity, []
    for target in TARGETS:
        numbers, ssb, landings = np.tile(stock.tables["numbers"][-1], (REPLICATES, 1)), [], []
        for year, (biology, fishery) in enumerate(years):
            ssb.append(np.vecdot(numbers[:, 1:], mature[biology, 1:]))  # recruits are immature in both stocks
            for own, curve in curves:
                numbers[own, 0] = curve.recruits(ssb[max(year - stock.lag, 0)][own]) * deviations[year, own]
            f, m = target * tables.selectivity[fishery], tables.natural_mortality[biology]
            if year >= HORIZON - KEPT_YEARS:
                weights = tables.landed_fraction[fishery] * tables.landings_weight[biology]
                landings.append(np.vecdot(numbers * caught_fraction(f, m), weights))
            numbers = next_year(numbers * survival(f, m), stock.plus_group)
        kept = np.array(ssb[-KEPT_YEARS:])
        rows.append([target, np.median(landings), np.median(kept), np.mean(kept <= ours.blim)])
    table = pd.DataFrame(rows, columns=["fbar", "landings_median", "ssb_median", "p_below"])
    return pd.Series({name: point.value for name, point in read_points(table, "median").items()})


def _baseline(stock: fishref.Stock, ours: fishref.StochasticReferencePoints) -> Baseline:
    # EqSim is compared only on its own example stock, where its local fits are known to be near ours.
    if peer := installed("msy") if stock.lag else "":
        settings = {"blim": ours.blim, "first": ours.years[0], "last": ours.years[1], "top": TARGETS[-1]}
        seconds, table = run_r("eqsim.R", at_age=at_age(stock), settings=pd.DataFrame([settings]))
        name, theirs = f"{peer}, eqsr_fit and eqsim_run, once", table.iloc[0]
    else:
        seconds, theirs = timed(partial(_plain_loop, stock, ours), runs=2)
        name = "a plain numpy loop over F and years, with no time for the fits"
    gap = relative_gaps([getattr(ours, point) for point in POINTS], theirs[POINTS]).max()
    checks = [Check("largest relative gap in Fmsy, its range, MSY, Fp05 and F50, on other draws", gap, 0.05)]
    return Baseline(name, bool(peer), seconds, checks)


def case() -> Case:
    """EqSim's own example, North Sea saithe, where the reference folder has it."""
    if (saithe := ORACLES / "eqsim/at_age.csv").exists():
        name, stock = "North Sea saithe", fishref.read_stock(saithe, fbar_ages=(3, 6))
        settings = {"blim": 106_000, "years": (2004, 2013)}
    else:
        name, stock, settings = "hake", hake(), {}
    points = partial(fishref.stochastic_reference_points, stock, ["ricker", "segmented"], seed=1, **settings)
    return Case(
        title=f"Stochastic reference points of {name}: {TARGETS.size} values of F for {HORIZON} years",
        peer="EqSim on saithe",
        quoted=110,
        target=100,
        replicates=REPLICATES,
        unit=REPLICATES,
        prepare=lambda replicates: partial(points, fbar=TARGETS, replicates=replicates, horizon=HORIZON),
        baseline=partial(_baseline, stock),
    )
