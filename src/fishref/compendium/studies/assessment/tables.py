"""Catch-at-age methods tried on a stock whose numbers are taken for the truth."""

from dataclasses import replace

import numpy as np
import pandas as pd

from fishref.analyses.assessment.tables import analyse_xsa
from fishref.analyses.precaution.tables import analyse_precaution
from fishref.compendium.jobs import Outputs, if_data_allow
from fishref.core.population import caught_fraction, survival
from fishref.core.seeds import stream
from fishref.core.tidy import labelled
from fishref.errors import InputError
from fishref.indices import SurveyIndex
from fishref.methods.assessment.adapt import fit_adapt
from fishref.methods.assessment.inputs import catch_at_age, estimates, with_estimates
from fishref.methods.assessment.vpa import backward_vpa, forward_vpa
from fishref.methods.assessment.xsa_fit import TRACKED, fit_xsa
from fishref.methods.recruitment.fitting import fit_recruitment, recruitment_pairs
from fishref.stock import DYNAMICS, Stock

START_ERROR = 0.1  # put into a VPA's starting values
SURVEY_SD = 0.2
SWEEPS = 2000
SHRINKAGES = {"XSA": 0.5, "XSA, weak shrinkage": 2.0}  # fse
FEWEST_YEARS = 10


def known_stock(stock: Stock) -> Stock:
    """Cut the stock to the years with full data, to serve as the truth. Its series follow its tables."""
    needs = "the assessment chapter"
    stock = catch_at_age(stock.complete(needs, "numbers", "catch_numbers", *DYNAMICS), needs)
    numbers, f = stock.tables["numbers"], stock.tables["fishing_mortality"]
    if stock.years.size < FEWEST_YEARS or not numbers.all():
        raise InputError(f"{needs} needs {FEWEST_YEARS} years, with fish at every age")
    stock = with_estimates(stock, numbers, f, "given").complete(needs, *TRACKED)
    fit_recruitment(stock)
    return stock


def simulated_survey(stock: Stock, sd: float, rng: np.random.Generator) -> SurveyIndex:
    """A mid-year index of every age, with a catchability of 1 and lognormal error."""
    tables = stock.tables
    alive = tables["numbers"] * survival(tables["fishing_mortality"] / 2, tables["natural_mortality"] / 2)
    values = alive * rng.lognormal(0, sd, alive.shape)
    return SurveyIndex(
        name="Simulated survey", years=stock.years, ages=stock.ages, values=values, start=0.5, end=0.5
    )


@if_data_allow
def assess_stock(stock: Stock, ices: pd.DataFrame, seed: int) -> Outputs:
    """Every table of a stock's assessment chapter."""
    stock = known_stock(stock)
    precaution = analyse_precaution(stock, ices.iloc[0]).tables
    return {
        "at_age": estimates(stock),
        **precaution,
        **_curves(stock, ices.iloc[0][["blim", "bpa"]].dropna().iloc[0]),
        **_untuned(stock),
        **_tuned(stock, seed),
    }


def _change(stock: Stock, base: Stock) -> pd.DataFrame:
    """The relative difference by year; NaN where either has no value."""
    return (stock.summary().reindex(columns=TRACKED) / base.summary()[list(TRACKED)] - 1).replace(
        np.inf, np.nan
    )


def _untuned(stock: Stock) -> dict[str, pd.DataFrame]:
    numbers, f, m = (stock.tables[name] for name in ("numbers", "fishing_mortality", "natural_mortality"))
    # Catches that obey the catch equation leave only the method's own error.
    ideal = replace(stock, tables={**stock.tables, "catch_numbers": numbers * caught_fraction(f, m)})
    rows, errors = [], []
    for direction, vpa, start in (("backward", backward_vpa, f), ("forward", forward_vpa, numbers)):
        for exact, equation in ((True, "exact"), (False, "Pope")):
            rebuilt = vpa(ideal, exact=exact).tables["numbers"]
            gaps = np.where(rebuilt > 0, np.abs(rebuilt / numbers - 1), np.nan)
            sizes = {"median": np.nanmedian(gaps), "largest": np.nanmax(gaps), "lost": np.isnan(gaps).sum()}
            rows.append({"direction": direction, "equation": equation, **sizes})
        change = _change(vpa(ideal, start * (1 + START_ERROR)), vpa(ideal))
        errors.append(labelled(change.reset_index(), direction=direction, start_error=START_ERROR))
    mismatch = np.abs(ideal.tables["catch_numbers"] - stock.tables["catch_numbers"]).sum()
    return {
        "vpa": pd.DataFrame(rows).assign(catch_mismatch=mismatch / stock.tables["catch_numbers"].sum()),
        "vpa_errors": pd.concat(errors),
    }


def _tuned(stock: Stock, seed: int) -> dict[str, pd.DataFrame]:
    scores, series = [], [labelled(stock.summary().reset_index(), method="Configured stock")]
    for sd in (0.0, SURVEY_SD):
        survey = simulated_survey(stock, sd, stream(seed, "assessment", stock.name))
        runs = {
            name: fit_xsa(stock, survey, maxit=SWEEPS, rage=-1, qage=int(np.median(stock.ages)), fse=fse)
            for name, fse in SHRINKAGES.items()
        }
        for method, fit in {"ADAPT": fit_adapt(stock, survey), **runs}.items():
            change = _change(fit.stock, stock)
            about = {
                "survey_sd": sd,
                "method": method,
                "fse": SHRINKAGES.get(method),
                "converged": fit.converged,
            }
            score = pd.DataFrame({"typical": change.abs().median(), "last": change.iloc[-1]})
            scores.append(labelled(score.rename_axis("quantity").reset_index(), **about))
            if sd:
                series.append(labelled(fit.stock.summary().reset_index(), method=method))
    diagnostics = analyse_xsa(runs["XSA"]).tables
    return {
        "recovery": pd.concat(series),
        "scores": pd.concat(scores),
        **{name: diagnostics[name] for name in ("residuals", "retrospective", "mohns_rho", "run")},
    }


def _curves(stock: Stock, blim: float) -> dict[str, pd.DataFrame]:
    fits = {model: fit_recruitment(stock, model) for model in ("ricker", "beverton-holt", "segmented")}
    fits["Segmented at Blim"] = fit_recruitment(stock, "segmented", break_point=blim)
    pairs = recruitment_pairs(stock).reset_index()
    ssb = np.linspace(0, 1.05 * pairs["ssb"].max(), 301)
    curves = [
        pd.DataFrame({"model": name, "ssb": ssb, "recruitment": fit.predict(ssb)})
        for name, fit in fits.items()
    ]
    rows = [{"model": name, "a": fit.a, "b": fit.b, "sigma": fit.sigma} for name, fit in fits.items()]
    return {"pairs": pairs, "curves": pd.concat(curves), "fits": pd.DataFrame(rows)}
