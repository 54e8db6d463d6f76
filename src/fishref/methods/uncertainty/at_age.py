"""Draws of the equilibrium reference points of a stock with data at age."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from fishref.core.arrays import Floats, Ints, divide_or_zero
from fishref.core.cautions import Caution
from fishref.methods.conventions import PROPORTIONAL
from fishref.methods.equilibrium.grid_points import F_GRID, points_on_grid
from fishref.methods.error_draws import ErrorDraws
from fishref.methods.gaps import latest_gap
from fishref.methods.recruitment.curves.base import Curve
from fishref.methods.recruitment.pairs import Pairs, usable_pairs
from fishref.methods.uncertainty.budget import Inputs
from fishref.methods.uncertainty.curves import curve_posterior, family
from fishref.methods.uncertainty.drift import HISTORY, drift_years, drifted_schedules
from fishref.methods.uncertainty.models import Choices, Model, picked
from fishref.stock import DYNAMICS, Stock


def pairs_with_error(stock: Stock, pairs: Pairs, errors: ErrorDraws | None) -> tuple[Floats, Floats]:
    """Return the SSB and recruits of `pairs` as (data set, pair), with one data set for each draw of error.

    A rescaling of the whole history is left out, so that every data set is on the assessment's own scale.
    """
    if errors is None:
        return pairs.ssb[None], pairs.recruits[None]
    spawning_rows = pairs.years - stock.years[0]
    recruiting_rows = spawning_rows + stock.lag
    ssb = pairs.ssb * errors.ssb[:, spawning_rows]
    recruits = pairs.recruits * errors.recruitment[:, recruiting_rows]
    return ssb / errors.scale[:, None], recruits / errors.scale[:, None]


class AgeModel(Model):
    """The equilibria of a recruitment curve under one scenario of biology and selectivity.

    `errors` turns the stock's pairs into many data sets. `schedules` holds the (scenario, age) biology.
    Curves and equilibria are on the assessment's own scale, and only the points are revised beyond it.
    """

    basis = "ssb"
    size_at_msy = "ssb_msy"

    def __init__(self, stock: Stock, errors: ErrorDraws | None, choices: Choices) -> None:
        self.schedules = drifted_schedules(stock, choices.biology_years, choices.selectivity_years)
        self.spr, self.ypr = self.per_recruit(F_GRID)
        pairs = usable_pairs(stock, choices.curve_years)
        ssb, recruits = pairs_with_error(stock, pairs, errors)
        self.posterior = curve_posterior(ssb, recruits, choices.curves, choices.break_point, choices.rho)
        self.data_sets = len(ssb)
        self.highest_ssb = ssb.max(axis=1)
        self.mean_recruits = float(pairs.recruits.mean())
        self.lag = stock.lag
        self.point_errors = errors.points if errors else {}
        self.cautions = tuple(_history_cautions(stock))

        self.sources = ["parameters"]
        if len(choices.curves) > 1:
            self.sources.append("curve")
        if len(self.spr) > 1:
            self.sources.append("biology")
        if errors is not None:
            self.sources.append("assessment")

    def per_recruit(self, fbar: Floats) -> tuple[Floats, Floats]:
        """Return SSB and landings per recruit, as (scenario, F)."""
        return self.schedules.mapped(lambda values: values[:, None]).per_recruit(fbar[None])

    def curves(self, uniform: Inputs) -> pd.DataFrame:
        """Return each draw's curve, its `scenario` of biology, and its `f_scale`.

        That is the factor by which the draw's revision stretches the F axis of its yield curve.
        """
        data_set = picked(uniform["assessment"], self.data_sets)
        curves = self.posterior.draw(data_set, uniform["curve"][:, 0], uniform["parameters"])
        curves["rho"] = self.posterior.rho[data_set]
        curves["scenario"] = picked(uniform["biology"], len(self.spr))
        curves["f_scale"] = self.point_errors.get("fmsy", np.ones(self.data_sets))[data_set]
        return curves

    def draws(self, uniform: Inputs) -> pd.DataFrame:
        """Return each draw's curve and points: zero if the stock cannot persist, infinity for no limit."""
        data_set = picked(uniform["assessment"], self.data_sets)
        curves = self.curves(uniform)
        on_grid = points_on_grid(*self.equilibria(curves, self.spr, self.ypr))
        points = dict(zip(on_grid.columns, on_grid.to_numpy(copy=True).T, strict=True))
        is_unlimited = (curves["model"] == PROPORTIONAL).to_numpy() & (points["msy"] > 0)
        points["msy"][is_unlimited] = np.inf
        points["ssb_msy"][is_unlimited] = np.inf
        for name, factors in self.point_errors.items():
            points[name] *= factors[data_set]
        points["fcrash"] *= curves["f_scale"].to_numpy()
        bend = np.empty(len(curves))
        for rows, curve in _by_model(curves):
            bend[rows] = curve.bend()
        beyond_data = pd.Series(bend > self.highest_ssb[data_set], name="beyond_data")
        return pd.concat([pd.DataFrame(points), curves, beyond_data], axis=1)

    def equilibria(self, draws: pd.DataFrame, spr: Floats, ypr: Floats) -> tuple[Floats, Floats]:
        """Return the (draw, F) equilibrium landings and SSB, from the (scenario, F) values per recruit."""
        scenario = draws["scenario"].to_numpy()
        ssb = np.empty((len(draws), spr.shape[1]))
        for rows, curve in _by_model(draws):
            ssb[rows] = curve[:, None].equilibrium_ssb(spr[scenario[rows]])
        return ssb * divide_or_zero(ypr, spr)[scenario], ssb


def _by_model(draws: pd.DataFrame) -> Iterator[tuple[Ints, Curve]]:
    """Yield each model's row numbers in `draws`, and its curves as one batch."""
    codes, models = pd.factorize(draws["model"])
    for code, model in enumerate(models):
        rows = np.flatnonzero(codes == code)
        kind = family(str(model))
        parameters = [draws[name].to_numpy()[rows] for name in ("a", *kind.shape_parameters())]
        yield rows, kind(*parameters)


def _history_cautions(stock: Stock) -> Iterator[Caution]:
    """Yield a note if a gap in the data shortens the history from which changes in biology are taken."""
    years = drift_years(stock)
    gap = latest_gap(stock, *DYNAMICS)
    if gap and years.size < HISTORY:
        text = f"changes in biology are taken from {years[0]}-{years[-1]} alone, as {gap}"
        yield Caution(text, "short-biology-history")
