"""The posterior of a recruitment curve by sampling-importance-resampling (SIR), as Aubone recommends."""

from dataclasses import dataclass

import numpy as np

from fishref.core.arrays import Floats, estimate
from fishref.core.results import flagged
from fishref.core.seeds import Seed, generator
from fishref.errors import require_count
from fishref.methods.recruitment.curves.base import Curve
from fishref.methods.recruitment.fitting import RecruitmentFit, fit_recruitment
from fishref.stock import Stock

LOW_SAMPLE = 400  # below this, the Monte Carlo error of a 2.5% quantile passes an eighth of an SD


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class RecruitmentPosterior(RecruitmentFit):
    """Equally likely curves, one a draw. `reference_points` takes it as it takes a batch of fits."""

    effective_sample_size: float
    priors: str

    @property
    def quantities(self) -> tuple[str, ...]:  # type: ignore[override]
        """The curve's parameters, and sigma."""
        return (*vars(self.curve), "sigma")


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
    fit, rng = fit_recruitment(stock, model, central=central), generator(seed)
    n, (shapes, near_edge, prior) = fit.ssb.size, fit.curve.prior(fit.ssb, proposals, rng)
    blocks = np.array_split(np.arange(proposals), -(-proposals // 10_000))
    log_a, rss = np.concatenate([_profile(shapes[rows], fit) for rows in blocks], axis=1)

    weights = (rss / rss.min()) ** (-(n - 1) / 2)
    kept = rng.choice(proposals, draws, p=weights / weights.sum())
    sigma = np.sqrt(rss[kept] / rng.chisquare(n - 1, draws))
    correction = sigma**2 / 2 if central == "mean" else 0
    a = np.exp(rng.normal(log_a[kept], sigma / np.sqrt(n)) + correction)

    size = float(weights.sum() ** 2 / np.square(weights).sum())
    on_edge = near_edge[kept].mean() > 0.025
    cautions = {
        f"low effective sample size, {size:.0f}; raise proposals": size < LOW_SAMPLE,
        "the posterior of b reaches the edge of its prior, so it depends on that edge": on_edge,
    }
    found = {"curve": shapes[kept].scaled(a), "sigma": estimate(sigma), "warnings": flagged(cautions)}
    return RecruitmentPosterior(
        **{**vars(fit), **found, "on_bound": False, "density_dependent": True},
        effective_sample_size=size,
        priors=f"flat on ln a, on ln sigma, and {prior}",
    )


def _profile(shapes: Curve, fit: RecruitmentFit) -> Floats:
    """The best ln a of each curve, and the RSS that it leaves."""
    # A Ricker curve from far out in the prior underflows; the floor leaves its weight as good as zero.
    log_ratio = np.log(fit.recruits) - np.log(np.maximum(shapes[:, None].recruits(fit.ssb), 1e-300))
    return np.stack([log_ratio.mean(axis=-1), fit.ssb.size * log_ratio.var(axis=-1) + 1e-300])
