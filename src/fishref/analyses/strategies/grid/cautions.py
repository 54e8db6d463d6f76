"""What could change the verdict on a grid of harvest rules."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from fishref.analyses.advice.settings import AdviceSettings
from fishref.analyses.advice.settling import with_chosen_pairs
from fishref.analyses.findings import data_checks
from fishref.analyses.strategies.grid.wording import Tables, assumed, best_rule, risk_text, rows_of
from fishref.analyses.strategies.settings import ASSESSMENT_KEYS, BASE, SHORT_CUT
from fishref.core.cautions import Caution, Weight
from fishref.core.tidy import where
from fishref.core.wording import listed
from fishref.methods.management.grid.choice import ACCEPTED_RISK
from fishref.methods.management.grid.operating_model import recent_regime
from fishref.methods.management.grid.start import assessed_years
from fishref.methods.recruitment.pairs import usable_pairs
from fishref.output.formatting import number, percent
from fishref.output.rounding import two_figures
from fishref.stock import Stock

ENOUGH_REPLICATES = 1000  # the number that ICES's guidelines take by default
SAME_SSB = 0.05  # the relative gap within which two figures of one year's SSB agree
FAR_ABOVE_HISTORY = 5  # times the largest catch ever taken
HOPEFUL = 1.25  # times the recent recruitment
OFTEN = 0.01  # of the simulated years
_USED_FORECAST_KEYS = ("forecast.tac", "forecast.intermediate.catch", "forecast.intermediate.fbar")


def grid_cautions(stock: Stock, settings: AdviceSettings, tables: Tables) -> Iterator[Caution]:
    """Yield every caution that comes from the grid itself."""
    yield from _earlier_risk(tables)
    yield from _hopeful_recruitment(stock, tables)
    yield from _weak_pairs(stock, settings)
    yield from _edge_of_grid(tables)
    yield from _yield_beyond_history(stock, tables)
    yield from _small_run(tables)
    yield from _intermediate_catch_missed(tables)
    yield from _loop_events(tables)
    yield from _odd_models(tables)
    yield from _second_ssb(stock)
    yield from _unused_settings(settings, tables)
    if settings.strategies.assessment == SHORT_CUT:
        text = (
            "the short cut has no delay and no bias, so it can understate risk; check the rule that you "
            "choose with strategies.assessment set to xsa"
        )
        yield Caution(text, "short-cut-has-no-delay")
    if assumed(tables, "strategies.tac_change") is not None and settings.forecast.tac is None:
        first_tac = number(assumed(tables, "forecast.tac"))
        text = (
            f"forecast.tac is not given, so the limit on the change in TAC counts from a catch of {first_tac}"
        )
        yield Caution(text, "assumed-first-tac", Weight.MODERATE)


def _earlier_risk(tables: Tables) -> Iterator[Caution]:
    """Yield a caution if the best rule is not precautionary outside the years on which it was judged."""
    best = best_rule(tables)
    if best is None:
        return
    yearly = rows_of(tables["yearly"], best)
    worst = yearly.loc[yearly["p_below"].idxmax()]
    if worst["p_below"] > ACCEPTED_RISK:
        text = (
            f"outside the years that were judged, the best rule's risk reaches "
            f"{risk_text(worst['p_below'])}, in {worst['year']} under the model {worst['operating_model']}; "
            "to judge every year, set strategies.period to all"
        )
        yield Caution(text, "risk-in-other-years", Weight.MODERATE)


def _hopeful_recruitment(stock: Stock, tables: Tables) -> Iterator[Caution]:
    """Yield a caution if every operating model expects far more recruits than the stock has lately had."""
    models = tables["operating_models"]
    times_recent = (models["recruitment_level"] / models["recent_level"]).min()
    if times_recent > HOPEFUL:
        first, last = recent_regime(stock)
        text = (
            f"every operating model gives at least {two_figures(times_recent)} times the recruits that the "
            f"same SSB gave in {first}-{last}; to test those years, set strategies.low_recruitment to them"
        )
        yield Caution(text, "hopeful-recruitment", Weight.MODERATE)


def _weak_pairs(stock: Stock, settings: AdviceSettings) -> Iterator[Caution]:
    fitted_ssb = usable_pairs(with_chosen_pairs(stock, settings)).ssb
    for check in data_checks("ssb", fitted_ssb):
        if not check.passed:
            text = f"the stock-recruit pairs are weak: {check.text}"
            yield Caution(text, "weak-pairs", Weight.MODERATE)


def _edge_of_grid(tables: Tables) -> Iterator[Caution]:
    best = best_rule(tables)
    targets = assumed(tables, "strategies.targets")
    if best is not None and len(targets) > 1 and best["target"] == max(targets):
        text = "the best rule has the highest target that was tried, so a higher one may be better still"
        yield Caution(text, "best-at-edge", Weight.MODERATE)


def _yield_beyond_history(stock: Stock, tables: Tables) -> Iterator[Caution]:
    largest_catch = stock.summary().max().get("catch", np.nan)
    if not largest_catch > 0:
        return
    times = tables["rules"]["catch"].max() / largest_catch
    if times > FAR_ABOVE_HISTORY:
        text = f"the highest simulated catch is {two_figures(times)} times the largest ever taken"
        weight = Weight.SERIOUS if times > FAR_ABOVE_HISTORY**2 else Weight.MODERATE
        yield Caution(text, "catch-beyond-history", weight)


def _small_run(tables: Tables) -> Iterator[Caution]:
    replicates = assumed(tables, "strategies.replicates")
    if replicates < ENOUGH_REPLICATES:
        text = (
            f"with {replicates:,} replicates risk 3 runs high, as it is the largest of several noisy yearly "
            f"shares; use {ENOUGH_REPLICATES:,} or more for a final run"
        )
        yield Caution(text, "few-replicates", Weight.MODERATE)
    if "long" not in set(tables["performance"]["period"]):
        text = "the run ends before the long term, which starts in its sixteenth year"
        yield Caution(text, "no-long-term", Weight.MODERATE)


def _intermediate_catch_missed(tables: Tables) -> Iterator[Caution]:
    """Yield a caution if the intermediate year's catch is out of reach, as it is when in the wrong unit."""
    share = tables["operating_models"]["intermediate_capped"].max()
    if share > 0:
        catch = number(assumed(tables, "forecast.intermediate.catch"))
        text = (
            f"the intermediate year's catch of {catch} needs an Fbar above "
            f"{assumed(tables, 'strategies.max_f'):g} in {percent(share, 1)} of the replicates"
        )
        yield Caution(text, "intermediate-catch-missed", Weight.SERIOUS if share > 0.5 else Weight.MODERATE)


