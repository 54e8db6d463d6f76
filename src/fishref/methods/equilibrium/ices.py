"""Reference points by the procedure that ICES follows for stocks with an analytical assessment."""

import inspect
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from fishref.assessment_error import USUAL_SIGMA
from fishref.core.results import Result
from fishref.core.seeds import Seed, generator
from fishref.core.wording import listed, only_if
from fishref.errors import InputError, choose, obstacle, require_positive, require_size
from fishref.methods.equilibrium.blim import blim_of_type, lowest_ssb
from fishref.methods.equilibrium.loess import loess
from fishref.methods.equilibrium.long_term import resampled_years
from fishref.methods.equilibrium.stochastic import (
    GOOD_YIELD,
    StochasticReferencePoints,
    stochastic_reference_points,
)
from fishref.methods.per_recruit import yearly_schedules
from fishref.methods.recruitment.curves import CURVES
from fishref.methods.recruitment.fitting import fit_recruitment
from fishref.stock import Stock, require_stock

F_CV, F_PHI = 0.212, 0.423  # the advice error that ICES assumes for a stock with no estimate of its own
ONE_IN_TWENTY = 1.645
YEARS_AT_FMSY = 5
_PILOT = 100
_F_POINTS = ("flim", "fpa", "fmsy", "fmsy_lower", "fmsy_upper", "fmsy_uncapped")
CAVEAT = (
    "This is not ICES advice. The stock type, the curves and the years are an expert's judgement. The steps "
    "follow working groups' scripts, and could not be confirmed against ICES's guideline; least sure are the "
    "empirical Blim, the rule for MSY Btrigger and the range of a capped Fmsy."
)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class IcesReferencePoints(Result):
    """Unrounded points. One that does not exist is NaN, and `missing` gives the reason.

    `steps` has each point's `value`, and `how` it came about. `runs` holds the long-term simulations that
    were made: "no_rule" with advice error, "rule" with the advice rule too, near Fp05, and "no_error".
    """

    quantities: ClassVar = ("blim", "bpa", "btrigger", *_F_POINTS)
    blim: float
    bpa: float
    btrigger: float
    flim: float
    fpa: float
    fmsy: float
    fmsy_lower: float
    fmsy_upper: float
    fmsy_uncapped: float
    sigma_ssb: float
    steps: pd.DataFrame
    runs: Mapping[str, StochasticReferencePoints]
    missing: Mapping[str, str]


Steps = dict[str, tuple[float, str]]


def ices_reference_points(
    stock: Stock,
    blim: float | None = None,
    stock_type: int | None = None,
    sigma_ssb: float | None = None,
    btrigger: float | None = None,
    seed: Seed = 1,
    *,
    models: str | Sequence[str] | None = None,
    f_cv: float = F_CV,
    f_phi: float = F_PHI,
    **settings: Any,
) -> IcesReferencePoints:
    """Give Blim, Bpa, MSY Btrigger, Flim, Fpa and Fmsy with its range, by ICES's procedure.

    This is not ICES advice: a working group's judgement enters at every step.

    Parameters
    ----------
    stock : Stock
        Without F, M, weight and maturity at age, only the biomass points exist.
    blim : float, optional
        By default it follows from `stock_type`.
    stock_type : int, optional
        ICES's type of stock-recruitment plot, from 1 to 6. With none, Blim is the mean of the three lowest
        SSBs that gave above-median recruitment.
    sigma_ssb : float, optional
        The SD of the last ln SSB. By default the assessment's own, or else 0.2.
    btrigger : float, optional
        By default Bpa, or more if the stock has been fished at or below Fmsy for five years.
    seed : int or Generator, optional
        Makes the draws repeatable.
    models : str or sequence of str, optional
        The curves to average over. By default only a segmented one that breaks at Blim, or at the lowest SSB
        fitted if that is higher.
    f_cv, f_phi, **settings
        As in `stochastic_reference_points`.

    Returns
    -------
    IcesReferencePoints
        Its `steps` tell how each point came about.

    Examples
    --------
    >>> points = fishref.ices_reference_points(stock, blim=6011, sigma_ssb=0.139, replicates=100)
    >>> round(points.bpa), round(points.fmsy, 1)
    (7555, 0.3)
    """
    require_stock(stock)
    require_ices_settings(blim, stock_type, sigma_ssb, btrigger)
    for name in settings:
        choose("setting", name, inspect.signature(stochastic_reference_points).parameters)
    steps = biomass_steps(stock, blim, stock_type, sigma_ssb)
    if btrigger is not None:
        steps["btrigger"] = btrigger, "as given"
    runs: dict[str, StochasticReferencePoints] = {}
    if lack := obstacle(require_simulation, stock):
        steps |= dict.fromkeys(_F_POINTS, (np.nan, lack))
        steps.setdefault("btrigger", (steps["bpa"][0], "Bpa, as there is no Fmsy"))
    else:
        # The runs share their random numbers, so that their differences are not Monte Carlo error.
        shared = seed if isinstance(seed, int) else int(generator(seed).integers(2**32))
        runs = _simulate(
            stock, steps, {"models": models, "f_cv": f_cv, "f_phi": f_phi, "seed": shared, **settings}
        )
    order = (
        "blim",
        "sigma_ssb",
        "bpa",
        "flim",
        "fmsy_uncapped",
        "btrigger",
        "fpa",
        "fmsy",
        "fmsy_lower",
        "fmsy_upper",
    )
    missing = {name: how for name, (value, how) in steps.items() if np.isnan(value)}
    return IcesReferencePoints(
        **{name: float(value) for name, (value, _) in steps.items()},
        steps=pd.DataFrame([steps[name] for name in order], pd.Index(order, name="point"), ["value", "how"]),
        runs=runs,
        missing=missing,
        warnings=_cautions(steps, missing, runs),
    )


