"""García's harvest rules on one stock."""

from dataclasses import replace

import pandas as pd

from fishref.analyses.findings import Check, Findings
from fishref.core.wording import listed
from fishref.errors import InputError
from fishref.methods.equilibrium.f_points import require_simulation
from fishref.methods.gaps import assessed_fbar
from fishref.methods.management.evaluation import evaluable, evaluate_strategies
from fishref.methods.management.performance import yearly_quantiles
from fishref.methods.management.rules import Rule, ices_rule, target_rule
from fishref.methods.recruitment.fitting import RecruitmentFit, fit_recruitment
from fishref.output.formatting import number
from fishref.output.labels import label
from fishref.stock import Stock

MAX_CHANGE = 0.1  # of the advised F in a year, as in the paper
_FAR_FROM_TARGET = 0.2


def operating_fit(stock: Stock, model: str, blim: float) -> RecruitmentFit:
    """Fit the true curve: segmented with its break at Blim, or Ricker, which may not bend upwards."""
    fit = fit_recruitment(stock, model, break_point=blim if model == "segmented" else None)
    return replace(fit, curve=fit.curve.for_simulation(fit.ssb, fit.recruits))


def require_points(points: pd.Series) -> None:
    """Raise InputError unless the points that the rules need exist."""
    absent = [label(name) for name in ("blim", "fmsy", "fpa") if pd.isna(points[name])]
    if absent:
        raise InputError(
            f"the harvest rules need {listed(absent)}, which ICES's procedure does not give here"
        )


def paper_targets(points: pd.Series) -> dict[str, float]:
    """Return the paper's four target Fs, by name."""
    require_points(points)
    fmsy = points["fmsy"]
    return {"0.8 Fmsy": 0.8 * fmsy, "Fmsy": fmsy, "1.2 Fmsy": 1.2 * fmsy, "Fpa": points["fpa"]}


def paper_rules(points: pd.Series, max_change: float = MAX_CHANGE) -> dict[str, Rule]:
    """Return the paper's four rules, which move F to a target in limited steps, and ICES's rule."""
    rules = {name: target_rule(target, max_change) for name, target in paper_targets(points).items()}
    rules["ICES rule"] = ices_rule(points["fmsy"], points["btrigger"])
    return rules


def analyse_strategies(
    stock: Stock, fit: RecruitmentFit, points: pd.Series, replicates: int, years: int, seed: int, rho: float
) -> Findings:
    """Return the `performance` and `quantiles` of the paper's rules, with `fit` as the true curve."""
    rules = paper_rules(points)
    result = evaluate_strategies(
        stock, fit, rules, replicates=replicates, years=years, blim=points["blim"], rho=rho, seed=seed
    )
    loop_text = "; ".join(result.warnings) or "every XSA converged and every TAC was met"
    checks = (Check("Closed loop", not result.warnings, loop_text), *_unreached_targets(stock, points, years))
    tables = {
        "performance": result.performance,
        "quantiles": yearly_quantiles(result.series),
        "points": points.to_frame().T,
    }
    return Findings(tables, checks)


def _unreached_targets(stock: Stock, points: pd.Series, years: int) -> list[Check]:
    """Return a failed check if limited steps from today's F leave a rule far from its target."""
    last_f = assessed_fbar(stock).iloc[-1]
    steps = min(years, 15)  # the long term starts in the sixteenth year
    highest_f = last_f * (1 + MAX_CHANGE) ** steps
    lowest_f = last_f * (1 - MAX_CHANGE) ** steps
    unreached = [
        name
        for name, target in paper_targets(points).items()
        if highest_f < (1 - _FAR_FROM_TARGET) * target or lowest_f > (1 + _FAR_FROM_TARGET) * target
    ]
    if not unreached or last_f == 0:
        return []
    text = (
        f"from today's F of {number(last_f)}, steps of {MAX_CHANGE:.0%} do not reach {listed(unreached)} in "
        f"{steps} years, so those rows show the way there and not the target"
    )
    return [Check("Targets", False, text)]


REQUIREMENTS = {"harvest rules": lambda stock: require_simulation(evaluable(stock))}
