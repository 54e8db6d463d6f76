"""The posterior of a recruitment curve by sampling-importance-resampling (SIR), as Aubone recommends."""

from dataclasses import dataclass

import numpy as np

from fishref.arrays import Floats, estimate
from fishref.errors import require_count
from fishref.recruitment.curves import CURVES, Curve, GeneralisedBevertonHolt, Ricker, Segmented
from fishref.recruitment.fitting import RecruitmentFit, fit_recruitment
from fishref.recruitment.least_squares import C_BOUNDS
from fishref.results import flagged
from fishref.seeds import Seed, generator
from fishref.stock import Stock

LOW_SAMPLE = 400  # below this, the Monte Carlo error of a 2.5% quantile passes an eighth of an SD
_REACH = 100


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
    """Draw curves from the posterior, with independent lognormal errors and SSB taken as given.

    Priors are flat on ln a and ln sigma. They are flat on ln b (ln 1/b for Ricker) from a hundredth of the
    lowest SSB to 100 times the highest, but within the SSB seen for a break point; and on ln c within its
    bounds. b and c are proposed from their priors, and a and sigma from their exact posterior given those.
    """
    require_count("draws", draws)
    require_count("proposals", proposals)
    fit, rng = fit_recruitment(stock, model, central=central), generator(seed)
    n, reach = fit.ssb.size, 1 if CURVES[model] is Segmented else _REACH
    low, high = fit.ssb.min() / reach, fit.ssb.max() * reach
    shapes = _proposed(CURVES[model], low, high, proposals, rng)
    blocks = np.array_split(np.arange(proposals), -(-proposals // 10_000))
    log_a, rss = np.concatenate([_profile(shapes[rows], fit) for rows in blocks], axis=1)

    weights = (rss / rss.min()) ** (-(n - 1) / 2)
    kept = rng.choice(proposals, draws, p=weights / weights.sum())
    sigma = np.sqrt(rss[kept] / rng.chisquare(n - 1, draws))
    a = np.exp(rng.normal(log_a[kept], sigma / np.sqrt(n)) + (central == "mean") * sigma**2 / 2)

    size = float(weights.sum() ** 2 / np.square(weights).sum())
    scale = 1 / shapes.b if isinstance(shapes, Ricker) else shapes.b
    near_edge = np.abs(np.log(scale[kept] / np.sqrt(low * high))) > 0.45 * np.log(high / low)
    cautions = {
        f"low effective sample size, {size:.0f}; raise proposals": size < LOW_SAMPLE,
        "the posterior of b reaches the edge of its prior, so it depends on that edge": near_edge.mean()
        > 0.025,
    }
    name = "1/b" if isinstance(shapes, Ricker) else "b"
    priors = f"flat on ln a, on ln sigma, and on ln {name} with {name} from {low:.3g} to {high:.3g}"
    if isinstance(shapes, GeneralisedBevertonHolt):
        priors += ", and on ln c with c from {:g} to {:g}".format(*C_BOUNDS)
    found = {"curve": shapes[kept].scaled(a), "sigma": estimate(sigma), "warnings": flagged(cautions)}
    return RecruitmentPosterior(
        **{**vars(fit), **found, "on_bound": False, "density_dependent": True},
        effective_sample_size=size,
        priors=priors,
    )


def _proposed(kind: type[Curve], low: float, high: float, count: int, rng: np.random.Generator) -> Curve:
    """Curves with a = 1 and their other parameters from the prior."""

    def log_uniform(least: float, most: float) -> Floats:
        return np.exp(rng.uniform(np.log(least), np.log(most), count))

    scale = log_uniform(low, high)
    if kind is GeneralisedBevertonHolt:
        return GeneralisedBevertonHolt(1.0, scale, log_uniform(*C_BOUNDS))
    return kind(1.0, 1 / scale if kind is Ricker else scale)


def _profile(shapes: Curve, fit: RecruitmentFit) -> Floats:
    """The best ln a of each curve, and the RSS that it leaves."""
    # A Ricker curve from far out in the prior underflows; the floor leaves its weight as good as zero.
    log_ratio = np.log(fit.recruits) - np.log(np.maximum(shapes[:, None].recruits(fit.ssb), 1e-300))
    return np.stack([log_ratio.mean(axis=-1), fit.ssb.size * log_ratio.var(axis=-1) + 1e-300])
