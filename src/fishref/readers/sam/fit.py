"""The stock in a fit saved by the R package stockassessment, versions 0.5 to 0.12."""

from dataclasses import dataclass, replace

import numpy as np

from fishref.assessment_error import AssessmentError, lognormal_limits
from fishref.core.arrays import Floats, Ints
from fishref.core.population import caught_fraction
from fishref.errors import InputError
from fishref.readers.collapse import ratio, total, weighted_mean
from fishref.readers.r.objects import Node, array, attributes, classes, elements, kind, strings
from fishref.readers.sizes import require_within_limit
from fishref.readers.strays import mend_strays
from fishref.stock import FRACTIONS, Stock, consecutive

INPUTS = {
    "stock_weight": "stockMeanWeight",
    "maturity": "propMat",
    "natural_mortality": "natMor",
    "m_before_spawning": "propM",
    "f_before_spawning": "propF",
    "catch_weight": "catchMeanWeight",
    "landings_weight": "landMeanWeight",
    "discards_weight": "disMeanWeight",
    "landed": "landFrac",
}
# Inputs that a fit may replace with estimates: the switch in `conf`, and the estimates in `pl`.
MODELLED = {
    "stock_weight": ("stockWeightModel", "logSW"),
    "catch_weight": ("catchWeightModel", "logCW"),
    "natural_mortality": ("mortalityModel", "logNM"),
    "maturity": ("matureModel", "logitMO"),
}
REPORTED = {"ssb": "logssb", "recruitment": "logR", "fbar": "logfbar", "biomass": "logtsb"}


def is_sam_fit(node: Node) -> bool:
    """Whether an R object is a SAM fit."""
    return kind(node) == "VEC" and "sam" in classes(node)


@dataclass(frozen=True)
class _Fit:
    node: Node

    def part(self, path: str) -> Node:
        node = self.node
        for name in path.split("$"):
            node = elements(node).get(name)
        return node

    def __getitem__(self, path: str) -> Floats:
        """The numbers at a path such as "pl$logN", which are none if it is absent."""
        return array(self.part(path))

    def shaped(self, path: str, *shape: int) -> Floats:
        """The numbers at `path`, which must have this `shape`, where -1 is any length."""
        values = self[path]
        fits = values.ndim == len(shape) and all(
            n in (-1, m) for n, m in zip(shape, values.shape, strict=True)
        )
        if not (fits and values.size):
            raise InputError(f"the SAM fit has no {path}, or one that does not fit its years and ages")
        return values

    def labels(self, path: str, count: int) -> Ints:
        values = self.shaped(path, count)
        if not np.isin(values, range(10_000)).all():
            raise InputError(f"{path} of the SAM fit does not hold years or ages")
        return values.astype(np.int64)

    def by_fleet(self, path: str, years: int, ages: int) -> Floats:
        """A (year, age, fleet) array, cut or padded to `years`. Older versions have no axis of fleets."""
        values = np.atleast_3d(self.shaped(path, -1, ages, *[-1] * (self[path].ndim == 3)))[:years]
        return np.pad(values, [(0, years - len(values)), (0, 0), (0, 0)], constant_values=np.nan)


def sam_stock(name: str, node: Node) -> Stock:
    """The fit's estimates, with the inputs that go with them and its own error."""
    fit, notes = _Fit(node), list[str]()
    years = fit.labels("data$years", -1)
    ages = np.arange(fit.labels("conf$minAge", 1)[0], fit.labels("conf$maxAge", 1)[0] + 1)
    require_within_limit("years", years.size)
    require_within_limit("ages", ages.size)
    states = _f_states(fit, ages.size)
    with np.errstate(over="ignore", invalid="ignore"):  # a failed fit's infinities are refused by Stock
        f_by_state = np.exp(fit.shaped("pl$logF", -1, years.size))
        f = np.where(states >= 0, f_by_state[states].transpose(2, 0, 1), 0)
        tables = _tables(fit, years, ages, f, notes)
    first, last = fit.labels("conf$fbarRange", 2)
    stock = Stock(
        name=name,
        years=years,
        ages=ages,
        tables=tables,
        fbar_ages=(first, last),
        plus_group=bool(np.all(fit["conf$maxAgePlusGroup"][:1])),
        origin="SAM fit",
    )
    if fit["opt$convergence"].any() or not fit["sdrep$pdHess"].all():
        notes.append("SAM reports that this fit did not converge")
    names = np.array(
        strings(attributes(fit.part("sdrep$value")).get("names")) if fit["sdrep$value"].size else []
    )
    rows = {key: np.flatnonzero(names == label) for key, label in REPORTED.items()}
    rows = {key: found for key, found in rows.items() if found.size == years.size}
    series, summary = {}, stock.summary()
    for key, found in rows.items():
        reported = np.exp(np.minimum(fit.shaped("sdrep$value", names.size)[found], 700))
        if key not in summary or not np.allclose(summary[key], reported, rtol=1e-6):
            series[key] = reported
            notes.append(f"{key} is as SAM reports it, which is not what its tables at age add up to")
    error = _error(fit, stock, rows, names.size, states, f[-1]) if rows else None
    return replace(stock, series=series, error=error, warnings=tuple(notes))


