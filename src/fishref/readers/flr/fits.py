"""The stock in an FLSAM or a4a fit. A fit holds numbers and F, and leaves the inputs in its FLStock."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from fishref.assessment_error import AssessmentError
from fishref.core.arrays import Ints
from fishref.core.cautions import Caution, Weight
from fishref.errors import InputError
from fishref.readers.collapse import total
from fishref.readers.flr.a4a import a4a_error
from fishref.readers.flr.fleets import are_alike
from fishref.readers.flr.flsam import fitted_catch, flsam_error, reported_series
from fishref.readers.flr.flstock import build_stock, named_numbers, read_slot, read_slots, stated_fbar_ages
from fishref.readers.flr.quants import AREA_AXIS, YEAR_AXIS, Slot, has_ages, numbered
from fishref.readers.r.objects import Node, attributes, classes, kind
from fishref.stock import Stock

# The model that makes each class of fit.
MODELS = {"FLSAM": "FLSAM", "a4aFit": "a4a", "a4aFitSA": "a4a", "a4aFitMCMC": "a4a"}
ESTIMATES = ("stock.n", "harvest")
# FLSAM 3 can estimate these inputs too. Otherwise it leaves their slots empty.
MODELLED_INPUTS = ("stock.wt", "catch.wt", "mat", "m")


def is_fit(node: Node) -> bool:
    """Return whether an R object is an FLSAM or a4a fit."""
    return kind(node) == "S4" and bool(model_of(node)) and attributes(node).keys() >= {*ESTIMATES, "range"}


def model_of(fit: Node) -> str:
    """Return the name of the model that made a fit, or "" for any other object."""
    return next((MODELS[name] for name in classes(fit) if name in MODELS), "")


def assessed_stock(name: str, fit: Node, flstock: Node) -> Stock:
    """Return the FLStock in the fit's years, with the fit's estimates and their error."""
    slots = read_slots(flstock)
    fitted_slots = _fitted_slots(fit, area_count=slots["catch.n"].values.shape[AREA_AXIS])
    del slots["stock"]  # any biomass there is that of other estimates
    years = _years(fit)
    slots = {key: _in_years(key, slot, years) for key, slot in {**slots, **fitted_slots}.items()}
    return with_error_of_fit(build_stock(name, flstock, slots), fit)


def lone_fit(name: str, fit: Node) -> Stock:
    """Return what a fit gives without its FLStock. One that reports no SSB is refused."""
    lack = (
        f"{name} is an {model_of(fit)} fit, which needs its FLStock for the weights, maturity, M and "
        "catches; save the two in one file, or save their sum, stock + fit"
    )
    years = _years(fit)
    reported = reported_series(fit, years)
    if "ssb" not in reported:
        raise InputError(lack)

    slots = {key: _in_years(key, slot, years) for key, slot in _fitted_slots(fit, area_count=1).items()}
    stock = with_error_of_fit(build_stock(name, fit, slots), fit)
    notes = [*stock.warnings, Caution(lack, "left-out", Weight.MODERATE, subject=_first_absent(stock))]
    series = dict(stock.series)
    catch = fitted_catch(fit, years)
    if not np.isnan(catch).all():
        series["catch"] = catch
        notes.append("the catch is the fit's estimate, and not as observed")
    return replace(stock, series=series, warnings=tuple(notes))


def with_error_of_fit(stock: Stock, fit: Node) -> Stock:
    """Return a stock that holds the fit's estimates, with the error and the series that the fit states."""
    model = model_of(fit)
    years = _years(fit)
    notes = list(stock.warnings)
    if _has_not_converged(fit):
        notes.append(Caution("a4a reports that this fit did not converge", "not-converged", Weight.SERIOUS))

    error: AssessmentError | None = None
    reported = {}
    if model == "FLSAM":
        error = flsam_error(fit, years)
        reported = reported_series(fit, years)
        if stated_fbar_ages(fit) != stock.fbar_ages:
            reported.pop("fbar", None)
            error = error.without("fbar") if error else None
    elif stock.error is None and np.isin(years, stock.years).all():
        error = a4a_error(fit, stock.between(years[0], years[-1]))
    if model == "a4a" and error is None and stock.error is None:
        text = (
            "the error of this a4a fit is not used, since fishref can rebuild only formulas of factors "
            "of age and year; save stock + simulate(fit, 500) to carry it"
        )
        notes.append(Caution(text, "unread-error", Weight.MODERATE))

    summary = stock.summary().reindex(columns=list(reported))
    series = dict(stock.series)
    stated = dict(stock.stated)
    for name, values in reported.items():
        own_figures = pd.Series(values, index=years).reindex(stock.years)
        is_gap = summary[name].isna() & own_figures.notna()
        if is_gap.any():
            series[name] = summary[name].fillna(own_figures).to_numpy()
        if summary[name].notna().any():
            stated[name] = own_figures.mask(is_gap).to_numpy()
    return replace(
        stock,
        series=series,
        stated=stated,
        error=stock.error or error,
        origin=f"{model} fit",
        warnings=tuple(notes),
    )


