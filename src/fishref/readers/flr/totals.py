"""An FLStock's yearly totals of catch and biomass, and the unit of mass that its labels settle."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from fishref.core.arrays import Floats, Ints
from fishref.core.population import caught_fraction
from fishref.readers.checks import typical_ratio
from fishref.readers.collapse import total
from fishref.readers.flr.fleets import are_alike, catch_of_fleets
from fishref.readers.flr.pooling import NUMBER_UNITS, WEIGHT_UNITS
from fishref.readers.flr.quants import SEASON_AXIS, TOTALS, Slot, numbered
from fishref.readers.table.units import tonnes_in
from fishref.stock import Stock

# The name of each unit of mass, by the power of ten of the tonnes in it.
MASS_UNITS = {-6: "g", -3: "kg", 0: "t", 3: "thousand t", 6: "million t"}
# Two measures of one thing are in the same unit if they are typically within this factor of each other.
SAME_UNIT_FACTOR = 3
SAME_FIGURE_TOLERANCE = 0.01  # relative


def with_totals(stock: Stock, slots: Mapping[str, Slot], fleet_axes: Sequence[int]) -> Stock:
    """Return the stock with its unit of mass, and with the catch and biomass in the slots of totals.

    Those fill the years in which the tables give none. In other years they are `stated`, to check the tables.
    `fleet_axes` are the axes of the slots that hold fleets.
    """
    summary = stock.summary().reindex(columns=["catch", "biomass"])
    from_tables = {name: summary[name].to_numpy() for name in summary}
    totals = {key: _yearly_total(key, slots, stock.years, fleet_axes) for key in TOTALS}
    counterparts = {key: from_tables["biomass" if key == "stock" else "catch"] for key in TOTALS}
    tonnes_by_slot = {key: tonnes_in(slots[key].units) for key in TOTALS if key in slots}

    tonnes = _tonnes_in_unit(stock, slots, tonnes_by_slot, totals, counterparts)
    for key, tonnes_in_slot in tonnes_by_slot.items():
        if tonnes and tonnes_in_slot and not _share_unit(totals[key], counterparts[key]):
            totals[key] = totals[key] * tonnes_in_slot / tonnes

    catch = np.where(np.isnan(totals["catch"]), totals["landings"] + totals["discards"], totals["catch"])
    own_figures = {"catch": catch, "biomass": totals["stock"]}
    # Landings alone are better than no catch, but are no check of one.
    fillers = {**own_figures, "catch": np.where(np.isnan(catch), totals["landings"], catch)}
    series = {}
    stated = {}
    for name, values in from_tables.items():
        # Years before the age data begin often hold zeros.
        is_gap = np.isnan(values) | (values == 0)
        is_fillable = is_gap & (fillers[name] > 0)
        if is_fillable.any():
            series[name] = np.where(is_fillable, fillers[name], values)
        is_check = ~is_gap & (own_figures[name] > 0)
        if is_check.any():
            stated[name] = np.where(is_check, own_figures[name], np.nan)
    if "biomass" in stated and _is_ssb(stated["biomass"], stock):
        stated["ssb"] = stated.pop("biomass")
    if "stock" in slots and slots["stock"].values.shape[SEASON_AXIS] > 1:
        stated.pop("biomass", None)  # the slot is weighed in the first season, and the tables at spawning

    mass_unit = MASS_UNITS.get(round(np.log10(tonnes), 3)) if tonnes else None
    return replace(stock, series=series, stated=stated, mass_unit=mass_unit)


def _is_ssb(values: Floats, stock: Stock) -> bool:
    """Return whether a `stock` slot holds the SSB, as some do, and not the total biomass."""
    summary = stock.summary().reindex(columns=["ssb", "biomass"])
    gaps = {name: abs(typical_ratio(values, summary[name].to_numpy()) - 1) for name in summary}
    return gaps["ssb"] < SAME_FIGURE_TOLERANCE < gaps["biomass"]


def _yearly_total(key: str, slots: Mapping[str, Slot], years: Ints, fleet_axes: Sequence[int]) -> Floats:
    """Return one of the slots of totals as a value for each of `years`, with NaN where it has none."""
    yearly = np.full(years.size, np.nan)
    if key not in slots:
        return yearly
    values = slots[key].values.swapaxes(0, 1)  # years first
    for axis in fleet_axes:
        if key == "stock":
            values = values.take([0], axis)
        else:
            have_same_f = "harvest" not in slots or are_alike(slots["harvest"].values, axis)
            values = np.expand_dims(catch_of_fleets(values, axis, have_same_f=have_same_f), axis)
    if key == "stock":
        values = values.take([0], SEASON_AXIS)  # catches add up over seasons, but biomass does not
    rows = years.searchsorted(numbered(key, slots[key], "year"))
    yearly[rows] = total(values.reshape(rows.size, -1), axis=1)
    return yearly


def _tonnes_in_unit(
    stock: Stock,
    slots: Mapping[str, Slot],
    tonnes_by_slot: Mapping[str, float],
    totals: Mapping[str, Floats],
    counterparts: Mapping[str, Floats],
) -> float:
    """Return the tonnes in the stock's unit of mass, or zero if its labels state none or disagree.

    FLR never checks its labels, so that of a total counts only if the tables add up to its values.
    """
    claims = {_tonnes_by_labels_at_age(stock, slots)}
    has_masses_at_age = any((values > 0).any() for values in counterparts.values())
    for key, tonnes in tonnes_by_slot.items():
        if not has_masses_at_age or _share_unit(totals[key], counterparts[key]):
            claims.add(tonnes)
    claims.discard(0)
    if claims and np.isclose(min(claims), max(claims), atol=0):
        return max(claims)
    return 0.0


def _tonnes_by_labels_at_age(stock: Stock, slots: Mapping[str, Slot]) -> float:
    """Return the tonnes in a unit of numbers times a unit of weight, or zero if either is not stated.

    Assessments often leave the stock's slots unlabelled. The catch's labels then serve, if the scales agree.
    """
    tables = stock.tables
    labels = {key: slot.units.strip().lower() for key, slot in slots.items()}
    thousands = NUMBER_UNITS.get(labels.get("stock.n", ""), 0)
    if not thousands and _catch_is_on_scale_of_numbers(tables):
        thousands = NUMBER_UNITS.get(labels.get("catch.n", ""), 0)
    kilograms = WEIGHT_UNITS.get(labels.get("stock.wt", ""), 0)
    if not kilograms and _share_unit(tables.get("catch_weight"), tables.get("stock_weight")):
        kilograms = WEIGHT_UNITS.get(labels.get("catch.wt", ""), 0)
    return thousands * kilograms


def _catch_is_on_scale_of_numbers(tables: Mapping[str, Floats]) -> bool:
    """Return whether Baranov's equation gives about the numbers caught. So it is with no stock numbers."""
    if "numbers" not in tables:
        return True
    if not tables.keys() >= {"fishing_mortality", "natural_mortality"}:
        return False
    expected = tables["numbers"] * caught_fraction(tables["fishing_mortality"], tables["natural_mortality"])
    return _share_unit(tables.get("catch_numbers"), expected)


def _share_unit(first: Floats | None, second: Floats | None) -> bool:
    """Return whether two measures of one thing are both there, and of about the same size."""
    if first is None or second is None:
        return False
    return 1 / SAME_UNIT_FACTOR < typical_ratio(first, second) < SAME_UNIT_FACTOR
