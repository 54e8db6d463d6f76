"""García's harvest rules on one stock."""

import numpy as np
import pandas as pd

from fishref.analyses.findings import Check, Findings
from fishref.errors import InputError
from fishref.methods.equilibrium.limits import limit_points
from fishref.methods.equilibrium.reference_points import reference_points
from fishref.methods.management.evaluation import evaluable, evaluate_strategies
from fishref.methods.management.performance import yearly_quantiles
from fishref.methods.management.rules import Rule, ices_rule, target_rule
from fishref.methods.recruitment.fitting import RecruitmentFit, fit_recruitment
from fishref.stock import Stock


def operating_fit(stock: Stock, model: str, blim: float) -> RecruitmentFit:
    """The true curve: Ricker, or segmented with its break at Blim."""
    return fit_recruitment(stock, model, break_point=blim if model == "segmented" else None)


def management_points(stock: Stock, blim: float | None = None) -> pd.Series:
    """The limit points, and the Fmsy of the segmented curve, which every rule and scenario share."""
    limits = limit_points(evaluable(stock), blim)
    points = reference_points(stock, operating_fit(stock, "segmented", limits.blim))
    if np.isnan(points.fmsy) or np.isnan(limits.fpa):
        reason = points.missing.get("fmsy") or limits.missing["fpa"]
        raise InputError(f"the harvest rules need Fmsy and Fpa, but {reason}")
    return pd.Series({**limits.to_frame().iloc[0], "fmsy": points.fmsy, "basis": limits.basis})


def paper_rules(points: pd.Series, max_change: float = 0.1) -> dict[str, Rule]:
    """The paper's four targets, and the ICES MSY rule with its trigger at Bpa."""
    fmsy = points["fmsy"]
    targets = {"0.8 Fmsy": 0.8 * fmsy, "Fmsy": fmsy, "1.2 Fmsy": 1.2 * fmsy, "Fpa": points["fpa"]}
    rules = {name: target_rule(target, max_change) for name, target in targets.items()}
    return rules | {"ICES rule": ices_rule(fmsy, points["bpa"])}


def analyse_strategies(stock: Stock, blim: float | None, replicates: int, years: int, seed: int) -> Findings:
    """Tables `performance` and `quantiles` of the paper's rules under segmented recruitment."""
    points = management_points(stock, blim)
    fit = operating_fit(stock, "segmented", points["blim"])
    result = evaluate_strategies(
        stock, fit, paper_rules(points), replicates=replicates, years=years, blim=points["blim"], seed=seed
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


REQUIREMENTS = {"harvest rules": management_points}