def _years(fit: Node) -> Ints:
    """Return the years of the fit's numbers."""
    return numbered("stock.n", read_slot("stock.n", attributes(fit)["stock.n"]), "year")


def _fitted_slots(fit: Node, area_count: int) -> Mapping[str, Slot]:
    """Return the slots that the fit estimates, laid out for an FLStock with `area_count` areas."""
    r_slots = attributes(fit)
    slots = {key: read_slot(key, r_slots[key]) for key in (*ESTIMATES, *MODELLED_INPUTS) if key in r_slots}
    slots = {key: slot for key, slot in slots.items() if has_ages(slot) and not np.isnan(slot.values).all()}
    if not slots.keys() >= set(ESTIMATES):
        raise InputError(f"the {model_of(fit)} fit has no estimates, so it has probably failed")

    # FLSAM keeps the F of each fleet as an area. The FLStock may have those fleets, or only their sum.
    f = slots["harvest"]
    numbers = slots["stock.n"]
    if f.values.shape[AREA_AXIS] > 1 and are_alike(numbers.values, AREA_AXIS):
        if area_count == 1:
            labels = [*f.labels[:AREA_AXIS], ["unique"], *f.labels[AREA_AXIS + 1 :]]
            f = Slot(np.expand_dims(total(f.values, AREA_AXIS), AREA_AXIS), labels, f.units)
        labels = [*numbers.labels[:AREA_AXIS], f.labels[AREA_AXIS], *numbers.labels[AREA_AXIS + 1 :]]
        copies = numbers.values.take([0] * f.values.shape[AREA_AXIS], AREA_AXIS)
        numbers = Slot(copies, labels, numbers.units)
    return {**slots, "stock.n": numbers, "harvest": f}


def _in_years(key: str, slot: Slot, years: Ints) -> Slot:
    """Return the slot without the years that are not among `years`. An empty slot is left as it is."""
    if np.isnan(slot.values).all():
        return slot
    columns = np.flatnonzero(np.isin(numbered(key, slot, "year"), years))
    labels = list(slot.labels)
    labels[YEAR_AXIS] = [labels[YEAR_AXIS][column] for column in columns.tolist()]
    return Slot(slot.values.take(columns, YEAR_AXIS), labels, slot.units)


def _has_not_converged(fit: Node) -> bool:
    """Return whether an a4a fit says that it did not converge. Its flag is zero if it did."""
    summary = attributes(fit).get("fitSumm")
    return summary is not None and named_numbers(summary).get("convergence", 0) > 0


def _first_absent(stock: Stock) -> str:
    """Return the first input that a lone fit lacks, so that an analysis which needs it can say why."""
    inputs = ("natural_mortality", "stock_weight", "maturity")
    return next((name for name in inputs if name not in stock.tables), "catch_numbers")
