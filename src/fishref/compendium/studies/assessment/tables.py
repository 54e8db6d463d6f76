"""Catch-at-age methods tried on a stock whose numbers are taken for the truth."""

from dataclasses import replace

import numpy as np
import pandas as pd

from fishref.analyses.assessment.tables import analyse_xsa
from fishref.analyses.precaution.tables import analyse_precaution
from fishref.compendium.jobs import Outputs, if_data_allow
from fishref.core.arrays import Floats
from fishref.core.population import caught_fraction, survival
from fishref.core.seeds import stream
from fishref.core.tidy import labelled
from fishref.errors import InputError
from fishref.indices import SurveyIndex
from fishref.methods.assessment.adapt import fit_adapt
from fishref.methods.assessment.inputs import catch_at_age, estimates, with_estimates
from fishref.methods.assessment.vpa import backward_vpa, forward_vpa
from fishref.methods.assessment.xsa_fit import TRACKED, XsaFit, fit_xsa
from fishref.methods.recruitment.fitting import fit_recruitment
from fishref.methods.recruitment.pairs import recruitment_pairs, usable_pairs
from fishref.stock import DYNAMICS, Stock

FEWEST_YEARS = 10
START_ERROR = 0.1  # the relative error that is put into a VPA's starting values
SURVEY_SD = 0.2  # of the log of the simulated survey
MOST_SWEEPS = 2000  # of XSA
# XSA's `fse` in each run: the standard error of the mean F to which it shrinks the last estimates.
SHRINKAGES = {"XSA": 0.5, "XSA, weak shrinkage": 2.0}


@if_data_allow
def assess_stock(stock: Stock, ices: pd.DataFrame, seed: int) -> Outputs:
    """Return every table of a stock's assessment chapter. `ices` has one row, of reference points."""
    stock = known_stock(stock)
    points = ices.iloc[0]
    precaution = analyse_precaution(stock, points).tables
    blim = points[["blim", "bpa"]].dropna().iloc[0]  # Bpa stands in where a stock has no Blim
    return {
        "at_age": estimates(stock),
        **precaution,
        **_curve_tables(stock, blim),
        **_vpa_tables(stock),
        **_tuned_tables(stock, seed),
    }


def known_stock(stock: Stock) -> Stock:
    """Return the years of the stock that have full data, to serve as the truth.

    Its yearly series, such as SSB, are computed again from its tables at age.
    """
    purpose = "the assessment chapter"
    stock = stock.complete(purpose, "numbers", "catch_numbers", *DYNAMICS)
    stock = catch_at_age(stock, purpose)
    numbers = stock.tables["numbers"]
    if stock.years.size < FEWEST_YEARS or not numbers.all():
        raise InputError(f"{purpose} needs {FEWEST_YEARS} years, with fish at every age")
    stock = with_estimates(stock, numbers, stock.tables["fishing_mortality"], "given")
    stock = stock.complete(purpose, *TRACKED)
    usable_pairs(stock)  # raises InputError now if the chapter's curves cannot be fitted
    return stock


def simulated_survey(stock: Stock, sd: float, rng: np.random.Generator) -> SurveyIndex:
    """Return a mid-year index of every age, with a catchability of 1 and a log-scale error of SD `sd`."""
    f = stock.tables["fishing_mortality"]
    m = stock.tables["natural_mortality"]
    mid_year_numbers = stock.tables["numbers"] * survival(f / 2, m / 2)
    values = mid_year_numbers * rng.lognormal(0, sd, mid_year_numbers.shape)
    return SurveyIndex(
        name="Simulated survey", years=stock.years, ages=stock.ages, values=values, start=0.5, end=0.5
    )


def _relative_change(stock: Stock, base: Stock) -> pd.DataFrame:
    """Return stock / base - 1 for each TRACKED series by year, or NaN where either has no value."""
    series = stock.summary().reindex(columns=TRACKED)
    base_series = base.summary()[list(TRACKED)]
    return (series / base_series - 1).replace(np.inf, np.nan)


