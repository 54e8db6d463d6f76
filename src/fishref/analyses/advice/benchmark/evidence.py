"""The tables behind the answer's figures: the pairs and curves that it used, and its long-term runs."""

import numpy as np
import pandas as pd

from fishref.analyses.advice.assumptions import Assumptions
from fishref.analyses.advice.points import fixed_break
from fishref.core.tidy import concatenated, labelled
from fishref.errors import obstacle
from fishref.methods.equilibrium.ices import IcesReferencePoints
from fishref.methods.recruitment.fitting import curve_line, fit_recruitment
from fishref.methods.recruitment.pairs import recruitment_pairs, usable_pairs
from fishref.stock import Stock


def recruitment_tables(stock: Stock, assumptions: Assumptions) -> dict[str, pd.DataFrame]:
    """Return the `pairs`, with a mark on those that were `fitted`, and the lines of the advice's `curves`."""
    if obstacle(usable_pairs, stock):
        return {}
    lines = []
    for model in assumptions["curves"]:
        break_point = fixed_break(assumptions["break_point"]) if model == "segmented" else None
        fit = fit_recruitment(stock, model, assumptions["curve_years"], break_point=break_point)
        lines.append(labelled(curve_line(fit), model=model))
    pairs = recruitment_pairs(stock).dropna()
    return {"pairs": pairs.assign(fitted=pairs.index.isin(fit.years)), "curves": concatenated(lines)}


def long_term_tables(points: IcesReferencePoints) -> dict[str, pd.DataFrame]:
    """Return `stochastic` and `stochastic_curves` by `rule`, and `model_shares`, if anything was simulated.

    The run with the rule covers only the Fs near its Fp05, so that is its only point.
    """
    if not points.runs:
        return {}
    constant_f = points.runs["no_rule"]
    rows = [labelled(constant_f.to_frame().assign(btrigger=0.0), rule="constant_f")]
    curves = [labelled(constant_f.curves, rule="constant_f")]
    if "rule" in points.runs:
        with_rule = points.runs["rule"]
        row = pd.DataFrame(np.nan, [0], with_rule.to_frame().columns)
        row = row.assign(fp05=with_rule.fp05, blim=with_rule.blim, btrigger=points.btrigger)
        rows.append(labelled(row, rule="btrigger_rule"))
        curves.append(labelled(with_rule.curves, rule="btrigger_rule"))
    return {
        "stochastic": concatenated(rows),
        "stochastic_curves": concatenated(curves),
        "model_shares": constant_f.model_shares.to_frame(),
    }
