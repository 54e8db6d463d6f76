"""Settling an answer's assumptions, once. Every default that depends on the stock is chosen here."""

from dataclasses import replace

import numpy as np

from fishref.analyses.advice.assumptions import DEFAULT, FILE, Assumptions
from fishref.analyses.advice.catch.settling import settle_forecast
from fishref.analyses.advice.settings import AdviceSettings, ReadingSettings
from fishref.core.cautions import as_caution
from fishref.errors import InputError, SettingError, obstacle
from fishref.methods.blanks import fill_blanks
from fishref.methods.equilibrium.blim import blim_of_type, bpa_from, default_sigma
from fishref.methods.equilibrium.f_points import default_break
from fishref.methods.equilibrium.ices import SIMULATED
from fishref.methods.equilibrium.long_term import resampled_years
from fishref.methods.equilibrium.proxies import f_at_spr
from fishref.methods.error_draws import stated_ssb_sd
from fishref.methods.per_recruit import recent_full_years
from fishref.methods.recruitment.pairs import recruitment_pairs, usable_pairs
from fishref.methods.revision.switch import uses_revision
from fishref.methods.uncertainty.curves import DEFAULT_CURVES
from fishref.readers.detect import in_years, with_reading_options
from fishref.stock import DYNAMICS, Stock

_YEARS_AT_AGE = ("biology_years", "selectivity_years", "discard_years")


def as_read(stock: Stock, settings: ReadingSettings) -> Stock:
    """Return the stock under the reading options, and with no stray blank. Doing that twice is harmless."""
    stock = with_reading_options(
        stock, settings.fbar_ages, settings.plus_group, settings.recruitment_age, settings.mass_unit
    )
    return fill_blanks(in_years(stock, settings.years))


def with_chosen_pairs(stock: Stock, settings: AdviceSettings) -> Stock:
    """Return the stock with only the pairs of `curve_years`, less `drop_years`, left for a curve to fit."""
    first, last = settings.curve_years or (stock.years[0], stock.years[-1])
    spawning_years = stock.years - stock.lag  # of each year's recruits
    is_outside = (stock.years > last) | ((spawning_years < first) & (spawning_years >= stock.years[0]))
    is_dropped = np.isin(spawning_years, settings.drop_years)
    unfitted = {*stock.unfitted_recruitment, *stock.years[is_outside | is_dropped].tolist()}
    return replace(stock, unfitted_recruitment=tuple(sorted(unfitted)))


def settle(stock: Stock, settings: AdviceSettings) -> Assumptions:
    """Check the settings against the stock, and fill in every default. A wrong one raises SettingError."""
    assumptions = Assumptions(settings)
    _check_years(stock, settings)
    _settle_reading(stock, assumptions)
    chosen = with_chosen_pairs(stock, settings)
    _settle_pairs(stock, chosen, assumptions)
    _settle_biomass_points(chosen, assumptions)
    _settle_revision(assumptions)
    _settle_simulation(chosen, assumptions)
    _settle_uncertainty(stock, assumptions)
    _settle_proxy(stock, assumptions)
    _settle_long_term_risk(assumptions)
    settle_forecast(stock, assumptions)
    return assumptions


def _check_years(stock: Stock, settings: AdviceSettings) -> None:
    """Check that the stock has the data for every range of years that was given."""
    has_data_at_age = stock.tables.keys() >= set(DYNAMICS)
    for key, years in settings.given().items():
        if not key.endswith(("curve_years", "recruitment_years", *_YEARS_AT_AGE)):
            continue
        window = in_years(stock, years, key)
        if has_data_at_age and key.endswith(_YEARS_AT_AGE):
            _require_whole(window, key)


def _require_whole(window: Stock, key: str) -> None:
    for name in DYNAMICS:
        blank_cells = np.argwhere(np.isnan(window.tables[name]))
        if blank_cells.size:
            row, column = blank_cells[0]
            raise SettingError({key: f"{name} is missing for {window.years[row]}, age {window.ages[column]}"})


def _settle_reading(stock: Stock, assumptions: Assumptions) -> None:
    """Record what the stock's file settled, and what its reader had to assume."""
    codes = {as_caution(warning).code for warning in stock.warnings}
    assumptions.settle("name", stock.name, origin=FILE)
    assumptions.settle("title", stock.name, "the stock's name")
    assumptions.settle("years", (int(stock.years[0]), int(stock.years[-1])), origin=FILE)
    assumptions.settle("agreed", dict(stock.agreed), origin=FILE if stock.agreed else DEFAULT)
    assumptions.settle("mass_unit", stock.mass_unit, origin=FILE if stock.mass_unit else DEFAULT)
    lag_is_assumed = "assumed-recruitment-age" in codes
    assumptions.settle("recruitment_age", stock.lag, origin=DEFAULT if lag_is_assumed else FILE)
    if not stock.ages.size:
        return
    assumptions.settle("plus_group", stock.plus_group, origin=FILE)
    if stock.fbar_ages is None or "assumed-fbar-ages" in codes:
        assumptions.settle("fbar_ages", stock.fbar_range, "all but the first and the last")
    else:
        assumptions.settle("fbar_ages", stock.fbar_range, origin=FILE)


