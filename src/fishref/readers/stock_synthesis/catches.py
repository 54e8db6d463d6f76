"""The catch, landings and discards at age in a Stock Synthesis report. All are of dead fish."""

import numpy as np
import pandas as pd

from fishref.core.arrays import Floats
from fishref.core.cautions import Caution, Weight
from fishref.readers.collapse import CATCHES, ratio
from fishref.readers.stock_synthesis.grid import Grid
from fishref.readers.stock_synthesis.run import Run, require

NEGLIGIBLE_DISCARDS = 1e-4  # as a share of the catch
CATCH_TOLERANCE = 0.05  # weights that are scaled by more than this get a warning


def catches_at_age(
    run: Run, grid: Grid, biology: pd.DataFrame, fleets: list[int], stock_weight: Floats
) -> dict[str, Floats]:
    """Return the numbers and mean weights of the catch, landings and discards of all fleets, on the grid."""
    sections = {
        "CATCH_AT_AGE": run.whole_table("CATCH_AT_AGE"),
        "DISCARD_AT_AGE": run.table("DISCARD_AT_AGE"),
        "AGE_SELEX": run.table("AGE_SELEX", factor="bodywt"),
    }

    def fleet_rows(section: str, fleet: int, row_type: str = "dead") -> pd.DataFrame | None:
        """Return a fleet's rows for the fish that are "dead", selected ("sel") or retained ("ret")."""
        table = sections[section]
        if table is None:
            return None
        require(table, section, "fleet", "yr", "seas", "morph")
        is_of_type = table.get("type", "dead") == row_type  # a table without types is of dead fish
        rows = table[(table["fleet"] == fleet) & is_of_type]
        if section != "AGE_SELEX":
            require(rows[rows["yr"].isin(grid.labels["yr"])], section, *grid.age_columns)
        return rows

    numbers = {part: np.zeros(grid.shape) for part in CATCHES}
    mass = {part: np.zeros(grid.shape) for part in CATCHES}
    for fleet in fleets:
        dead = np.nan_to_num(grid.spread(fleet_rows("CATCH_AT_AGE", fleet)))
        last_weight = grid.spread(biology, f"selwt:_{fleet}")
        default_weight = np.where(last_weight > 0, last_weight, stock_weight)
        weight = grid.carry_forward(fleet_rows("AGE_SELEX", fleet), default_weight)
        dead_mass = dead * weight

        # Fleets that keep all they catch have no rows, or rows of zeros.
        is_sorted_on_deck = grid.spread(fleet_rows("DISCARD_AT_AGE", fleet, "sel")) > 0
        retained = grid.spread(fleet_rows("DISCARD_AT_AGE", fleet, "ret"))
        landed = np.where(is_sorted_on_deck, np.fmin(retained, dead), dead)

        # The report gives the weight of retained fish only for its last year. Its ratio to the weight of all
        # fish caught serves for every year.
        weight_ratio = ratio(grid.spread(biology, f"retwt:_{fleet}"), last_weight, 1)
        weight_ratio = np.where((landed < dead) & (weight_ratio > 0), weight_ratio, 1)
        landed_mass = np.minimum(landed * weight_ratio, dead) * weight

        numbers["catch"] += dead
        numbers["landings"] += landed
        numbers["discards"] += dead - landed
        mass["catch"] += dead_mass
        mass["landings"] += landed_mass
        mass["discards"] += dead_mass - landed_mass

    parts = {f"{part}_numbers": numbers[part] for part in CATCHES}
    for part in CATCHES:
        parts[f"{part}_weight"] = ratio(mass[part], numbers[part], stock_weight)
    return parts


def match_catches(tables: dict[str, Floats], yearly: pd.DataFrame, notes: list[str]) -> None:
    """Scale each year's mean weights so that they add up to the report's catch, landings and discards."""
    catch = yearly["catch"].to_numpy()
    landings = yearly["landings"].to_numpy()
    discards = np.maximum(catch - landings, 0)
    reported_totals = {"catch": catch, "landings": landings, "discards": discards}

    has_discards = (discards > NEGLIGIBLE_DISCARDS * catch).any()
    if has_discards and not tables["discards_numbers"].any():
        notes.append(
            Caution(
                "the report does not give its discards at age, so yields are of all dead catch",
                code="yield-includes-discards",
                weight=Weight.MODERATE,
            )
        )
        for part in ("landings", "discards"):
            del reported_totals[part]
            del tables[f"{part}_numbers"]
            del tables[f"{part}_weight"]

    for part, reported_total in reported_totals.items():
        weight = tables[f"{part}_weight"]
        sum_of_products = np.nansum(tables[f"{part}_numbers"] * weight, axis=1)
        scale = ratio(reported_total, sum_of_products, 1)
        tables[f"{part}_weight"] = weight * scale[:, None]
        gap = np.abs(scale - 1).max()
        if part == "catch" and gap > CATCH_TOLERANCE:
            notes.append(f"catch weights are scaled by up to {gap:.0%} to add up to the report's catch")
