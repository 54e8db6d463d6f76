"""The weights, maturity, M and landed fractions of a SAM fit, as given to it or as it estimated them."""

from typing import NamedTuple

import numpy as np

from fishref.core.arrays import Floats, Ints
from fishref.core.cautions import Caution, Weight
from fishref.errors import InputError
from fishref.readers.sam.parts import FLEET_AXIS, Fit
from fishref.readers.strays import mend_strays
from fishref.stock import FRACTIONS


class Submodel(NamedTuple):
    """The `switch` in `conf` that makes SAM estimate an input, and the name of its `estimates` in `pl`."""

    switch: str
    estimates: str


# The name of each input in `data`.
INPUTS = {
    "stock_weight": "stockMeanWeight",
    "maturity": "propMat",
    "natural_mortality": "natMor",
    "m_before_spawning": "propM",
    "f_before_spawning": "propF",
    "catch_weight": "catchMeanWeight",
    "landings_weight": "landMeanWeight",
    "discards_weight": "disMeanWeight",
    "landed_fraction": "landFrac",
}
# The inputs that a fit may replace with estimates.
SUBMODELS = {
    "stock_weight": Submodel("stockWeightModel", "logSW"),
    "catch_weight": Submodel("catchWeightModel", "logCW"),
    "natural_mortality": Submodel("mortalityModel", "logNM"),
    "maturity": Submodel("matureModel", "logitMO"),
}
# The inputs that only divide the catch into landings and discards, and that a fit can do without.
CATCH_DIVISION = ("landed_fraction", "landings_weight", "discards_weight")


def read_inputs(fit: Fit, years: Ints, ages: Ints, fleet_count: int, notes: list[str]) -> dict[str, Floats]:
    """Return the (year, age, fleet) inputs, or SAM's estimates of those that it models.

    An input that is the same for all fleets may have only one.
    """

    def describe_cell(row: int, column: int, _fleet: int) -> str:
        return f"year {years[row]}, age {ages[column]}"

    inputs = {}
    for quantity, sam_name in INPUTS.items():
        if quantity not in CATCH_DIVISION or fit[f"data${sam_name}"].size:
            inputs[quantity] = fit.by_fleet(f"data${sam_name}", years.size, ages.size)
    inputs |= _estimated_inputs(fit, years, ages, notes)
    inputs["natural_mortality"] = _mortality_as_used(fit, inputs["natural_mortality"], notes)

    for quantity, values in inputs.items():
        sam_name = INPUTS[quantity]
        if values.shape[FLEET_AXIS] not in (1, fleet_count):
            raise InputError(
                f"{sam_name} has {values.shape[FLEET_AXIS]} fleets, but the fit has {fleet_count}"
            )
        is_proportion = quantity in (*FRACTIONS, "landed_fraction")
        inputs[quantity], stray_notes = mend_strays(values, sam_name, describe_cell, is_proportion)
        notes.extend(stray_notes)
    return _with_catch_division(inputs, notes)


def _estimated_inputs(fit: Fit, years: Ints, ages: Ints, notes: list[str]) -> dict[str, Floats]:
    """Return the (year, age, fleet) estimates of the inputs that the fit models."""
    estimated = {}
    for quantity, submodel in SUBMODELS.items():
        if not fit[f"conf${submodel.switch}"].any():
            continue
        if not fit[f"pl${submodel.estimates}"].size:
            notes.append(_input_instead_of_estimates(quantity, submodel.switch, f"pl${submodel.estimates}"))
            continue
        estimates = fit.by_fleet(f"pl${submodel.estimates}", years.size, ages.size)
        # Maturity is estimated as a logit, and the others as logs.
        estimated[quantity] = 1 / (1 + np.exp(-estimates)) if quantity == "maturity" else np.exp(estimates)
    return estimated


def _mortality_as_used(fit: Fit, mortality: Floats, notes: list[str]) -> Floats:
    """Return the (year, age, 1) M that the fit reports having used, or else `mortality`.

    From version 0.12.4, SAM can scale M or model it in further ways, and reports the result.
    """
    if not fit["rep$natMor"].size:
        if (fit["conf$keyScaleMModel"] > 0).any():
            notes.append(_input_instead_of_estimates("natural_mortality", "keyScaleMModel", "rep$natMor"))
        return mortality
    year_count, age_count, _ = mortality.shape
    used = fit.by_fleet("rep$natMor", year_count, age_count)
    if not np.allclose(used, mortality, equal_nan=True):
        text = "natural_mortality is SAM's estimate, which differs from the input"
        notes.append(Caution(text, "estimated-mortality", Weight.NOTE, "natural_mortality"))
    return used


def _input_instead_of_estimates(quantity: str, switch: str, path: str) -> Caution:
    """Return the warning for a fit that is set to estimate a quantity, but has no estimates at `path`."""
    text = f"conf${switch} makes SAM estimate {quantity}, but the fit has no {path}, so the input is used"
    return Caution(text, "input-for-estimates", Weight.MODERATE, quantity)


def _with_catch_division(inputs: dict[str, Floats], notes: list[str]) -> dict[str, Floats]:
    """Return the inputs with any of CATCH_DIVISION that are absent: all is landed, at the catch weights."""
    catch_weight = inputs["catch_weight"]
    defaults = {
        "landed_fraction": np.ones_like(catch_weight),
        "landings_weight": catch_weight,
        "discards_weight": catch_weight,
    }
    if "landed_fraction" not in inputs:
        notes.append(Caution("the fit has no landFrac, so all catch is taken as landed", "all-landed"))
        return inputs | defaults
    return defaults | inputs