def require_ices_settings(
    blim: float | None, stock_type: int | None, sigma_ssb: float | None, btrigger: float | None
) -> None:
    """Check those of these settings that are given."""
    for name, value in {"blim": blim, "btrigger": btrigger}.items():
        if value is not None:
            require_positive(name, value)
    if stock_type is not None and (isinstance(stock_type, bool) or stock_type not in range(1, 7)):
        raise InputError(f"stock_type must be a whole number from 1 to 6, not {stock_type!r}")
    if sigma_ssb is not None and require_size("sigma_ssb", sigma_ssb) > 2:
        raise InputError(f"sigma_ssb is an SD of ln SSB, such as 0.2, not {sigma_ssb}")


def require_simulation(stock: Stock) -> None:
    """Raise InputError unless the stock has what a long-term simulation needs."""
    yearly_schedules(stock, resampled_years(stock, None))
    fit_recruitment(stock)


def biomass_steps(
    stock: Stock, blim: float | None = None, stock_type: int | None = None, sigma_ssb: float | None = None
) -> Steps:
    """Return Blim, sigma and Bpa, each with how it came about."""
    limit = blim_of_type(stock, stock_type) if blim is None else (blim, "as given")
    own = stock.error.log_sd("ssb").reindex(stock.years).dropna() if stock.error else pd.Series()
    if sigma_ssb is not None:
        sigma = sigma_ssb, "as given"
    elif own.size and own.iloc[-1] > 0:
        sigma = own.iloc[-1], f"the assessment's SD of ln SSB in {own.index[-1]}"
    else:
        sigma = USUAL_SIGMA, "ICES's usual SD of ln SSB, as the file gives none"
    bpa = limit[0] * np.exp(ONE_IN_TWENTY * sigma[0]), f"Blim x exp({ONE_IN_TWENTY} sigma)"
    if np.isnan(limit[0]):
        bpa = lowest_ssb(stock), "the lowest SSB, as there is no Blim"
    return {"blim": limit, "sigma_ssb": sigma, "bpa": bpa}


