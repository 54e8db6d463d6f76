"""The error of an a4a fit, carried from the covariance of its coefficients by the delta method.

In a4a, ln F and ln recruitment are linear in the coefficients, and cohorts decline by F and M alone. The fit
keeps the formulas, but not their design matrices. Those of factors of age and year can be rebuilt from the
coefficients' names, and are used only if they give back the fit's own estimates. Those of smoothers cannot.
"""

import re
from collections import defaultdict

import numpy as np

from fishref.assessment_error import AssessmentError, lognormal_limits
from fishref.core.arrays import Floats
from fishref.core.population import survival
from fishref.readers.collapse import ratio
from fishref.readers.r.objects import Node, attributes, kind, numbers, strings
from fishref.stock import DYNAMICS, Stock

LOG_TOLERANCE = 1e-3  # ADMB reports its estimates to five or six figures
# The error of the first year's older fish is not known, so none is given while they are more of a total.
LARGEST_UNKNOWN_SHARE = 0.05
_FACTOR_LEVEL = re.compile(r"(?P<term>(as\.)?factor\(.*\b(?P<axis>age|year)\b.*\))\d+")


def a4a_error(fit: Node, stock: Stock) -> AssessmentError | None:
    """Return the error of the fit's `stock`, in the fit's years, or None if it cannot be worked out."""
    names, coefficients, covariance = _coefficients(fit)
    is_whole = all(np.isfinite(stock.tables.get(name, np.nan)).all() for name in ("numbers", *DYNAMICS))
    if not names or not is_whole:
        return None
    stock_numbers = stock.tables["numbers"]
    f = stock.tables["fishing_mortality"]
    # A "slope" is the derivative of a log with respect to each coefficient, along the last axis.
    f_slopes = _design("fMod", names, coefficients, f)
    recruit_slopes = _design("rMod", names, coefficients, stock_numbers[:, :1])
    if f_slopes is None or recruit_slopes is None:
        return None

    number_slopes = np.zeros_like(f_slopes)
    number_slopes[:, :1] = recruit_slopes
    number_slopes = _along_cohorts(stock, number_slopes, -f[..., None] * f_slopes)
    unknown_share = np.zeros((*f.shape, 1))
    unknown_share[0, 1:] = 1
    unknown_share = _along_cohorts(stock, unknown_share, np.zeros_like(unknown_share))

    spawners = stock_numbers * stock.spawning_weights()
    biomass = stock_numbers * stock.tables["stock_weight"]
    early_f = stock.before_spawning("f") * f
    first_age, last_age = stock.fbar_range
    slopes = {
        "ssb": _of_sum(spawners, number_slopes - early_f[..., None] * f_slopes),
        "recruitment": number_slopes[:, 0],
        "fbar": _of_sum(f * ((stock.ages >= first_age) & (stock.ages <= last_age)), f_slopes),
        "biomass": _of_sum(biomass, number_slopes),
    }
    sd = {name: np.sqrt(np.abs((slope @ covariance * slope).sum(axis=1))) for name, slope in slopes.items()}
    pair_slopes = np.vstack([slopes["ssb"], slopes["recruitment"]])
    pair_sd = np.concatenate([sd["ssb"], sd["recruitment"]])
    correlation = ratio(pair_slopes @ covariance @ pair_slopes.T, np.outer(pair_sd, pair_sd), otherwise=0)
    np.fill_diagonal(correlation, 1)
    for name, masses in (("ssb", spawners), ("biomass", biomass)):
        sd[name][_of_sum(masses, unknown_share)[:, 0] > LARGEST_UNKNOWN_SHARE] = np.nan

    state_slopes = np.vstack([number_slopes[-1], f_slopes[-1]])
    return AssessmentError(
        source="a4a's covariances",
        years=stock.years,
        limits={name: lognormal_limits(values) for name, values in sd.items()},
        correlation=correlation,
        covariance=state_slopes @ covariance @ state_slopes.T,
        last_year=int(stock.years[-1]),
    )


def _coefficients(fit: Node) -> tuple[list[str], Floats, Floats]:
    """Return the names, values and covariance of the stock's coefficients, or none if the fit lacks any."""
    nothing: tuple[list[str], Floats, Floats] = ([], np.empty(0), np.empty((0, 0)))
    node = fit
    for slot in ("pars", "stkmodel"):
        node = attributes(node).get(slot)
        if node is None:
            return nothing
    model = attributes(node)
    estimates = model.get("coefficients") or model.get("params")  # early versions use the second name
    dimnames: Node = attributes(estimates).get("dimnames") if estimates is not None else None
    if kind(dimnames) != "VEC" or not dimnames.value:
        return nothing
    names = strings(dimnames.value[0])
    values = numbers(estimates)
    covariance = numbers(model.get("vcov"))
    if values.size != len(names) or covariance.size != len(names) ** 2 or not np.isfinite(covariance).all():
        return nothing
    return names, values, covariance.reshape(len(names), len(names))


def _design(submodel: str, names: list[str], coefficients: Floats, estimates: Floats) -> Floats | None:
    """Return a submodel's (year, age, coefficient) design, or None if it does not give the `estimates`.

    A factor's effects sum to zero. If it has fewer levels than there are ages or years, the last ones share.
    """
    design = np.zeros((*estimates.shape, len(names)))
    columns_by_factor = defaultdict(list)
    for column, name in enumerate(names):
        prefix, _, label = name.partition(":")
        if prefix != submodel:
            continue
        if label == "(Intercept)":
            design[..., column] = 1
        elif match := _FACTOR_LEVEL.fullmatch(label):
            columns_by_factor[match["term"], match["axis"]].append(column)
        else:
            return None

    positions = dict(zip(("year", "age"), np.indices(estimates.shape), strict=True))
    for (_, axis), columns in columns_by_factor.items():
        contrasts = np.vstack([np.eye(len(columns)), -np.ones(len(columns))])  # (level, column)
        design[..., columns] = contrasts[np.minimum(positions[axis], len(columns))]
    if not design.any() or (estimates <= 0).any():
        return None
    # a4a fits numbers on a scale of its own, so the logs may differ by a constant.
    gaps = np.log(estimates) - design @ coefficients
    return design if np.ptp(gaps) < LOG_TOLERANCE else None


def _along_cohorts(stock: Stock, starts: Floats, survival_slopes: Floats) -> Floats:
    """Carry the (year, age, coefficient) slopes of the first year and age along the cohorts."""
    tables = stock.tables
    survivors = tables["numbers"] * survival(tables["fishing_mortality"], tables["natural_mortality"])
    slopes = starts.copy()
    for row in range(stock.years.size - 1):
        survivor_slopes = slopes[row] + survival_slopes[row]
        slopes[row + 1, 1:] = survivor_slopes[:-1]
        if stock.plus_group and stock.ages.size > 1:
            slopes[row + 1, -1] = _of_sum(survivors[row, -2:], survivor_slopes[-2:])
    return slopes


def _of_sum(terms: Floats, slopes: Floats) -> Floats:
    """Return the slopes of a sum of (..., age) `terms`, given their (..., age, coefficient) `slopes`."""
    shares = ratio(terms, terms.sum(axis=-1, keepdims=True), otherwise=0)
    return (shares[..., None] * slopes).sum(axis=-2)