def _vpa_tables(stock: Stock) -> dict[str, pd.DataFrame]:
    """Return how well a VPA rebuilds the numbers (`vpa`), and what a wrong start does to it (`vpa_errors`).

    `catch_mismatch` says how far the stock's catches are from the catch equation, as a share of their sum.
    """
    numbers = stock.tables["numbers"]
    f = stock.tables["fishing_mortality"]
    m = stock.tables["natural_mortality"]
    # Catches that obey the catch equation leave only the method's own error.
    ideal_catch = numbers * caught_fraction(f, m)
    ideal_stock = replace(stock, tables={**stock.tables, "catch_numbers": ideal_catch})

    rows = []
    changes = []
    for direction, vpa, true_start in (("backward", backward_vpa, f), ("forward", forward_vpa, numbers)):
        for equation in ("exact", "Pope"):
            rebuilt = vpa(ideal_stock, exact=equation == "exact")
            errors = _rebuilding_errors(rebuilt.tables["numbers"], numbers)
            rows.append({"direction": direction, "equation": equation, **errors})

        from_wrong_start = vpa(ideal_stock, true_start * (1 + START_ERROR))
        change = _relative_change(from_wrong_start, vpa(ideal_stock))
        changes.append(labelled(change.reset_index(), direction=direction, start_error=START_ERROR))

    observed_catch = stock.tables["catch_numbers"]
    mismatch = np.abs(ideal_stock.tables["catch_numbers"] - observed_catch).sum() / observed_catch.sum()
    return {"vpa": pd.DataFrame(rows).assign(catch_mismatch=mismatch), "vpa_errors": pd.concat(changes)}


def _rebuilding_errors(rebuilt_numbers: Floats, true_numbers: Floats) -> dict[str, float]:
    """Return the `median` and `largest` relative error, and the count of cells `lost`, which have no fish."""
    errors = np.where(rebuilt_numbers > 0, np.abs(rebuilt_numbers / true_numbers - 1), np.nan)
    return {"median": np.nanmedian(errors), "largest": np.nanmax(errors), "lost": np.isnan(errors).sum()}


def _tuned_tables(stock: Stock, seed: int) -> dict[str, pd.DataFrame]:
    """Return how well ADAPT and XSA recover the stock when they are tuned to a simulated survey.

    The `scores` are for a perfect survey and a noisy one. The series in `recovery`, and XSA's diagnostics,
    are for the noisy one.
    """
    scores = []
    series = [labelled(stock.summary().reset_index(), method="Configured stock")]
    for survey_sd in (0.0, SURVEY_SD):
        survey = simulated_survey(stock, survey_sd, stream(seed, "assessment", stock.name))
        xsa_fits = _xsa_fits(stock, survey)
        fits = {"ADAPT": fit_adapt(stock, survey), **xsa_fits}
        for method, fit in fits.items():
            score = labelled(
                _score(fit.stock, stock),
                survey_sd=survey_sd,
                method=method,
                fse=SHRINKAGES.get(method),
                converged=fit.converged,
            )
            scores.append(score)
            if survey_sd > 0:
                series.append(labelled(fit.stock.summary().reset_index(), method=method))

    diagnostics = analyse_xsa(xsa_fits["XSA"]).tables  # the noisy survey came last
    return {
        "recovery": pd.concat(series),
        "scores": pd.concat(scores),
        "residuals": diagnostics["residuals"],
        "retrospective": diagnostics["retrospective"],
        "mohns_rho": diagnostics["mohns_rho"],
        "run": diagnostics["run"],
    }


def _xsa_fits(stock: Stock, survey: SurveyIndex) -> dict[str, XsaFit]:
    """Fit XSA with each of SHRINKAGES.

    No age follows the power model, and the ages above the middle one share its catchability.
    """
    middle_age = int(np.median(stock.ages))
    return {
        name: fit_xsa(stock, survey, maxit=MOST_SWEEPS, rage=-1, qage=middle_age, fse=fse)
        for name, fse in SHRINKAGES.items()
    }


def _score(estimated: Stock, truth: Stock) -> pd.DataFrame:
    """Return, by quantity, the `typical` (median) size of the relative error, and the `last` year's error."""
    errors = _relative_change(estimated, truth)
    score = pd.DataFrame({"typical": errors.abs().median(), "last": errors.iloc[-1]})
    return score.rename_axis("quantity").reset_index()


def _curve_tables(stock: Stock, blim: float) -> dict[str, pd.DataFrame]:
    """Return the stock-recruit `pairs`, the parameters of four `fits` to them, and their `curves` to draw."""
    fits = {model: fit_recruitment(stock, model) for model in ("ricker", "beverton-holt", "segmented")}
    fits["Segmented at Blim"] = fit_recruitment(stock, "segmented", break_point=blim)
    pairs = recruitment_pairs(stock).reset_index()
    ssb = np.linspace(0, 1.05 * pairs["ssb"].max(), 301)

    curves = []
    parameters = []
    for name, fit in fits.items():
        curves.append(pd.DataFrame({"model": name, "ssb": ssb, "recruitment": fit.predict(ssb)}))
        parameters.append({"model": name, "a": fit.a, "b": fit.b, "sigma": fit.sigma})
    return {"pairs": pairs, "curves": pd.concat(curves), "fits": pd.DataFrame(parameters)}