def _simulate(stock: Stock, steps: Steps, settings: dict[str, Any]) -> dict[str, StochasticReferencePoints]:
    """Run the simulations in order, and add what each gives to `steps`."""
    blim, limited = steps["blim"][0], not np.isnan(steps["blim"][0])
    level = blim if limited else steps["bpa"][0]
    seen = fit_recruitment(stock, years=settings.get("curve_years")).ssb
    broken = {"models": "segmented", "break_point": settings.get("break_point") or max(level, seen.min())}
    if settings["models"] is None:
        settings |= broken
    no_rule = stochastic_reference_points(stock, blim=level, **settings)
    steps["fmsy_uncapped"] = _found(
        no_rule,
        "fmsy",
        f"the peak of {no_rule.statistic} landings, with advice error and no rule, on "
        f"{_curves(no_rule, settings)}",
    )
    exact: dict[str, Any] = broken | {"f_cv": 0.0, "f_phi": 0.0}
    # With recruitment as its only noise, this run needs only a quarter of the replicates.
    fewer = max(len(no_rule.draws) // 4, min(len(no_rule.draws), _PILOT))
    exact |= {"constant_biology": True, "constant_selectivity": True, "replicates": fewer}
    no_error = stochastic_reference_points(stock, blim=level, **settings | exact)
    steps.setdefault("btrigger", _btrigger(stock, steps, no_error))
    runs = {"no_rule": no_rule, "no_error": no_error}
    if limited:
        ruled: dict[str, Any] = settings | {"blim": blim, "btrigger": steps["btrigger"][0]}
        runs["rule"] = _around_fp05(stock, ruled, len(no_rule.draws))
        steps["flim"] = _found(
            no_error, "f50", "SSB is under Blim in half the years, on a segmented curve with no advice error"
        )
        steps["fpa"] = _found(
            runs["rule"], "fp05", "Fp05: SSB is under Blim in 5% of years, with advice error and the rule"
        )
    else:
        steps |= dict.fromkeys(("flim", "fpa"), (np.nan, "there is no Blim"))
    steps |= _capped(no_rule, steps["fpa"][0])
    return runs


def _around_fp05(stock: Stock, settings: dict[str, Any], replicates: int) -> StochasticReferencePoints:
    """Simulate in full only the Fs near a small run's Fp05, which is all that is wanted of the rule."""
    run = partial(stochastic_reference_points, stock, **settings)
    if settings.get("fbar") is None and replicates > _PILOT:
        rough = run(replicates=_PILOT).fp05
        if rough > 0 and (near := run(fbar=rough * np.geomspace(0.7, 1.4, 10))).fp05 > 0:
            return near
    return run()


def _curves(run: StochasticReferencePoints, settings: Mapping[str, Any]) -> str:
    broken = f" broken at {settings['break_point']:,.0f}" if settings.get("break_point") else ""
    return listed(
        f"{CURVES[name].label.replace('Segmented', 'segmented')} "
        f"curves{broken if name == 'segmented' else ''}"
        for name in run.model_shares.index
    )


def _found(run: StochasticReferencePoints, name: str, how: str) -> tuple[float, str]:
    return getattr(run, name), run.missing.get(name, how)


def _btrigger(stock: Stock, steps: Steps, no_error: StochasticReferencePoints) -> tuple[float, str]:
    summary, (bpa, _), (fmsy, _) = stock.summary(), steps["bpa"], steps["fmsy_uncapped"]
    if not (summary["fbar"].dropna().iloc[-YEARS_AT_FMSY:] <= fmsy).all():
        return bpa, f"Bpa, as F was not at or below Fmsy in each of the last {YEARS_AT_FMSY} years"
    at_fmsy = np.interp(fmsy, no_error.curves["fbar"], no_error.curves["ssb_q05"])
    today = summary["ssb"].dropna().iloc[-1] * np.exp(-ONE_IN_TWENTY * steps["sigma_ssb"][0])
    lowest = min(
        (
            at_fmsy,
            f"the 5th percentile of SSB at Fmsy, as F has been at or below Fmsy for {YEARS_AT_FMSY} years",
        ),
        (today, "the 5th percentile of the last SSB, which is under that of SSB at Fmsy"),
    )
    return max(lowest, (bpa, "Bpa, which is above the 5th percentile of the last SSB or of SSB at Fmsy"))


def _capped(no_rule: StochasticReferencePoints, fpa: float) -> Steps:
    """Fmsy and its range, none of which may exceed Fpa."""
    steps = {
        "fmsy": _found(
            no_rule, "fmsy", "the peak, which is within Fpa" if fpa > 0 else "the peak, with no Fpa to cap it"
        ),
        "fmsy_lower": _found(no_rule, "fmsy_lower", "the lowest F that gives 95% of MSY"),
        "fmsy_upper": _found(no_rule, "fmsy_upper", "the highest F that gives 95% of MSY"),
    }
    f, landings = (
        no_rule.curves["fbar"].to_numpy(),
        no_rule.curves[f"landings_{no_rule.statistic}"].to_numpy(),
    )
    still_rising = np.isnan(no_rule.fmsy) and f[landings.argmax()] > fpa
    if no_rule.fmsy > fpa or still_rising:
        fine = np.linspace(f[0], fpa, 2000)
        smooth = loess(f, landings)(fine)
        steps["fmsy"] = fpa, "capped at Fpa"
        steps["fmsy_lower"] = (
            fine[np.argmax(smooth >= GOOD_YIELD * smooth[-1])],
            "the lowest F that gives 95% of the landings at the capped Fmsy",
        )
    if steps["fmsy"][0] > 0 and fpa > 0 and not no_rule.fmsy_upper <= fpa:
        steps["fmsy_upper"] = fpa, "capped at Fpa"
    return steps


def _cautions(
    steps: Steps, missing: Mapping[str, str], runs: Mapping[str, StochasticReferencePoints]
) -> tuple[str, ...]:
    absent = [
        f"no {', '.join(name for name in missing if missing[name] == reason)}: {reason}"
        for reason in dict.fromkeys(missing.values())
    ]
    own = [text for text in runs["no_rule"].warnings if not text.startswith("no ")] if runs else []
    above = only_if(
        steps["fpa"][0] > steps["flim"][0], "Fpa is above Flim, as only Fpa has the advice rule's protection"
    )
    return (*absent, *own, *above)
