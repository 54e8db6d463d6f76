"""Draws of the equilibrium reference points of a stock with data at age."""

import numpy as np
import pandas as pd

from fishref.core.arrays import Floats, divide_or_zero
from fishref.core.wording import only_if
from fishref.methods.error_draws import ErrorDraws
from fishref.methods.recruitment.fitting import fit_recruitment
from fishref.methods.uncertainty.budget import Inputs
from fishref.methods.uncertainty.curves import PRIOR, PROPORTIONAL, curve_posterior, family
from fishref.methods.uncertainty.drift import drifted_schedules
from fishref.methods.uncertainty.models import Model, picked
from fishref.stock import Stock

_F = np.geomspace(0.002, 20, 185)  # 5% apart, with a parabola through the top three


class AgeModel(Model):
    """Equilibria of a recruitment curve under a schedule. `errors` turns the data into many data sets."""

    basis = "ssb"

    def __init__(self, stock: Stock, errors: ErrorDraws | None) -> None:
        schedules, fit = drifted_schedules(stock), fit_recruitment(stock)
        self.spr, self.ypr = schedules.mapped(lambda values: values[:, None]).per_recruit(_F[None])
        rows = fit.years - stock.years[0]
        self.ssb, recruits = fit.ssb[None], fit.recruits[None]
        if errors:
            self.ssb, recruits = (
                self.ssb * errors.ssb[:, rows],
                recruits * errors.recruitment[:, rows + stock.lag],
            )
        self.posterior, self.data_sets = curve_posterior(self.ssb, recruits), len(self.ssb)
        self.sources = [
            "parameters",
            "curve",
            *only_if(len(self.spr) > 1, "biology"),
            *only_if(errors, "assessment"),
        ]

    def draws(self, uniform: Inputs) -> pd.DataFrame:
        """Return each draw's curve and points: zero if the stock cannot persist, infinity for no limit."""
        data_set, scenario = (
            picked(uniform["assessment"], self.data_sets),
            picked(uniform["biology"], len(self.spr)),
        )
        model, a, b = self.posterior.draw(data_set, uniform["curve"][:, 0], uniform["parameters"])
        spr, names = self.spr[scenario], np.array(list(PRIOR))[model]
        ssb = np.empty_like(spr)
        for index, name in enumerate(PRIOR):
            own = model == index
            ssb[own] = family(name)(a[own, None], b[own, None]).equilibrium_ssb(spr[own])
        points = _peaks(ssb * divide_or_zero(self.ypr, self.spr)[scenario], ssb)
        points.loc[(names == PROPORTIONAL) & (points["msy"] > 0), ["msy", "ssb_msy"]] = np.inf
        bend = np.where(names == "ricker", 1 / b, b)
        return points.assign(model=names, a=a, b=b, beyond_data=bend > self.ssb.max(axis=1)[data_set])


def _peaks(landings: Floats, ssb: Floats) -> pd.DataFrame:
    """The points on (draw, F) equilibrium curves."""
    rows, best = np.arange(len(ssb))[:, None], landings.argmax(axis=1)
    around = np.clip(best, 1, _F.size - 2)[:, None] + [-1, 0, 1]
    before, top, after = landings[rows, around].T
    # Where yield rises until the stock collapses, the peak is a cliff and no parabola.
    shift = np.where(
        after > 0, np.clip(divide_or_zero(before - after, 2 * (before - 2 * top + after)), -1, 1), 0
    )
    lower, middle, upper = ssb[rows, around].T
    viable, step = ssb[:, 0] > 0, _F[1] / _F[0]
    points = {
        "fmsy": np.where(best == _F.size - 1, np.inf, _F[around[:, 1]] * step**shift),
        "msy": landings[rows[:, 0], best],
        "ssb_msy": middle + np.abs(shift) * (np.where(shift > 0, upper, lower) - middle),
        "fcrash": np.where(ssb[:, -1] > 0, np.inf, _F[(ssb > 0).argmin(axis=1)] / step**0.5),
    }
    return pd.DataFrame({name: np.where(viable, values, 0.0) for name, values in points.items()})
