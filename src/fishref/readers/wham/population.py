"""The numbers, mortalities and biology of a WHAM fit, as one yearly population."""

import numpy as np

from fishref.core.arrays import Floats
from fishref.core.cautions import Caution, Weight
from fishref.readers.collapse import CATCHES, collapse, ratio
from fishref.readers.matching import match_ssb
from fishref.readers.wham.fit import Fit

# The axes that `collapse` works on. WHAM's numbers are those of 1 January, so there is one season.
PARTS = "year age stock season region"


def is_one_population(fit: Fit) -> bool:
    """Return whether there is one stock in one region, which every fleet fishes all year."""
    is_fished_all_year = fit["input$data$fleet_seasons"].all()
    return fit.stock_count == 1 and fit.region_count == 1 and bool(is_fished_all_year)


def reported_ssb(fit: Fit) -> Floats:
    """Return the yearly SSB of all stocks together."""
    return fit.shaped("rep$SSB", "year stock", "year stock").sum(axis=1)


def population_tables(fit: Fit, notes: list[str]) -> dict[str, Floats]:
    """Return the Stock's (year, age) tables, but for those of the catch."""
    numbers = fit.shaped("rep$NAA", "stock region year age", PARTS)
    f, m = _stated_mortalities(fit) if is_one_population(fit) else _mortalities_from_fates(fit)
    spawning_time = fit.shaped("input$data$fracyr_SSB", "year stock", PARTS)
    parts = {
        "numbers": numbers,
        "fishing_mortality": f,
        "natural_mortality": m,
        "stock_weight": fit.weights("waa_pointer_ssb", fit.stock_count)[..., None, None],
        "maturity": fit.shaped("input$data$mature", "stock year age", PARTS),
        "f_before_spawning": spawning_time,
        "m_before_spawning": spawning_time,
    }
    pooled = collapse({name: np.broadcast_to(values, numbers.shape) for name, values in parts.items()})
    tables = {name: values for name, values in pooled.items() if not name.startswith(CATCHES)}
    if is_one_population(fit):
        return tables

    # Fish may move, or escape a seasonal fleet, before they spawn.
    match_ssb(tables, reported_ssb(fit), notes)
    text = (
        "the fit's stocks, regions and seasons are combined into one yearly population, so F is that of "
        "all its fish together, and not the sum of the fleets' F that WHAM reports"
    )
    notes.append(Caution(text, "pooled-regions", Weight.MODERATE))
    return tables


def _stated_mortalities(fit: Fit) -> tuple[Floats, Floats]:
    """Return the F of all fleets, and M with any further mortality that the model allows for."""
    f = fit.by_fleet("rep$FAA").sum(axis=-1)[..., None, None, None]
    m = fit.shaped("rep$MAA", "stock region year age", PARTS)
    if fit["rep$L"].any() and not fit.is_version_1:
        m = m + fit.shaped("rep$L", "year region", PARTS)
    return f, m


def _mortalities_from_fates(fit: Fit) -> tuple[Floats, Floats]:
    """Return the yearly F and M of each stock's fish, by the region in which they start the year.

    WHAM gives the chance that such a fish ends the year alive in each region, caught by each fleet, or dead
    of other causes. Z is minus the log of its survival, and F is Z times the share of deaths that are caught.
    """
    chances = fit.shaped("rep$annual_Ps", "stock year age start end", "year age stock season start end")
    chances = chances[..., : fit.region_count, :]
    alive = chances[..., : fit.region_count].sum(axis=-1)
    caught = chances[..., fit.region_count : -1].sum(axis=-1)
    dead = caught + chances[..., -1]

    # A region that a stock cannot be in has no chances at all.
    z = np.abs(np.log(np.where(alive > 0, alive, 1)))
    f = z * ratio(caught, dead, 0)
    return f, np.maximum(z - f, 0)
