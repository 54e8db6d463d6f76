"""The posterior of a recruitment curve by sampling-importance-resampling (SIR), as Aubone recommends."""

import math
from dataclasses import dataclass

import numpy as np

from fishref.core.arrays import Floats, scalar_or_array
from fishref.core.results import flagged
from fishref.core.seeds import Seed, generator
from fishref.errors import require_count
from fishref.methods.recruitment.curves.base import Curve
from fishref.methods.recruitment.fitting import RecruitmentFit, fit_recruitment
from fishref.stock import Stock

LOW_SAMPLE = 400  # below this, the Monte Carlo error of a 2.5% quantile passes an eighth of an SD
_MOST_NEAR_EDGE = 0.025  # the share of draws near the edge of the prior that can pass without a warning
_BLOCK = 10_000  # the proposals that are weighed at a time, which bounds memory
_TINY = 1e-300  # stands in for a zero, before a log or a division


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class RecruitmentPosterior(RecruitmentFit):
    """Equally likely curves, one for each draw. `reference_points` takes them like a batch of fits."""

    effective_sample_size: float
    priors: str

    @property
    def quantities(self) -> tuple[str, ...]:  # type: ignore[override]
        """Name the estimates: the curve's parameters, and sigma."""
        return (*self.curve.parameter_names(), "sigma")


def recruitment_posterior(
    stock: Stock,
    model: str = "ricker",
    draws: int = 2000,
    proposals: int = 100_000,
    seed: Seed = None,
    central: str = "median",
) -> RecruitmentPosterior:
    """Draw curves from the posterior by sampling-importance-resampling.

    Errors are lognormal and independent, and SSB is taken as known. Priors are flat on ln a and ln sigma. The
    other parameters are proposed from the curve's own prior, which the result's `priors` states.

    Parameters
    ----------
    stock, model, central
        As in `fit_recruitment`.
    draws : int
        How many curves to keep.
    proposals : int
        How many curves to propose.
    seed : int or Generator, optional
        Makes the draws repeatable.

    Returns
    -------
    RecruitmentPosterior
        Equally likely curves, which `reference_points` takes like any fit.

    Examples
    --------
    >>> posterior = fishref.recruitment_posterior(stock, "ricker", draws=500, seed=1)
    >>> fishref.reference_points(stock, posterior).fmsy.shape
    (500,)
    """
    require_count("draws", draws)
    require_count("proposals", proposals)
    fit = fit_recruitment(stock, model, central=central)
    rng = generator(seed)
    n = fit.ssb.size

    # Once ln a and ln sigma are integrated out, a proposal's weight depends only on its residual sum of
    # squares (RSS).
    prior = fit.curve.prior(fit.ssb, proposals, rng)
    best_log_a, rss = _profile(prior.curves, proposals, fit)
    weights = (rss / rss.min()) ** (-(n - 1) / 2)
    chosen = rng.choice(proposals, draws, p=weights / weights.sum())

    # Given the other parameters, sigma^2 is RSS over a chi-square, and then ln a is normal.
    sigma = np.sqrt(rss[chosen] / rng.chisquare(n - 1, draws))
    log_a = rng.normal(best_log_a[chosen], sigma / np.sqrt(n))
    if central == "mean":
        log_a = log_a + sigma**2 / 2

    sample_size = float(weights.sum() ** 2 / np.square(weights).sum())
    reaches_edge = prior.near_edge[chosen].mean() > _MOST_NEAR_EDGE
    cautions = {
        f"low effective sample size, {sample_size:.0f}; raise proposals": sample_size < LOW_SAMPLE,
        "the posterior of b reaches the edge of its prior, so it depends on that edge": reaches_edge,
    }
    return RecruitmentPosterior(
        curve=prior.curves[chosen].scaled(np.exp(log_a)),
        central=fit.central,
        sigma=scalar_or_array(sigma),
        on_bound=False,
        density_dependent=True,
        ssb=fit.ssb,
        recruits=fit.recruits,
        years=fit.years,
        constraints=fit.constraints,
        warnings=flagged(cautions),
        effective_sample_size=sample_size,
        priors=f"flat on ln a, on ln sigma, and {prior.text}",
    )


def _profile(curves: Curve, count: int, fit: RecruitmentFit) -> tuple[Floats, Floats]:
    """Return the best ln a for each of `count` curves that have a = 1, and the RSS that it leaves."""
    best_log_a = np.empty(count)
    rss = np.empty(count)
    for rows in np.array_split(np.arange(count), math.ceil(count / _BLOCK)):
        # A Ricker curve from far out in the prior underflows; the floor leaves its weight as good as zero.
        predicted = np.maximum(curves[rows][:, None].recruits(fit.ssb), _TINY)
        log_ratio = np.log(fit.recruits) - np.log(predicted)
        best_log_a[rows] = log_ratio.mean(axis=-1)
        rss[rows] = fit.ssb.size * log_ratio.var(axis=-1) + _TINY
    return best_log_a, rss
