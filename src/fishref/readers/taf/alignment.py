"""Putting separate tables at age on the same years, ages and units.

A table may divide the year into steps, such as quarters. Until those are combined, it is (year, age, step).
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from fishref.core.arrays import Floats, Ints
from fishref.errors import InputError
from fishref.readers.collapse import cap_maturity, collapse, total, weighted_mean
from fishref.readers.table.units import fish_in, tonnes_in
from fishref.readers.table.wide import Wide

AGE_AXIS = 1
STEP_AXIS = 2


class NamedTable(NamedTuple):
    """A table, with its file's or sheet's `name` and any `unit` that the name states."""

    name: str
    unit: str
    table: Wide


def aligned_tables(
    files: Mapping[str, NamedTable], years: Ints, ages: Ints, notes: list[str]
) -> dict[str, Floats]:
    """Return the (year, age) table of each quantity in `files`, with any steps of the year combined."""
    parts = {quantity: _on_ages(quantity, files, years, ages, notes) for quantity in files}
    for quantity, file in files.items():
        parts[quantity] = _in_usual_unit(quantity, file, parts[quantity], notes)

    steps = max(values.shape[STEP_AXIS] for values in parts.values())
    if steps == 1:
        return {quantity: values[..., 0] for quantity, values in parts.items()}
    for quantity, values in parts.items():
        table_steps = values.shape[STEP_AXIS]
        # One weight or proportion may serve for every step, but one number of fish or mortality may not.
        serves_for_all = table_steps <= 1 and not quantity.endswith(("numbers", "mortality"))
        if table_steps != steps and not serves_for_all:
            raise InputError(
                f"{files[quantity].name} has {table_steps} steps a year, but other tables have {steps}"
            )
    return _combine_steps(parts, steps, notes)


def _on_ages(
    quantity: str, files: Mapping[str, NamedTable], years: Ints, ages: Ints, notes: list[str]
) -> Floats:
    """Return a quantity's table as (year, age, step) on the stock's own years and ages."""
    file = files[quantity]
    first_age = file.table.ages[0]
    last_age = file.table.ages[-1]
    if first_age > ages[-1] or last_age < ages[0]:
        raise InputError(
            f"{file.name} has ages {first_age}-{last_age}, but the stock has {ages[0]}-{ages[-1]}"
        )

    # An age that the table lacks starts with the values of the nearest age that it has.
    values = file.table.on(years)
    nearest_columns = np.clip(ages, first_age, last_age) - first_age
    aligned = values[:, nearest_columns]
    counts_fish = quantity.endswith("numbers")
    if counts_fish or quantity in ("fishing_mortality", "maturity"):
        aligned[:, ages < first_age] *= 0  # too young to be caught or to spawn

    if last_age > ages[-1]:
        in_plus_group = file.table.ages >= ages[-1]
        is_weight = quantity.endswith("_weight")
        numbers_file = files.get(quantity.replace("_weight", "_numbers"))
        if counts_fish:
            aligned[:, -1] = total(values[:, in_plus_group], AGE_AXIS)
        elif is_weight and numbers_file and numbers_file.table.values.shape[1:] == values.shape[1:]:
            numbers = numbers_file.table.on(years)
            aligned[:, -1] = weighted_mean(values[:, in_plus_group], numbers[:, in_plus_group], AGE_AXIS)
        notes.append(f"{file.name} runs to age {last_age}, and is cut to the plus group, {ages[-1]}")
    elif last_age < ages[-1]:
        if counts_fish:
            # The table's own plus group cannot be divided among the stock's ages.
            last_known_age = last_age - 1 if file.table.plus_group else last_age
            aligned[:, ages > last_known_age] = np.nan
        outcome = "are missing" if counts_fish else "repeat it"
        notes.append(f"{file.name} ends at age {last_age}; older ages {outcome}")
    return aligned


def _in_usual_unit(quantity: str, file: NamedTable, values: Floats, notes: list[str]) -> Floats:
    """Convert weights to kg and numbers to thousands, if the file's name states another unit."""
    if quantity.endswith("_weight"):
        usual_unit = "kg"
        factor = 1000 * tonnes_in(file.unit)
    elif quantity.endswith("numbers"):
        usual_unit = "thousands"
        factor = fish_in(file.unit) / 1000
    else:
        return values
    if not factor or np.isclose(factor, 1):  # an unknown unit gives zero
        return values
    notes.append(f"{file.name} is converted to {usual_unit}")
    return values * factor


def _combine_steps(parts: dict[str, Floats], steps: int, notes: list[str]) -> dict[str, Floats]:
    """Collapse the steps of each year, as the seasons of a population with one group and one area."""
    notes.append(f"the {steps} steps of each year are combined; SSB is that of the first")
    seasonal = {}
    for quantity, values in parts.items():
        year_count, age_count, _ = values.shape
        shape = (year_count, age_count, 1, steps, 1)  # (year, age, group, season, area)
        seasonal[quantity] = np.broadcast_to(values[:, :, None, :, None], shape)
    tables = collapse(seasonal)
    if "natural_mortality" not in parts and "fishing_mortality" in parts:
        tables["fishing_mortality"] = parts["fishing_mortality"].sum(axis=STEP_AXIS)
    if "stock_weight" in parts and "maturity" in parts:
        cap_maturity(tables, notes)
    return {quantity: values for quantity, values in tables.items() if quantity in parts}
