"""Management strategy evaluation: several harvest rules on the same simulated stocks."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from fishref.core.chunks import normal_rows, split
from fishref.core.results import flagged
from fishref.core.seeds import Seed, generator
from fishref.core.tidy import labelled
from fishref.errors import (
    InputError,
    choose,
    require_correlation,
    require_count,
    require_positive,
    require_size,
)
from fishref.methods.assessment.xsa import XsaControl
from fishref.methods.equilibrium.limits import limit_points
from fishref.methods.management.fishery import Fishery
from fishref.methods.management.loop import Loop, Noise
from fishref.methods.management.performance import performance
from fishref.methods.management.procedure import ASSESSED_YEARS
from fishref.methods.management.rules import Rule
from fishref.methods.per_recruit import RECENT_YEARS, yearly_schedules
from fishref.methods.recruitment.deviations import autocorrelated, log_sd, mean_one
from fishref.methods.recruitment.fitting import RecruitmentFit, require_fit
from fishref.stock import DYNAMICS, Stock, require_stock

FEWEST_YEARS, FEWEST_AGES = 10, 4
_BLOCK = 250  # replicates run at once, which bounds memory


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class StrategyEvaluation:
    """Simulated `series` by rule, replicate and year, and their `performance` by rule and period."""

    series: pd.DataFrame
    performance: pd.DataFrame
    blim: float
    warnings: tuple[str, ...]

    def to_frame(self) -> pd.DataFrame:
        """The performance table."""
        return self.performance.copy()

    def __repr__(self) -> str:
        shown = self.performance.set_index(["rule", "period"])[
            ["risk", "ssb", "catch", "tac_change", "fbar", "perceived_f"]
        ]
        lines = [f"StrategyEvaluation (simulated; Blim {self.blim:.6g})", shown.round(3).to_string()]
        return "\n".join([*lines, *(f"warning: {text}" for text in self.warnings)])


def evaluable(stock: Stock) -> Stock:
    """Cut the stock to the years with numbers, F, M, weight and maturity. There must be at least ten."""
    require_stock(stock)
    stock = stock.complete("a strategy evaluation", "numbers", *DYNAMICS)
    if stock.years.size < max(FEWEST_YEARS, stock.lag) or stock.ages.size < FEWEST_AGES:
        raise InputError(f"a strategy evaluation needs {FEWEST_YEARS} years and {FEWEST_AGES} ages")
    return stock


def evaluate_strategies(
    stock: Stock,
    fit: RecruitmentFit,
    rules: Mapping[str, Rule],
    *,
    replicates: int | range = 100,
    years: int = 34,
    blim: float | None = None,
    index_cv: float = 0.3,
    catch_cv: float = 0.1,
    sigma: float | None = None,
    rho: float = 0.0,
    max_f: float = 2.0,
    perfect: bool = False,
    xsa: Mapping[str, Any] | None = None,
    seed: Seed = None,
    progress: Callable[[str], object] = str,
) -> StrategyEvaluation:
    """Run harvest rules in a closed loop, with XSA refitted in every year of every replicate.

    Parameters
    ----------
    stock : Stock
        The true stock goes on from its last numbers and F at age.
    fit : RecruitmentFit
        True recruits vary about its median curve.
    rules : mapping
        By name, functions from a Perception to Fbar.
    replicates : int or range
        How many stocks to simulate, or which of them.
    years : int
        How many years to simulate.
    blim : float, optional
        The SSB against which risk is counted. By default, that of `limit_points`.
    index_cv, catch_cv : float
        The sampling error of the survey, and of the catch at age.
    sigma, rho : float
        The log-scale SD of recruitment, by default the fit's, and its autocorrelation.
    max_f : float
        The highest Fbar that the fleet can reach. A TAC that needs more is not met.
    perfect : bool
        A control, in which the rules see the true stock with no lag.
    xsa : mapping, optional
        Options of `fit_xsa`, for the managers' assessment.
    seed : int or Generator, optional
        Runs with one seed share their random numbers.
    progress : callable
        It is told each rule's name.

    Returns
    -------
    StrategyEvaluation
        The simulated `series`, and their `performance`.

    Examples
    --------
    >>> fit, rules = fishref.fit_recruitment(stock), {"mine": fishref.target_rule(0.25)}
    >>> result = fishref.evaluate_strategies(stock, fit, rules, replicates=5, years=8, seed=1)
    >>> result.performance["period"].tolist()
    ['short', 'medium']
    """
    if not (isinstance(replicates, range) and replicates and replicates.step == 1 and replicates.start >= 0):
        require_count("replicates", replicates, 1)  # type: ignore[arg-type]
    rows = replicates if isinstance(replicates, range) else range(replicates)
    require_count("years", years, 1)
    require_correlation("rho", rho)
    require_fit(fit)
    sigma = fit.sigma if sigma is None else sigma
    if np.ndim(fit.sigma) or not (
        isinstance(rules, Mapping) and rules and all(map(callable, rules.values()))
    ):
        raise InputError("give one recruitment fit, and at least one rule as {name: function}")
    for name, value in {"index_cv": index_cv, "catch_cv": catch_cv, "sigma": sigma}.items():
        require_size(name, value)
    stock, blim = evaluable(stock), limit_points(stock, blim).blim

    past = min(stock.years.size, ASSESSED_YEARS)
    recruit_draws, *streams = generator(seed).spawn(5)
    sampling = [(catch_cv, years), (index_cv, years), (index_cv, past), (catch_cv, past)]
    sampling_errors = [
        mean_one(log_sd(cv), normal_rows(rng, rows, length, stock.ages.size))
        for rng, (cv, length) in zip(streams, sampling, strict=True)
    ]
    recruits = np.exp(sigma * autocorrelated(normal_rows(recruit_draws, rows, years), rho))
    fishery, control = _fishery(stock, require_positive("max_f", max_f)), _control(stock, xsa or {})
    parts = []
    for name, rule in rules.items():
        progress(name)
        for block in split(range(len(rows)), _BLOCK):
            noise = Noise(*(draws[block] for draws in (recruits, *sampling_errors)))
            run = Loop(stock, fishery, fit.median, control, noise).run(rule, perfect)
            parts.append(labelled(run.assign(replicate=run["replicate"] + rows[block[0]]), rule=name))
    series = pd.concat(parts, ignore_index=True)
    failure_counts = {
        "XSA failed, and the TAC was renewed,": series["failed"].sum(),
        "XSA had not converged": series["unconverged"].sum(),
        "the survey stood in for XSA, after a long closure,": series["survey_only"].sum(),
        f"the TAC needed an Fbar above {max_f:g}": series["capped"].sum(),
    }
    warnings = flagged(
        {
            f"{text} in {count:,} of {len(series):,} simulated years": count > 0
            for text, count in failure_counts.items()
        }
    )
    return StrategyEvaluation(
        series=series, performance=performance(series, blim), blim=blim, warnings=warnings
    )


def _fishery(stock: Stock, max_f: float) -> Fishery:
    schedule = yearly_schedules(stock, pooled=True).mean()  # as XSA sees the stock
    weights = stock.tables.get("catch_weight", np.full(stock.tables["numbers"].shape, np.nan))[
        -RECENT_YEARS:
    ].mean(axis=0)
    return Fishery(schedule, np.where(np.isnan(weights), schedule.landings_weight, weights), max_f)


def _control(stock: Stock, options: Mapping[str, Any]) -> XsaControl:
    """Settings that suit the simulated survey, whose catchability is the same at every age."""
    for name in options:
        choose("XSA option", name, vars(XsaControl()))
    usual = {"rage": -1, "qage": int(stock.ages[stock.ages.size // 3]), "fse": 2.0, "tol": 1e-7, "maxit": 100}
    return XsaControl(**{**usual, **options})