def _settle_pairs(stock: Stock, chosen: Stock, assumptions: Assumptions) -> None:
    """Settle which pairs of stock and recruitment the curves and Blim rest on."""
    assumptions.settle("curve_years", (int(stock.years[0]), int(stock.years[-1])), "all years")
    dropped_years = assumptions["drop_years"]
    lack_of_pairs = obstacle(usable_pairs, stock)
    if lack_of_pairs:
        if dropped_years:
            raise SettingError({"drop_years": lack_of_pairs})
        return
    spawning_years = recruitment_pairs(stock).index
    for year in dropped_years:
        if year not in spawning_years:
            known = f"{spawning_years[0]}-{spawning_years[-1]}"
            raise SettingError({"drop_years": f"the pairs were spawned in {known}, and none in {year}"})
    too_few = obstacle(usable_pairs, chosen)
    if too_few:
        raise SettingError({"curve_years" if assumptions.is_given("curve_years") else "drop_years": too_few})


def _settle_biomass_points(stock: Stock, assumptions: Assumptions) -> None:
    """Settle the error of the last SSB, Blim and Bpa. A stock type with no Blim gives NaN."""
    sigma = default_sigma(stock)
    assumptions.settle("sigma_ssb", sigma.value, sigma.how, DEFAULT if stated_ssb_sd(stock).empty else FILE)
    curve_years = assumptions["curve_years"]
    if not assumptions.is_given("points.blim"):
        try:
            blim = blim_of_type(stock, assumptions["stock_type"], curve_years)
        except InputError as error:
            assumptions.settle("points.blim", np.nan, str(error))
            assumptions.settle("points.bpa", np.nan, str(error))
            return
        assumptions.settle("points.blim", blim.value, blim.how)
    bpa = bpa_from(stock, assumptions["points.blim"], assumptions["sigma_ssb"], curve_years)
    assumptions.settle("points.bpa", bpa.value, bpa.how)


def _settle_revision(assumptions: Assumptions) -> None:
    """Carry the measured revision by default, unless the user stated the assessment's error."""
    if uses_revision(None, assumptions.as_given("sigma_ssb")):
        assumptions.settle("revision", True, "how far later assessments of ICES stocks moved in five years")
    else:
        assumptions.settle("revision", False, "since sigma_ssb is given")


def _settle_simulation(stock: Stock, assumptions: Assumptions) -> None:
    """Settle the curves and the years of ICES's long-term simulations."""
    assumptions.settle("curves", ("segmented",), "as working groups often take it")
    if "segmented" in assumptions["curves"]:
        has_blim = not np.isnan(assumptions["points.blim"])
        limit = "Blim" if has_blim else "Bpa"
        limit_ssb = assumptions["points.blim" if has_blim else "points.bpa"]
        assumptions.settle_from_data(
            "break_point",
            lambda: default_break(stock, limit_ssb, assumptions["curve_years"]),
            f"{limit}, or the lowest SSB fitted if that is higher",
        )
    assumptions.settle("rho", None, "estimated from the residuals of each curve")
    assumptions.settle_from_data(
        "biology_years", lambda: resampled_years(stock, None), "the five before the last year, as in EqSim"
    )
    assumptions.settle_like("selectivity_years", "biology_years")


def _settle_uncertainty(stock: Stock, assumptions: Assumptions) -> None:
    """Settle what the draws of the true points assume. Only settings that the user gave carry over."""
    if not assumptions.follow("uncertainty.curves", "curves"):
        assumptions.settle("uncertainty.curves", DEFAULT_CURVES, "any of them may be true")
    if "segmented" not in assumptions["uncertainty.curves"]:
        if assumptions.is_given("uncertainty.break_point"):
            raise SettingError({"uncertainty.break_point": "it needs a segmented curve among the curves"})
    elif not assumptions.follow("uncertainty.break_point", "break_point"):
        assumptions.settle("uncertainty.break_point", "free", "the true break need not lie at Blim")
    if not assumptions.follow("uncertainty.biology_years", "biology_years"):
        assumptions.settle_from_data(
            "uncertainty.biology_years", lambda: recent_full_years(stock), "the last three years"
        )
    assumptions.settle_selectivity("uncertainty")


def _settle_proxy(stock: Stock, assumptions: Assumptions) -> None:
    """Take the F of an SPR proxy for Fmsy, under today's biology and selectivity."""
    share = assumptions["spr"]
    if share is None:
        return
    biology_years = assumptions["uncertainty.biology_years"]
    if biology_years is None:
        raise SettingError({"spr": assumptions.how("uncertainty.biology_years")})
    try:
        fbar = f_at_spr(stock, share, biology_years, assumptions["uncertainty.selectivity_years"])
    except InputError as error:
        raise SettingError({"spr": str(error)}) from None
    how = f"the F that leaves {100 * share:g}% of the unfished SSB per recruit"
    assumptions.settle("points.fmsy", fbar, how)


def _settle_long_term_risk(assumptions: Assumptions) -> None:
    """Simulate the long-term risk by default only if some point needs a long-term simulation anyway."""
    if any(assumptions[f"points.{name}"] is None for name in SIMULATED):
        assumptions.settle("uncertainty.long_term_risk", True, "since the points are simulated too")
    else:
        assumptions.settle("uncertainty.long_term_risk", False, "since the points are given")
