"""The answer's reference points and the stock's status, computed under the settled assumptions."""

import numpy as np
import pandas as pd

from fishref.analyses.advice.assumptions import Assumptions
from fishref.analyses.advice.settings import Points
from fishref.core.seeds import stream
from fishref.errors import obstacle
from fishref.methods.equilibrium.blim import AS_GIVEN, Step
from fishref.methods.equilibrium.ices import IcesReferencePoints, follow_procedure
from fishref.methods.equilibrium.proxies import ssb_per_recruit
from fishref.methods.recruitment.pairs import usable_pairs
from fishref.methods.uncertainty.at_age import AgeModel
from fishref.methods.uncertainty.consequences import Decision, consequences
from fishref.methods.uncertainty.precision import summarise_draws
from fishref.methods.uncertainty.total import (
    ReferencePointUncertainty,
    model_of,
    reference_point_uncertainty,
)
from fishref.stock import Stock

FOR_ADVICE = tuple(Points.model_fields)
# What the stock may truly be like. Its Fmsy is an Fbar with data at age, and catch over biomass without.
TRUE_POINTS = ("equilibrium_fmsy", "production_fmsy", "msy", "ssb_msy", "bmsy")
ORDER = (
    "fmsy",
    *TRUE_POINTS,
    "blim",
    "bpa",
    "btrigger",
    "ssb_spr",
    "fpa",
    "flim",
    "fmsy_lower",
    "fmsy_upper",
)


def points_for_advice(stock: Stock, assumptions: Assumptions) -> IcesReferencePoints:
    """Take the points that were given or settled, and derive the others by ICES's procedure."""
    keys = {name: f"points.{name}" for name in FOR_ADVICE} | {"sigma_ssb": "sigma_ssb"}
    known = {}
    for name, key in keys.items():
        if assumptions[key] is not None:
            known[name] = Step(
                assumptions[key], AS_GIVEN if assumptions.is_given(key) else assumptions.how(key)
            )
    simulation = {
        "models": assumptions["curves"],
        "break_point": fixed_break(assumptions["break_point"]),
        "curve_years": assumptions["curve_years"],
        "biology_years": assumptions["biology_years"],
        "selectivity_years": assumptions["selectivity_years"],
        "f_cv": assumptions["f_cv"],
        "f_phi": assumptions["f_phi"],
        "rho": assumptions["rho"],
        "replicates": assumptions["replicates"],
    }
    return follow_procedure(stock, known, assumptions["seed"], simulation)


def true_points(stock: Stock, assumptions: Assumptions) -> ReferencePointUncertainty:
    """Draw the true reference points, with their four sources of uncertainty."""
    # An empirical Blim is found again in each draw of the assessment's error, since it moves with the SSBs.
    blim_is_empirical = not (assumptions.is_given("points.blim") or assumptions.is_given("stock_type"))
    return reference_point_uncertainty(
        stock,
        assumptions["level"],
        assumptions["seed"],
        blim=None if blim_is_empirical else assumptions["points.blim"],
        draws=assumptions["uncertainty.draws"],
        curves=assumptions["uncertainty.curves"],
        break_point=fixed_break(assumptions["uncertainty.break_point"]),
        curve_years=assumptions["curve_years"],
        biology_years=assumptions["uncertainty.biology_years"],
        selectivity_years=assumptions["uncertainty.selectivity_years"],
        rho=assumptions["rho"],
        sigma_ssb=assumptions.as_given("sigma_ssb"),
        revision=assumptions.as_given("revision"),
    )


def fixed_break(break_point: float | str | None) -> float | None:
    """Return the SSB of a break that is fixed, or None for one that is free."""
    return None if isinstance(break_point, str) else break_point


def true_fmsy_name(uncertainty: ReferencePointUncertainty) -> str:
    """Name the true Fmsy by what kind of F it is."""
    return "equilibrium_fmsy" if uncertainty.age_based else "production_fmsy"


def points_table(
    stock: Stock,
    points: IcesReferencePoints,
    uncertainty: ReferencePointUncertainty | None,
    assumptions: Assumptions,
) -> pd.DataFrame:
    """Return, by `point`, its `estimate`, `lower`, `upper` and `agreed` value, and their Monte Carlo errors.

    A point for advice is a decision, and has no limits.
    """
    for_advice = points.steps.loc[list(FOR_ADVICE), ["value", "se"]].rename(columns={"value": "estimate"})
    parts = [for_advice.dropna(subset="estimate")]
    if assumptions["spr"] is not None:
        ssb = ssb_at_proxy(stock, points.fmsy, assumptions)
        parts.append(pd.DataFrame({"estimate": ssb, "se": 0.0}, ["ssb_spr"]).dropna())
    if uncertainty is not None:
        draws = uncertainty.draws.rename(columns={"fmsy": true_fmsy_name(uncertainty)})
        rng = stream(assumptions["seed"], "errors of the points")
        data_set = draws["data_set"].to_numpy()
        parts.append(
            summarise_draws(draws.filter(TRUE_POINTS), data_set, uncertainty.level, "shortest-log", rng)
        )
    columns = ["estimate", "lower", "upper", "agreed", "se", "lower_se", "upper_se"]
    table = pd.concat(parts).reindex(index=pd.Index(ORDER, name="point"), columns=columns)
    table["agreed"] = pd.Series(stock.agreed, dtype=float)
    return table.dropna(how="all").astype(float)


def ssb_at_proxy(stock: Stock, fbar: float, assumptions: Assumptions) -> float:
    """Return the SSB per recruit at a proxy's `fbar`, times the mean recruitment of the fitted pairs."""
    if obstacle(usable_pairs, stock):
        return np.nan
    recruits = usable_pairs(stock, assumptions["curve_years"]).recruits
    years = (assumptions["uncertainty.biology_years"], assumptions["uncertainty.selectivity_years"])
    return ssb_per_recruit(stock, fbar, *years) * float(recruits.mean())


def consequences_table(
    points: IcesReferencePoints, uncertainty: ReferencePointUncertainty, assumptions: Assumptions
) -> pd.DataFrame | None:
    """Return what fishing at Fmsy leads to, or None without an Fmsy and age-based draws to judge it by."""
    model = model_of(uncertainty)
    if np.isnan(points.fmsy) or not isinstance(model, AgeModel):
        return None
    decision = Decision(
        fbar=points.fmsy,
        fbar_se=np.nan_to_num(points.steps["se"]["fmsy"]),
        btrigger=points.btrigger,
        f_cv=assumptions["f_cv"],
        f_phi=assumptions["f_phi"],
        has_long_term_risk=assumptions["uncertainty.long_term_risk"],
    )
    rng = stream(assumptions["seed"], "consequences")
    return consequences(model, uncertainty.draws, decision, uncertainty.level, rng)


def budget_table(uncertainty: ReferencePointUncertainty) -> pd.DataFrame:
    """Return each source's `share` of the variance and its `se`. A source that was left out has none."""
    shares = {
        "share": uncertainty.budget.stack(future_stack=True),
        "se": uncertainty.budget_se.stack(future_stack=True),
    }
    table = pd.concat(shares, axis=1)
    is_carried = table.index.isin(uncertainty.sources, level="source")
    table.loc[~is_carried] = np.nan
    return table
