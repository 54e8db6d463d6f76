"""The unfished SSB, the stock's depletion, and the candidates for Blim."""

import numpy as np
import pandas as pd

from fishref.analyses.advice.assumptions import Assumptions
from fishref.core.seeds import stream
from fishref.errors import obstacle
from fishref.methods.equilibrium.blim import EMPIRICAL, Step, blim_of_type
from fishref.methods.recruitment.pairs import usable_pairs
from fishref.methods.uncertainty.at_age import AgeModel
from fishref.methods.uncertainty.precision import summarise_draws
from fishref.methods.uncertainty.total import ReferencePointUncertainty, model_of
from fishref.methods.uncertainty.unfished import unfished_ssb
from fishref.stock import Stock

SHARE_OF_UNFISHED = 0.15
# Each candidate that comes from the pairs, with the stock type that gives it, and its definition.
_FROM_PAIRS = {
    "empirical": (None, EMPIRICAL),
    "type_1": (1, "the lowest SSB that gave a year class in the top tenth"),
    "type_2": (2, "the fitted break of a segmented curve"),
    "type_3": (3, "the highest SSB"),
    "type_5": (5, "the lowest SSB"),
}


def depletion_table(uncertainty: ReferencePointUncertainty, assumptions: Assumptions) -> pd.DataFrame | None:
    """Return `ssb_unfished`, and the `depletion`, which is the SSB of the last `year` over it.

    Each has a median and limits over the draws. A stock without data at age has neither.
    """
    model = model_of(uncertainty)
    if not isinstance(model, AgeModel):
        return None
    draws = uncertainty.draws
    unfished = unfished_ssb(model, draws)
    with np.errstate(divide="ignore"):
        quantities = pd.DataFrame({"ssb_unfished": unfished, "depletion": draws["size"] / unfished})
    rng = stream(assumptions["seed"], "errors of depletion")
    table = summarise_draws(quantities, draws["data_set"].to_numpy(), uncertainty.level, "shortest-log", rng)
    return table.assign(year=uncertainty.chances["year"]["ssb_below_blim"]).rename_axis("quantity")


def blim_candidates(
    stock: Stock, depletion: pd.DataFrame | None, assumptions: Assumptions
) -> pd.DataFrame | None:
    """Return the `value` of each `candidate` for Blim, `how` it is defined, and its Monte Carlo error."""
    if obstacle(usable_pairs, stock):
        return None
    candidates = {}
    for name, (stock_type, how) in _FROM_PAIRS.items():
        candidates[name] = Step(blim_of_type(stock, stock_type, assumptions["curve_years"]).value, how)
    if depletion is not None and 0 < depletion["estimate"]["ssb_unfished"] < np.inf:
        unfished = depletion.loc["ssb_unfished"]
        candidates["share_of_unfished"] = Step(
            SHARE_OF_UNFISHED * unfished["estimate"],
            f"{SHARE_OF_UNFISHED:.0%} of the median unfished SSB",
            SHARE_OF_UNFISHED * unfished["se"],
        )
    return pd.DataFrame(list(candidates.values()), pd.Index(candidates, name="candidate"))
