"""García's harvest rules on one stock."""

from dataclasses import replace

import pandas as pd

from fishref.analyses.findings import Check, Findings
from fishref.core.wording import listed
from fishref.errors import InputError
from fishref.methods.equilibrium.ices import require_simulation
from fishref.methods.management.evaluation import evaluable, evaluate_strategies
from fishref.methods.management.performance import yearly_quantiles
from fishref.methods.management.rules import Rule, ices_rule, target_rule
from fishref.methods.recruitment.fitting import RecruitmentFit, fit_recruitment
from fishref.output.labels import label
from fishref.stock import Stock


def operating_fit(stock: Stock, model: str, blim: float) -> RecruitmentFit:
    """The true curve: segmented with its break at Blim, or Ricker, which may not bend upwards."""
    fit = fit_recruitment(stock, model, break_point=blim if model == "segmented" else None)
    return replace(fit, curve=fit.curve.for_simulation(fit.ssb, fit.recruits))


def require_points(points: pd.Series) -> None:
    """Raise InputError unless the points that the rules need exist."""
    if absent := [label(name) for name in ("blim", "fmsy", "fpa") if pd.isna(points[name])]:
        raise InputError(
            f"the harvest rules need {listed(absent)}, which ICES's procedure does not give here"
        )


def paper_rules(points: pd.Series, max_change: float = 0.1) -> dict[str, Rule]:
    """The paper's four targets, and the ICES MSY rule."""
    require_points(points)
    fmsy = points["fmsy"]
    targets = {"0.8 Fmsy": 0.8 * fmsy, "Fmsy": fmsy, "1.2 Fmsy": 1.2 * fmsy, "Fpa": points["fpa"]}
    rules = {name: target_rule(target, max_change) for name, target in targets.items()}
    return rules | {"ICES rule": ices_rule(fmsy, points["btrigger"])}


def analyse_strategies(stock: Stock, points: pd.Series, replicates: int, years: int, seed: int) -> Findings:
    """Tables `performance` and `quantiles` of the paper's rules under segmented recruitment."""
    rules = paper_rules(points)
    fit = operating_fit(stock, "segmented", points["blim"])
    result = evaluate_strategies(
        stock, fit, rules, replicates=replicates, years=years, blim=points["blim"], seed=seed
    )
    check = Check(
        "Closed loop",
        not result.warnings,
        "; ".join(result.warnings) or "every XSA converged and every TAC was met",
    )
    note = f"Fmsy is {points['fmsy']:.3g}, Fpa {points['fpa']:.3g} and Blim {points['blim']:,.0f}."
    tables = {
        "performance": result.performance,
        "quantiles": yearly_quantiles(result.series),
        "points": points.to_frame().T,
    }
    return Findings(tables, (check,), (note,))


REQUIREMENTS = {"harvest rules": lambda stock: require_simulation(evaluable(stock))}