def _loop_events(tables: Tables) -> Iterator[Caution]:
    """Say in how many simulated years the assessment went wrong, or the TAC could not be caught."""
    max_f = assumed(tables, "strategies.max_f")
    descriptions = {
        "failed": "XSA failed, and the TAC was renewed,",
        "unconverged": "XSA had not converged",
        "survey_only": "the survey stood in for XSA, after a long closure,",
        "capped": f"the TAC needed an Fbar above {max_f:g}, and was not caught,",
    }
    runs = where(tables["performance"], period="all")
    years_in_a_run = assumed(tables, "strategies.replicates") * assumed(tables, "strategies.years")
    for flag, description in descriptions.items():
        count = runs[flag].sum()
        if count > 0:
            text = f"{description} in {count:,} of {len(runs) * years_in_a_run:,} simulated years"
            is_often = runs[flag].max() > OFTEN * years_in_a_run
            yield Caution(
                text, f"loop-{flag.replace('_', '-')}", Weight.MODERATE if is_often else Weight.NOTE
            )


def _odd_models(tables: Tables) -> Iterator[Caution]:
    for name, model in tables["operating_models"].iterrows():
        if model["recruitment_level"] > 1:
            text = (
                f"under {name}, recruitment is {model['recruitment_level']:.2f} times the curve's, since the "
                "years of low_recruitment were not low"
            )
            yield Caution(text, "regime-not-low", Weight.MODERATE)
        if model["still_rising"] > 0:
            share = percent(model["still_rising"], 1)
            text = f"under {name}, {share} of the curves do not level off within the SSB seen"
            weight = Weight.MODERATE if model["still_rising"] > ACCEPTED_RISK else Weight.NOTE
            yield Caution(text, "recruitment-still-rising", weight)
    if tables["operating_models"]["weightless_landings"][BASE]:
        text = "a landed age has a landings weight of zero, which counts as no yield"
        yield Caution(text, "weightless-landings", Weight.MODERATE)


def _second_ssb(stock: Stock) -> Iterator[Caution]:
    """Yield a caution if the tables at age, which are simulated, give another SSB than the file states."""
    assessed = assessed_years(stock)
    year = assessed.years[-1]
    from_tables = np.vecdot(assessed.tables["numbers"][-1], assessed.spawning_weights()[-1])
    stated = stock.summary()["ssb"][year]
    if pd.notna(stated) and abs(from_tables - stated) > SAME_SSB * stated:
        text = (
            f"the tables at age give an SSB of {number(from_tables)} in {year} and the file states "
            f"{number(stated)}, so the simulated SSB may not be on the scale of Blim"
        )
        yield Caution(text, "second-ssb", Weight.SERIOUS)


def _unused_settings(settings: AdviceSettings, tables: Tables) -> Iterator[Caution]:
    """Name the settings that were given, and that might be taken to bear on the grid but do not."""
    given = settings.given()
    assessment = settings.strategies.assessment
    of_another_assessment = [
        f"strategies.{name}"
        for kind, names in ASSESSMENT_KEYS.items()
        if kind != assessment
        for name in names
    ]
    unused = [key for key in of_another_assessment if key in given]
    if unused:
        text = f"with the assessment {assessment}, the grid makes no use of {listed(unused)}"
        yield Caution(text, "unused-settings", Weight.MODERATE)

    of_the_forecast = [key for key in given if key.startswith("forecast.") and key not in _USED_FORECAST_KEYS]
    if of_the_forecast:
        first_year = tables["yearly"]["year"].min()
        text = f"the rules first set the TAC of {first_year}, and make no use of {listed(of_the_forecast)}"
        is_other_year = settings.forecast.advice_year not in (None, first_year)
        yield Caution(text, "unused-forecast-settings", Weight.MODERATE if is_other_year else Weight.NOTE)
