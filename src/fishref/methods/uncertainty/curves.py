"""The joint posterior of the recruitment curve and its parameters.

ln R = ln a + ln g(S; b) + e. Given b, ln a and the SD of e integrate out under flat priors on their logs,
and b is summed on a grid, so no sampler has to converge. Autocorrelated errors carry less information than
their number suggests, so the likelihood counts only Bartlett's effective number of pairs.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from fishref.core.arrays import Floats, Ints
from fishref.core.diagnostics import autocorrelation, corrected_autocorrelation
from fishref.methods.recruitment.curves import CURVES
from fishref.methods.recruitment.curves.base import Curve

PROPORTIONAL = "proportional"  # recruits in proportion to SSB: no density dependence, and no limit to yield
PRIOR = {"beverton-holt": 0.33, "ricker": 0.33, "segmented": 0.33, PROPORTIONAL: 0.01}
# Beverton-Holt's half-saturation and Ricker's peak lie at no more than this many times the largest SSB seen.
REACH = 1.5
FLAT = 5.0  # nor does half-saturation lie further than this under the lowest; the segmented curve is flatter
_SHAPES, _FEWEST_EFFECTIVE = 60, 4


def family(model: str) -> type[Curve]:
    """Return a model's class of curve. Proportional recruitment is Beverton-Holt's with a huge b."""
    return CURVES["beverton-holt" if model == PROPORTIONAL else model]


def _shapes(model: str, ssb: Floats) -> Floats:
    """The (data set, shape) values of b: evenly spaced in the log of the SSB at which the curve bends."""
    lowest, highest = ssb.min(axis=1, keepdims=True), ssb.max(axis=1, keepdims=True)
    low, high = {
        "beverton-holt": (lowest / FLAT, highest * REACH),
        "ricker": (lowest, highest * REACH),
        "segmented": (lowest, highest),
        PROPORTIONAL: (highest * 1e6, highest * 1e6),
    }[model]
    bend = low * (high / low) ** ((np.arange(_SHAPES) + 0.5) / _SHAPES)
    return 1 / bend if model == "ricker" else bend


@dataclass(frozen=True, eq=False)
class CurvePosterior:
    """Arrays are (data set, model, shape), with models as in PRIOR. `freedom` and `rho` are by data set."""

    weight: Floats
    b: Floats
    log_a: Floats
    log_a_se: Floats
    freedom: Floats
    rho: Floats

    def draw(self, data_set: Ints, for_model: Floats, for_parameters: Floats) -> tuple[Ints, Floats, Floats]:
        """Turn uniform numbers, (draw,) and (draw, 2), into each draw's model, a and b."""
        by_model = self.weight.sum(axis=2).cumsum(axis=1)[data_set]
        model = (by_model[:, :-1] < for_model[:, None]).sum(axis=1)
        by_shape = self.weight[data_set, model].cumsum(axis=1)
        cell = data_set, model, (by_shape[:, :-1] < for_parameters[:, :1] * by_shape[:, -1:]).sum(axis=1)
        log_a = self.log_a[cell] + self.log_a_se[cell] * stdtrit(self.freedom[data_set], for_parameters[:, 1])
        return model, np.exp(np.minimum(log_a, 300)), self.b[cell]


def curve_posterior(ssb: Floats, recruits: Floats) -> CurvePosterior:
    """Return the posterior for each row of positive (data set, pair) arrays.

    With residuals of lag-1 autocorrelation rho, n pairs count as n (1 - r) / (1 + r). For the level of the
    curve r is rho, and for its shape it is rho times the autocorrelation of ln SSB.
    """
    n, b = ssb.shape[1], np.stack([_shapes(model, ssb) for model in PRIOR], axis=1)
    curves = [family(model)(1.0, b[:, index, :, None]) for index, model in enumerate(PRIOR)]
    shapes = np.stack([curve.recruits(ssb[:, None]) for curve in curves], axis=1)
    log_a = np.log(recruits)[:, None, None] - np.log(np.maximum(shapes, 1e-300))
    variance = np.maximum(log_a.var(axis=-1), 1e-20)
    best = variance.reshape(len(ssb), -1).argmin(axis=1)
    observed = autocorrelation(log_a.reshape(len(ssb), -1, n)[range(len(ssb)), best])
    rho = corrected_autocorrelation(observed, n, parameters=2)
    for_level, for_shape = (
        np.maximum(n * (1 - r) / (1 + r), _FEWEST_EFFECTIVE)[:, None, None]
        for r in (rho, rho * np.maximum(autocorrelation(np.log(ssb)), 0))
    )
    likelihood = (variance / variance.min(axis=(1, 2), keepdims=True)) ** (-(for_shape - 1) / 2)
    weight = likelihood * np.array(list(PRIOR.values()))[:, None]
    return CurvePosterior(
        weight=weight / weight.sum(axis=(1, 2), keepdims=True),
        b=b,
        log_a=log_a.mean(axis=-1),
        log_a_se=np.sqrt(variance / (for_level - 1)),
        freedom=for_shape.ravel() - 1,
        rho=rho,
    )
