"""Thirty sweeps of XSA, beside FLXSA's compiled core or a plain numpy loop."""

from functools import partial

import numpy as np
import pandas as pd

import fishref
from benchmarks.cases import ORACLES, Baseline, Case, Check, hake, relative_gaps, timed
from benchmarks.peers import at_age, installed, run_r
from fishref.methods.assessment.inputs import Tuning, align
from fishref.methods.assessment.xsa import XsaControl, XsaRun, run_xsa

CONTROL = XsaControl(rage=-1, tol=0)  # on plaice, these give the same 30 sweeps as the defaults


def _plaice() -> tuple[fishref.Stock, list[fishref.SurveyIndex]]:
    wide = pd.read_csv(ORACLES / "xsa/catch.csv").pivot(index="year", columns="age")
    tables = {name: wide[name].to_numpy() for name in ("catch_numbers", "natural_mortality")}
    stock = fishref.Stock(name="plaice", years=wide.index, ages=wide["catch_numbers"].columns, tables=tables)
    return stock, fishref.read_indices(ORACLES / "xsa/indices.csv")


def _hake() -> tuple[fishref.Stock, list[fishref.SurveyIndex]]:
    stock, rng = hake(), np.random.default_rng(1)
    numbers = stock.tables["numbers"][:, :9]
    survey = partial(fishref.SurveyIndex, years=stock.years, ages=stock.ages[:9], start=0.1, end=0.3)
    return stock, [survey(name=name, values=numbers * rng.lognormal(0, 0.3, numbers.shape)) for name in "ABC"]


def _plain_xsa(catch: np.ndarray, m: np.ndarray, tuning: Tuning, qage: int) -> np.ndarray:
    """N at the true ages, with constant catchability, the taper and shrinkage to the mean F."""
    catch, m, index = catch[:, :-1], m[:, :-1], tuning.values[..., :-1]
    (years, ages), (start, end) = catch.shape, tuning.timing.T[..., None, None]
    end = end + 1e-5 * (end == start)  # an instant, as FLXSA takes it
    cohort = np.arange(years)[:, None] - np.arange(ages) + ages - 1
    ends = [(min(c, years - 1), min(ages - 1, years + ages - 2 - c)) for c in range(years + ages - 1)]
    last = tuple(np.transpose(ends))
    taper = CONTROL.taper(years)[:, None] * (index > 0)
    total, survivors = taper.sum(axis=1, keepdims=True), np.maximum(catch[last], 1)
    for _ in range(CONTROL.maxit):
        n, to_end_f, to_end_m = np.zeros((3, years + 1, ages + 1))
        n[last[0] + 1, last[1] + 1] = survivors
        for a in reversed(range(ages)):
            n[:-1, a] = n[1:, a + 1] * np.exp(m[:, a]) + catch[:, a] * np.exp(m[:, a] / 2)
            to_end_f[:-1, a] = to_end_f[1:, a + 1] + np.log(n[:-1, a] / n[1:, a + 1]) - m[:, a]
            to_end_m[:-1, a] = to_end_m[1:, a + 1] + m[:, a]
        z, log_n = np.log(n[:-1, :-1] / n[1:, 1:]), np.log(n[:-1, :-1])
        u = np.nan_to_num(np.log(index * (end - start) * z / (np.exp(-start * z) - np.exp(-end * z))))
        with np.errstate(divide="ignore", invalid="ignore"):  # the ages that a fleet does not see
            log_q = (taper * (u - log_n)).sum(axis=1, keepdims=True) / total
            estimate = np.nan_to_num(u - log_q[..., np.minimum(np.arange(ages), qage)])
            variance = (taper * (estimate - log_n) ** 2).sum(axis=1, keepdims=True) / (total - 1)
            variance = np.fmax(variance * (1 + 1 / total), CONTROL.min_nse**2)
        weight = taper / variance * np.exp(-to_end_f[:-1, :-1])
        implied = weight * (estimate - (to_end_f + to_end_m)[:-1, :-1])
        f = z - m
        mean_f = np.r_[f[:, -1 - CONTROL.shk_ages : -1].mean(1), f[-1 - CONTROL.shk_yrs : -1].mean(0)[-2::-1]]
        target = np.log(catch[last] * (mean_f + m[last]) / (mean_f * np.expm1(mean_f + m[last])))
        sums, weights = (np.bincount(cohort.ravel(), each.sum(axis=0).ravel()) for each in (implied, weight))
        survivors = np.exp((sums + target / CONTROL.fse**2) / (weights + 1 / CONTROL.fse**2))
    return n[:-1, :-1]


def _baseline(stock: fishref.Stock, tuning: Tuning, run: XsaRun) -> Baseline:
    if peer := installed("FLXSA"):
        fleet, year, age = seen = np.nonzero(tuning.values > 0)
        cells = {"fleet": fleet, "year": stock.years[year], "age": stock.ages[age]}
        start, end = tuning.timing[fleet].T
        indices = pd.DataFrame({**cells, "index": tuning.values[seen], "start": start, "end": end})
        seconds, table = run_r("flxsa.R", at_age=at_age(stock), indices=indices)
        theirs = table["numbers"].to_numpy().reshape(stock.years.size, -1)[:, :-1]
    else:
        tables = stock.tables["catch_numbers"], stock.tables["natural_mortality"]
        seconds, theirs = timed(partial(_plain_xsa, *tables, tuning, CONTROL.qage - stock.ages[0]), runs=7)
    checks = [Check("largest relative gap in N", relative_gaps(run.numbers[..., :-1], theirs).max(), 1e-8)]
    return Baseline(
        f"{peer}, its compiled core" if peer else "a plain numpy loop", bool(peer), seconds, checks
    )


def case() -> Case:
    """North Sea plaice where the reference folder has it. Every replicate has the same data."""
    is_plaice = (ORACLES / "xsa").is_dir()
    stock, indices = _plaice() if is_plaice else _hake()
    tuning = align(stock, indices, stock.ages.size - 1)

    def prepare(replicates: int) -> partial:
        data = stock.tables["catch_numbers"], tuning.values
        catch, values = (np.broadcast_to(each, (replicates, *each.shape)) for each in data)
        m = stock.tables["natural_mortality"]
        return partial(run_xsa, catch, m, values, tuning.timing, int(stock.ages[0]), CONTROL)

    return Case(
        title=f"XSA, 30 sweeps of {'North Sea plaice' if is_plaice else 'hake with simulated surveys'}",
        peer="FLXSA's core on plaice",
        quoted=17e-3,
        target=10,
        replicates=100,
        prepare=prepare,
        baseline=partial(_baseline, stock, tuning),
    )
