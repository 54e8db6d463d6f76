"""A stock's place in the precautionary framework."""

import pandas as pd

from fishref.analyses.findings import Check, Findings
from fishref.methods.recruitment.fitting import fit_recruitment
from fishref.output.formatting import number
from fishref.stock import Stock


def analyse_precaution(stock: Stock, points: pd.Series) -> Findings:
    """Tables `limits`, and `path`, with each year's SSB, Fbar and `zone` among the `points`."""
    path, limits = _path(stock), points[["blim", "bpa", "flim", "fpa"]].astype(float)
    ssb, fbar = path["ssb"], path["fbar"]
    # Blim may be the lowest SSB itself, which rounding must not put under it.
    beyond = (ssb < limits["blim"] * (1 - 1e-9)) | (fbar > limits["flim"])
    zone = pd.Series("precautionary", path.index).mask(
        (ssb < limits["bpa"] * (1 - 1e-9)) | (fbar > limits["fpa"]), "buffer"
    )
    path = path.assign(zone=zone.mask(beyond, "beyond limits"))
    last = path.iloc[-1]
    text = f"in {last.name}, SSB is {number(last['ssb'] / limits['bpa'])} times Bpa" + (
        f" and Fbar {number(last['fbar'] / limits['fpa'])} times Fpa" if limits["fpa"] > 0 else ""
    )
    return Findings(
        {"limits": pd.DataFrame([limits]).assign(basis=points["basis"]), "path": path.reset_index()},
        (Check("Status", last["zone"] == "precautionary", text),),
        (f"Blim is {points['basis']}.",),
    )


def _path(stock: Stock) -> pd.DataFrame:
    return stock.complete("the precautionary diagram", "ssb", "fbar").summary()[["ssb", "fbar"]]


REQUIREMENTS = {"precautionary diagram": lambda stock: (_path(stock), fit_recruitment(stock))}
