"""The posterior of a production curve when growth has autocorrelated process error.

Production per unit of biomass, y(t) = (B(t+1) - B(t) + C(t)) / B(t), is the curve's plus a stationary AR(1)
error. The curve is x (a + b g), with g = (1 - x^p) / p and x biomass over its largest value. Given p and the
autocorrelation rho, that is a normal linear model, so a, b and sigma integrate out exactly and a grid over
p and rho does the rest. No chain has to converge.

The mean biomass of a year holds half of that year's error, so regressing on it is biased. Here x is known
before the error acts. It is biomass on 1 January or the biomass expected at mid-year, and the data weigh
the two.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import boxcox, inv_boxcox

from fishref.core.arrays import Estimate, Floats
from fishref.methods.production.least_squares import P_BOUNDS
from fishref.methods.production.model import observed_production

DRAWS = 2000
_RHO = np.linspace(-0.4, 0.9, 14)
_SHAPES = 16


@dataclass(frozen=True, eq=False)
class Draws:
    """Equally likely curves, as (draw,) arrays, with the error's marginal SD, rho and last value."""

    a: Floats
    b: Floats
    p: Floats
    scale: float
    sigma: Floats
    rho: Floats
    last_error: Floats

    @property
    def r(self) -> Floats:
        """b + p a, or zero where even a small stock would not grow."""
        return np.maximum(self.b + self.p * self.a, 0)

    @property
    def K(self) -> Floats:
        """The biomass at which production falls to zero: infinite if it never does, zero if there is none."""
        with np.errstate(all="ignore"):
            root = self.scale * inv_boxcox(self.a / self.b, self.p)
        return np.select([(self.b > 0) & (self.r > 0), (self.b <= 0) & (self.a > 0)], [root, np.inf], 0.0)

    def production(self, biomass: Estimate) -> Floats:
        """Each draw's surplus production at its own positive `biomass`, even where K is infinite."""
        return biomass * (self.a - self.b * boxcox(biomass / self.scale, self.p))


def posterior_draws(
    biomass: Floats, catch: Floats, shape: float, count: int, rng: np.random.Generator
) -> Draws:
    """Draw curves for one series. `shape` fixes p, or is NaN to estimate it.

    The priors are flat on a, b and ln sigma, flat on ln p within the fit's bounds, and 1 - rho^2 on rho
    from -0.4 to 0.9. Unlike the fit, r has no bounds and K may be infinite.
    """
    scale = biomass.max()
    start = biomass[:-1] / scale
    growth = observed_production(biomass, catch)[1] / biomass[:-1]
    timings = np.stack([start, _expected_mid_year(start, growth, catch[: start.size] / scale)])
    grid = (
        _narrowed_grid(timings, start, growth)
        if np.isnan(shape)
        else _Grid(timings, start, growth, np.array([shape]))
    )

    weights = np.cumsum(grid.weights)
    cells = np.searchsorted(weights / weights[-1], (np.arange(count) + 0.5) / count)
    cell = timing, shapes, rhos = np.unravel_index(rng.permutation(cells), grid.weights.shape)
    innovation = np.sqrt(grid.rss[cell] / rng.chisquare(start.size - 2, count))
    noise = innovation * rng.standard_normal((2, count))
    b = grid.b[cell] + noise[0] / np.sqrt(grid.spread[cell])
    a = (grid.uy[cell] - b * grid.uv[cell]) / grid.uu[cell] + noise[1] / np.sqrt(grid.uu[cell])
    last_error = growth[-1] - a * grid.u[timing, shapes, -1] - b * grid.v[timing, shapes, -1]
    rho = _RHO[rhos]
    return Draws(a, b, grid.p[shapes], scale, innovation / np.sqrt(1 - rho**2), rho, last_error)


def _expected_mid_year(start: Floats, growth: Floats, catch: Floats) -> Floats:
    """Biomass after half of the year's catch and half of its usual growth, from a rough quadratic."""
    basis = np.vander(start, 3)
    usual = basis @ np.linalg.lstsq(basis, growth)[0]
    return np.maximum(start + (usual * start - catch) / 2, start / 2)


class _Grid:
    """The regression growth = a u + b v at every (timing, p, rho), and each one's posterior weight."""

    def __init__(self, timings: Floats, start: Floats, growth: Floats, p: Floats) -> None:
        x = timings[:, None, :]
        self.p = p
        self.v = v = -x / start * boxcox(x, p[:, None])
        self.u = u = np.broadcast_to(x / start, v.shape)
        self.uu, self.uv, self.uy = _whitened(u, u), _whitened(u, v), _whitened(u, growth)
        total = _whitened(growth, growth)
        # The floors are at rounding error, and matter only for data with no noise or no contrast.
        self.spread = np.maximum(_whitened(v, v) - self.uv**2 / self.uu, 1e-300)
        self.b = (_whitened(v, growth) - self.uv * self.uy / self.uu) / self.spread
        self.rss = np.maximum(total - self.uy**2 / self.uu - self.b**2 * self.spread, 1e-14 * total + 1e-300)
        # Dividing by the determinant at rho = 0 keeps the flat prior from favouring any p or timing.
        log_determinant = np.log(self.uu * self.spread)
        log_determinant -= log_determinant[..., np.abs(_RHO).argmin(), None]
        log_weights = 1.5 * np.log(1 - _RHO**2) - (log_determinant + (start.size - 2) * np.log(self.rss)) / 2
        self.weights = np.exp(log_weights - log_weights.max())


def _whitened(first: Floats, second: Floats) -> Floats:
    """The (..., rho) inner product of two (..., year) series, once AR(1) dependence is taken out of both."""
    lagged = np.vecdot(first[..., 1:], second[..., :-1]) + np.vecdot(first[..., :-1], second[..., 1:])
    inner = np.vecdot(first[..., 1:-1], second[..., 1:-1])
    return np.vecdot(first, second)[..., None] - lagged[..., None] * _RHO + inner[..., None] * _RHO**2


def _narrowed_grid(timings: Floats, start: Floats, growth: Floats) -> _Grid:
    """Return the posterior on a grid of p, narrowed until the posterior covers at least half of it."""
    low, high = P_BOUNDS
    for _ in range(12):
        grid = _Grid(timings, start, growth, np.geomspace(low, high, _SHAPES))
        held = np.flatnonzero(grid.weights.max(axis=(0, 2)) > 1e-4)
        if np.ptp(held) >= _SHAPES // 2:
            break
        low, high = grid.p[max(held[0] - 1, 0)], grid.p[min(held[-1] + 1, _SHAPES - 1)]
    return grid