def _f_states(fit: _Fit, ages: int) -> Ints:
    """The row of logF for each age and catch fleet, or -1 where there is no fishing."""
    kinds = fit.shaped("data$fleetTypes", -1)
    states = fit.shaped("conf$keyLogFsta", kinds.size, ages)[kinds == 0].T
    if not (states.size and np.isin(states, range(-1, len(fit["pl$logF"]))).all()):
        raise InputError("conf$keyLogFsta of the SAM fit does not point to rows of pl$logF")
    return states.astype(np.int64)


def _tables(fit: _Fit, years: Ints, ages: Ints, f: Floats, notes: list[str]) -> dict[str, Floats]:
    """The Stock's tables, given (year, age, fleet) `f`."""
    inputs = {key: fit.by_fleet(f"data${path}", years.size, ages.size) for key, path in INPUTS.items()}
    for key, (switch, path) in MODELLED.items():
        if fit[f"conf${switch}"].any():
            scaled = fit.by_fleet(f"pl${path}", years.size, ages.size)
            inputs[key] = 1 / (1 + np.exp(-scaled)) if key == "maturity" else np.exp(scaled)
    for key, values in inputs.items():
        if values.shape[2] not in (1, f.shape[2]):
            raise InputError(f"{INPUTS[key]} has {values.shape[2]} fleets, but the fit has {f.shape[2]}")
        inputs[key], strays = mend_strays(
            values,
            INPUTS[key],
            lambda y, a, _: f"year {years[y]}, age {ages[a]}",
            key in (*FRACTIONS, "landed"),
        )
        notes += strays
    tables = {key: inputs[key][..., 0] for key in tuple(INPUTS)[:4]}
    tables["numbers"] = np.exp(fit.shaped("pl$logN", ages.size, years.size)).T
    tables["fishing_mortality"] = whole = f.sum(axis=2)
    tables["f_before_spawning"] = weighted_mean(inputs["f_before_spawning"] + 0 * f, f, 2)
    predicted = tables["numbers"] * caught_fraction(whole, tables["natural_mortality"])
    caught = _observed_catch(fit, years, ages)
    gaps = np.isnan(caught) & ~np.isnan(inputs["landed"])
    if (gaps & (f > 0)).any():
        notes.append(
            f"{(gaps & (f > 0)).sum()} catches at age were not observed, and are the model's estimates"
        )
    caught = np.where(gaps, predicted[..., None] * ratio(f, whole[..., None], 0), caught)
    for part, share in (("catch", 1), ("landings", inputs["landed"]), ("discards", 1 - inputs["landed"])):
        tables[f"{part}_numbers"] = total(caught * np.maximum(share, 0), 2)
        tables[f"{part}_weight"] = weighted_mean(inputs[f"{part}_weight"] + 0 * f, caught * share, 2)
    return tables


def _observed_catch(fit: _Fit, years: Ints, ages: Ints) -> Floats:
    """The (year, age, fleet) numbers caught, with NaN where none were observed."""
    logs = fit.shaped("data$logobs", -1)
    about = fit.shaped("data$aux", logs.size, -1)
    fleets = np.flatnonzero(fit["data$fleetTypes"] == 0) + 1
    if about.shape[1] < 3:
        raise InputError("data$aux of the SAM fit lacks the year, fleet and age")
    year, fleet, age = about[:, :3].T
    kept = np.isin(year, years) & np.isin(fleet, fleets) & np.isin(age, ages)
    caught = np.full((years.size, ages.size, fleets.size), np.nan)
    labels = ((consecutive("year", years), year), (ages, age), (fleets, fleet))
    caught[tuple(axis.searchsorted(values[kept]) for axis, values in labels)] = np.exp(logs[kept])
    return caught


def _error(
    fit: _Fit, stock: Stock, rows: dict[str, Ints], reported: int, states: Ints, last_f: Floats
) -> AssessmentError | None:
    sd, size = fit.shaped("sdrep$sd", reported), 2 * stock.years.size
    limits = {key: lognormal_limits(sd[found]) for key, found in rows.items()}
    if all(np.isnan(values).all() for values in limits.values()):
        return None
    pairs = fit["sdrep$covSRpairs"]
    if fit["sdrep$cov"].shape == (reported, reported) and {"ssb", "recruitment"} <= rows.keys():
        both = np.r_[rows["ssb"], rows["recruitment"]]  # early versions kept the whole matrix
        pairs = fit["sdrep$cov"][np.ix_(both, both)]
    correlation = covariance = None
    if pairs.shape == (size, size) and np.isfinite(pairs).all() and (pairs.diagonal() > 0).all():
        correlation = pairs / np.sqrt(np.outer(pairs.diagonal(), pairs.diagonal()))
    ages, count = stock.ages.size, len(fit["pl$logF"])
    if (state := fit["sdrep$covY"]).shape == (ages + count,) * 2 and np.isfinite(state).all():
        # The error of ln F at an age is that of each fleet's state, weighted by the fleet's share of F.
        links = np.zeros((2 * ages, ages + count))
        links[:ages, :ages] = np.eye(ages)
        shares = ratio(last_f, last_f.sum(axis=1, keepdims=True), 0)
        links[ages:, ages:] = (shares[..., None] * (states[..., None] == np.arange(count))).sum(axis=1)
        covariance = links @ state @ links.T
    return AssessmentError(
        source="SAM's SDs"
        + (" and covariances" if correlation is not None or covariance is not None else ""),
        years=stock.years,
        limits=limits,
        correlation=correlation,
        covariance=covariance,
        last_year=int(stock.years[-1]),
    )
