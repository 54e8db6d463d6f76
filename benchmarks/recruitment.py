"""Project, refit and solve a hake replicate, beside FLasher and FLBRP or a loop over scipy."""

from functools import partial

import numpy as np
import pandas as pd
from scipy.optimize import least_squares, minimize_scalar

import fishref
from benchmarks.cases import Baseline, Case, Check, hake, relative_gaps, timed
from benchmarks.peers import at_age, installed, run_r
from fishref.methods.equilibrium.reference_points import equilibrium, solve
from fishref.methods.per_recruit import Schedule, yearly_schedules
from fishref.methods.recruitment.curves.base import Curve
from fishref.methods.recruitment.fitting import fit_pairs
from fishref.methods.recruitment.history import replay

COMPARED = 20
COLUMNS = ["last_ssb", "a", "b", "fmsy", "msy"]


def _multipliers(stock: fishref.Stock, replicates: int) -> np.ndarray:
    return fishref.recruitment_deviations(0.3, stock.years.size, replicates, seed=1)


def _ours(stock: fishref.Stock, truth: Curve, multipliers: np.ndarray) -> np.ndarray:
    fit = fit_pairs(*replay(stock, truth, multipliers), truth.name)
    points = solve(yearly_schedules(stock).mean(), fit.curve, fit.density_dependent)
    return np.column_stack([fit.ssb[:, -1], fit.a, fit.b, points.fmsy, points.msy])


def _one_replicate(stock: fishref.Stock, schedule: Schedule, truth: Curve, noise: np.ndarray) -> list[float]:
    [ssb], [recruits] = replay(stock, truth, noise[None])

    def residuals(logs: np.ndarray) -> np.ndarray:
        return np.log(recruits / type(truth)(*np.exp(logs)).recruits(ssb))

    start = np.log([truth.a, truth.b])
    curve = type(truth)(*np.exp(least_squares(residuals, start, method="lm", ftol=1e-12).x))
    peak = minimize_scalar(lambda f: -equilibrium(schedule, curve, f)["landings"], bounds=(0, 1))
    return [ssb[-1], curve.a, curve.b, peak.x, -peak.fun]


def _comparable(truth: Curve, rows: np.ndarray) -> np.ndarray:
    """Rows of COLUMNS with recruits at a low and a high SSB in place of a and b, since b may be zero."""
    curves = type(truth)(rows[:, [1]], rows[:, [2]])
    return np.column_stack([np.delete(rows, [1, 2], axis=1), curves.recruits(np.array([5e3, 4e4]))])


def _baseline(stock: fishref.Stock, truth: Curve, ours: np.ndarray) -> Baseline:
    noise = _multipliers(stock, COMPARED)
    if peer := installed("FLasher", "FLBRP"):
        curve = pd.DataFrame([{"model": truth.name, **vars(truth)}])
        seconds, table = run_r("flr.R", at_age=at_age(stock), curve=curve, multipliers=pd.DataFrame(noise))
        name, theirs = f"{peer} on {COMPARED} iterations at once, with no time for the refit", table[COLUMNS]
    else:
        one = partial(_one_replicate, stock, yearly_schedules(stock).mean(), truth)
        seconds, theirs = timed(lambda: list(map(one, noise)))
        name = "one replicate at a time, with scipy's least_squares and minimize_scalar"
    gap = relative_gaps(*(_comparable(truth, np.asarray(rows)) for rows in (ours[:COMPARED], theirs))).max()
    checks = [Check("largest relative gap in the last SSB, the fitted curve, Fmsy and MSY", gap, 1e-4)]
    return Baseline(name, bool(peer), seconds / COMPARED, checks)


def case(model: str) -> Case:
    """Hake's own curve is the truth. We solve every reference point, and the Python baseline only MSY."""
    stock = hake()
    truth = fishref.fit_recruitment(stock, model).curve
    return Case(
        title=f"Project, refit and solve one hake replicate, {model}",
        peer="FLasher + FLBRP on plaice",
        quoted=44e-3,
        target=1000,
        replicates=5000,
        prepare=lambda replicates: partial(_ours, stock, truth, _multipliers(stock, replicates)),
        baseline=partial(_baseline, stock, truth),
    )
