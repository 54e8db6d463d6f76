"""A stock from separate tables at age, whose years, ages and units need not agree, and a yearly summary."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from fishref.core.arrays import Floats, Ints
from fishref.core.population import caught_fraction
from fishref.core.wording import only_if
from fishref.errors import InputError
from fishref.readers.collapse import CATCHES, cap_maturity, collapse, fill_catch, ratio, total, weighted_mean
from fishref.readers.matching import matching_fbar_ages, power_of_1000
from fishref.readers.sizes import require_within_limit
from fishref.readers.table.units import fish_in, tonnes_in
from fishref.readers.table.wide import Wide
from fishref.stock import DYNAMICS, Stock

TAF_NAMES = {
    "numbers": "natage",
    "fishing_mortality": "fatage",
    "natural_mortality": "natmort",
    "stock_weight": "wstock",
    "maturity": "maturity",
    "catch_numbers": "catage",
    "catch_weight": "wcatch",
    "landings_numbers": "latage",
    "landings_weight": "wlandings",
    "discards_numbers": "datage",
    "discards_weight": "wdiscards",
    "f_before_spawning": "propf",
    "m_before_spawning": "propm",
    "landed_fraction": "landfrac",
    "summary": "summary",
}
ESTIMATES = ("numbers", "fishing_mortality")
Tables = dict[str, Floats]


class Found(NamedTuple):
    """A table, with its file's or sheet's `name` and any `unit` that the name states."""

    name: str
    unit: str
    table: Wide


def assembled(name: str, found: dict[str, Found], summary: Stock | None) -> Stock:
    """The stock on the years and ages of its estimates. The `summary` is the authority for yearly values."""
    notes = [f"{each.name}: {text}" for each in found.values() for text in each.table.warnings]
    notes += [f"{summary.name}: {text}" for text in summary.warnings] if summary else []
    leading = [found[key].table for key in ESTIMATES if key in found]
    leading = (
        leading
        or [found[key].table for key in found if key.endswith("_numbers")]
        or [next(iter(found.values())).table]
    )
    spans = [table.years for table in leading] + ([summary.years] if summary else [])
    first, last = min(span[0] for span in spans), max(span[-1] for span in spans)
    require_within_limit("years", last - first + 1)
    years, ages = np.arange(first, last + 1), leading[0].ages
    series = (
        {
            key: pd.Series(values, summary.years).reindex(years).to_numpy()
            for key, values in summary.series.items()
        }
        if summary
        else {}
    )
    tables = _tables(found, years, ages, notes)
    first_age = _recruits_column(tables, series, ages, notes)
    tables, ages = {key: values[:, first_age:] for key, values in tables.items()}, ages[first_age:]
    _match_scales(tables, series, notes)
    _split_catch(tables)
    stock = Stock(
        name=name, years=years, ages=ages, tables=tables, series=series, origin="tables of years by ages"
    )
    if summary:
        stock = replace(
            stock, error=summary.error, fbar_ages=summary.fbar_ages, recruitment_age=summary.recruitment_age
        )
    stock = _with_fbar_ages(_with_spawning_time(_without_forecasts(stock, notes), notes), notes)
    notes += [
        f"{key} is missing: add a table of years by ages called {TAF_NAMES[key]}, or name one for {key} "
        "with `columns`"
        for key in ("numbers", *DYNAMICS)
        if key not in tables
    ]
    return replace(stock, warnings=tuple(notes))


def _tables(found: dict[str, Found], years: Ints, ages: Ints, notes: list[str]) -> Tables:
    """The (year, age) tables, with any steps of the year combined."""
    parts = {key: _on_ages(key, each, found, years, ages, notes) for key, each in found.items()}
    for key, each in found.items():
        factor = 1000 * tonnes_in(each.unit) if key.endswith("_weight") else fish_in(each.unit) / 1000
        if key.endswith(("_weight", "numbers")) and factor and not np.isclose(factor, 1):
            parts[key] = parts[key] * factor
            notes.append(f"{each.name} is converted to {'kg' if key.endswith('_weight') else 'thousands'}")
    steps = max(values.shape[2] for values in parts.values())
    if steps == 1:
        return {key: values[..., 0] for key, values in parts.items()}
    for key, values in parts.items():
        if values.shape[2] != steps and (values.shape[2] > 1 or key.endswith(("numbers", "mortality"))):
            raise InputError(
                f"{found[key].name} has {values.shape[2]} steps a year, but other tables have {steps}"
            )
    notes.append(f"the {steps} steps of each year are combined; SSB is that of the first")
    shape = (years.size, ages.size, 1, steps, 1)
    spread = {key: np.broadcast_to(values[:, :, None, :, None], shape) for key, values in parts.items()}
    tables = collapse(spread)
    if "natural_mortality" not in parts and "fishing_mortality" in parts:
        tables["fishing_mortality"] = parts["fishing_mortality"].sum(axis=2)
    if {"stock_weight", "maturity"} <= parts.keys():
        cap_maturity(tables, notes)
    return {key: values for key, values in tables.items() if key in parts}


def _on_ages(
    key: str, each: Found, found: dict[str, Found], years: Ints, ages: Ints, notes: list[str]
) -> Floats:
    """A table as (year, age, step) on the stock's own years and ages."""
    own, values = each.table.ages, each.table.on(years)
    if own[0] > ages[-1] or own[-1] < ages[0]:
        raise InputError(f"{each.name} has ages {own[0]}-{own[-1]}, but the stock has {ages[0]}-{ages[-1]}")
    aligned = values[:, np.clip(ages, own[0], own[-1]) - own[0]]
    counts_fish, older = key.endswith("numbers"), own >= ages[-1]
    if ages[0] < own[0] and (counts_fish or key in ("fishing_mortality", "maturity")):
        aligned[:, ages < own[0]] *= 0  # too young to be caught or to spawn
    if own[-1] > ages[-1]:
        counts = found.get(key.replace("_weight", "_numbers"))
        if counts_fish:
            aligned[:, -1] = total(values[:, older], 1)
        elif key.endswith("_weight") and counts and counts.table.values.shape[1:] == values.shape[1:]:
            aligned[:, -1] = weighted_mean(values[:, older], counts.table.on(years)[:, older], 1)
        notes.append(f"{each.name} runs to age {own[-1]}, and is cut to the plus group, {ages[-1]}")
    elif own[-1] < ages[-1]:
        if counts_fish:
            aligned[:, ages > own[-1] - each.table.plus_group] = np.nan
        notes.append(
            f"{each.name} ends at age {own[-1]}; older ages {'are missing' if counts_fish else 'repeat it'}"
        )
    return aligned


