"""A stock's place in the precautionary framework."""

import pandas as pd

from fishref.analyses.findings import Check, Findings
from fishref.methods.equilibrium.limits import limit_points
from fishref.output.formatting import number
from fishref.stock import Stock


def analyse_precaution(stock: Stock, blim: float | None = None) -> Findings:
    """Tables `limits`, and `path`, with each year's SSB, Fbar and `zone`."""
    path = stock.complete("the precautionary diagram", "ssb", "fbar").summary()[["ssb", "fbar"]]
    limits = limit_points(stock, blim)
    ssb, fbar = path["ssb"], path["fbar"]
    # Blim is often the lowest SSB itself, which rounding must not put under it.
    beyond = (ssb < limits.blim * (1 - 1e-9)) | (fbar > limits.flim)
    zone = pd.Series("precautionary", path.index).mask((ssb < limits.bpa) | (fbar > limits.fpa), "buffer")
    path = path.assign(zone=zone.mask(beyond, "beyond limits"))
    last = path.iloc[-1]
    text = f"in {last.name}, SSB is {number(last['ssb'] / limits.bpa)} times Bpa" + (
        "" if limits.missing else f" and Fbar {number(last['fbar'] / limits.fpa)} times Fpa"
    )
    checks = [Check("Limit points", False, text) for text in limits.warnings]
    return Findings(
        {"limits": limits.to_frame().assign(basis=limits.basis), "path": path.reset_index()},
        (Check("Status", last["zone"] == "precautionary", text), *checks),
        (f"Blim is {limits.basis}.",),
    )


REQUIREMENTS = {"precautionary diagram": analyse_precaution}
