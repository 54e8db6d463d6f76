"""A stock's place in the precautionary framework."""

import pandas as pd

from fishref.analyses.findings import Check, Findings
from fishref.errors import InputError
from fishref.methods.gaps import to_last_catch
from fishref.methods.recruitment.pairs import usable_pairs
from fishref.output.formatting import number
from fishref.stock import Stock

# Blim or Bpa may be the lowest SSB itself, which rounding must not put under the point.
_ROUNDING_ALLOWANCE = 1 - 1e-9


def analyse_precaution(stock: Stock, points: pd.Series) -> Findings:
    """Place each year among the reference `points`, and check the status of the last.

    The table `limits` holds Blim, Bpa, Flim, Fpa and the basis of Blim. The table `path` holds each year's
    SSB, Fbar and `zone`.
    """
    path = _ssb_and_fbar(stock)
    limits = points[["blim", "bpa", "flim", "fpa"]].astype(float)
    if limits[["blim", "bpa"]].isna().all():
        raise InputError(f"the precautionary diagram needs Blim or Bpa, and {points['basis']}")
    path = path.assign(zone=_zones(path, limits))
    tables = {
        "limits": pd.DataFrame([limits]).assign(basis=points["basis"]),
        "path": path.reset_index(),
    }
    return Findings(tables, checks=(_status_check(path, limits),), notes=(f"Blim is {points['basis']}.",))


def _ssb_and_fbar(stock: Stock) -> pd.DataFrame:
    """Return SSB and Fbar by year. Raise InputError if the stock lacks either."""
    complete_stock = to_last_catch(stock).complete("the precautionary diagram", "ssb", "fbar")
    return complete_stock.summary()[["ssb", "fbar"]]


def _zones(path: pd.DataFrame, limits: pd.Series) -> pd.Series:
    """Return each year's zone.

    A year is "beyond limits" if SSB is below Blim or Fbar above Flim. Otherwise it is in the "buffer" if SSB
    is below Bpa or Fbar above Fpa. Any other year is "precautionary".
    """
    below_blim = path["ssb"] < limits["blim"] * _ROUNDING_ALLOWANCE
    below_bpa = path["ssb"] < limits["bpa"] * _ROUNDING_ALLOWANCE
    above_flim = path["fbar"] > limits["flim"]
    above_fpa = path["fbar"] > limits["fpa"]

    zones = pd.Series("precautionary", index=path.index)
    zones = zones.mask(below_bpa | above_fpa, "buffer")
    return zones.mask(below_blim | above_flim, "beyond limits")


def _status_check(path: pd.DataFrame, limits: pd.Series) -> Check:
    """Check that the last year is in the precautionary zone, and say how it compares with Bpa and Fpa."""
    last_year = path.index[-1]
    last = path.iloc[-1]
    text = f"in {last_year}, SSB is {number(last['ssb'] / limits['bpa'])} times Bpa"
    if limits["fpa"] > 0:
        text += f" and Fbar {number(last['fbar'] / limits['fpa'], 2)} times Fpa"
    return Check("Status", last["zone"] == "precautionary", text)


def _require_data(stock: Stock) -> None:
    """Raise InputError unless the stock has SSB and Fbar, and the data for a recruitment curve."""
    _ssb_and_fbar(stock)
    usable_pairs(stock)


REQUIREMENTS = {"precautionary diagram": _require_data}