def _recruits_column(tables: Tables, series: Tables, ages: Ints, notes: list[str]) -> int:
    """The column of numbers that the summary calls recruitment."""
    if "numbers" not in tables or "recruitment" not in series:
        return 0
    for column, numbers in enumerate(tables["numbers"].T[:-1]):
        gaps = np.abs(
            ratio(numbers * power_of_1000(series["recruitment"], numbers), series["recruitment"]) - 1
        )
        if np.sum(gaps < 0.02) > np.sum(~np.isnan(gaps)) / 2:
            notes += only_if(
                column, f"the summary's recruits are of age {ages[column]}, so younger ages are left out"
            )
            return column
    notes.append(f"the summary's recruitment is not the numbers at any age; age {ages[0]} is assumed")
    return 0


def _match_scales(tables: Tables, series: Tables, notes: list[str]) -> None:
    """Bring each table to the summary's units, where they differ by a power of 1000."""

    def rescale(key: str, wanted: Floats | None, own: Floats, aim: str) -> None:
        if key in tables and wanted is not None and (factor := power_of_1000(wanted, own)) != 1:
            tables[key] = tables[key] * factor
            notes.append(f"{key} is multiplied by {factor:g} to match {aim}")

    unknown = np.full_like(next(iter(tables.values())), np.nan)
    rescale(
        "numbers",
        series.get("recruitment"),
        tables.get("numbers", unknown)[:, 0],
        "the summary's recruitment",
    )
    numbers = tables.get("numbers", unknown)
    spawners = np.nansum(numbers * tables.get("stock_weight", unknown) * tables.get("maturity", 0.5), axis=1)
    rescale("stock_weight", series.get("ssb", series.get("biomass")), spawners, "the summary's SSB")
    if (shares := np.nansum(tables.get("catch_numbers", unknown), axis=1)).any() and np.allclose(
        shares[shares > 0], 1, atol=0.02
    ):
        notes.append("catch_numbers is left out: its rows add up to 1, so it holds proportions")
        del tables["catch_numbers"]
    # A rough M will do, since only the power of 1000 matters.
    expected = numbers * caught_fraction(
        tables.get("fishing_mortality", unknown), tables.get("natural_mortality", 0.2)
    )
    caught = tables.get("catch_numbers", tables.get("landings_numbers", expected))
    for kind in CATCHES:
        rescale(f"{kind}_numbers", expected, caught, "the catch that numbers and F imply")
    for kind in CATCHES:
        weight = tables.get(f"{kind}_weight", unknown)
        if "stock_weight" in tables:
            rescale(f"{kind}_weight", tables["stock_weight"], weight, "stock_weight")
        else:
            mass = np.nansum(tables.get("catch_numbers", expected) * weight, axis=1)
            rescale(f"{kind}_weight", series.get("catch"), mass, "the summary's catch")


def _split_catch(tables: Tables) -> None:
    """Give the catch from its parts, or its parts from the landed fraction."""
    landed = tables.pop("landed_fraction", None)
    if landed is not None and "catch_numbers" in tables and "landings_numbers" not in tables:
        tables["landings_numbers"] = tables["catch_numbers"] * np.minimum(landed, 1)
        tables["discards_numbers"] = tables["catch_numbers"] - tables["landings_numbers"]
    fill_catch(tables, [])


def _without_forecasts(stock: Stock, notes: list[str]) -> Stock:
    """An assessment estimates at most one year after its last catch. Later output is a forecast."""
    caught = [np.nansum(stock.tables[key], axis=1) > 0 for key in stock.tables if key.endswith("_numbers")]
    caught += [~np.isnan(stock.series["catch"])] if "catch" in stock.series else []
    last = stock.years[np.any(caught, axis=0)].max(initial=0) if caught else 0
    if not last or stock.years[-1] <= last + 1 or "numbers" not in stock.tables:
        return stock
    notes.append(f"{last + 1}-{stock.years[-1]} come after the last catch, and are left out as forecasts")
    return stock.between(stock.years[0], last)


def _with_spawning_time(stock: Stock, notes: list[str]) -> Stock:
    """Where no table gives the time of spawning, take the one that gives the summary's SSB."""
    if "ssb" not in stock.series or not stock.tables.keys() >= {"numbers", *DYNAMICS}:
        return stock
    untimed = [key for key in ("f_before_spawning", "m_before_spawning") if key not in stock.tables]

    def timed(time: float) -> Stock:
        given = dict.fromkeys(untimed, np.full_like(stock.tables["numbers"], time))
        return replace(stock, tables={**stock.tables, **given}) if time else stock

    def gap(time: float) -> float:
        ssb = np.nansum(stock.tables["numbers"] * timed(time).spawning_weights(), axis=1)
        gaps = np.abs(ratio(ssb, stock.series["ssb"]) - 1)[ssb > 0]
        return float(np.nan_to_num(pd.Series(gaps).quantile(0.5)))

    if gap(0) < 0.01:
        return stock
    time = min(np.arange(0, 1, 1 / 120), key=gap)
    if untimed and gap(time) < 0.01:
        notes.append(
            f"spawning is put at {time:.2f} of the year, where the tables add up to the summary's SSB"
        )
        return timed(time)
    notes.append(
        f"the tables at age give an SSB typically {gap(0):.0%} from the summary's, and reference points "
        "will be off "
        "by about as much; check the weights and maturity, and add propf and propm"
    )
    return stock


def _with_fbar_ages(stock: Stock, notes: list[str]) -> Stock:
    if stock.fbar_ages or "fbar" not in stock.series or "fishing_mortality" not in stock.tables:
        return stock
    ages, gap = matching_fbar_ages(stock.tables["fishing_mortality"], stock.ages, stock.series["fbar"])
    if gap > 0.01:
        notes.append(
            "the summary's Fbar is no plain mean of F at age; the nearest is over ages {}-{}, ".format(*ages)
            + f"{gap:.0%} from it; set fbar_ages to use another"
        )
    return replace(stock, fbar_ages=ages)
