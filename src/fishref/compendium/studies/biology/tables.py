"""García's growth curves, recovered from fish simulated with them, and fitted to real Pacific hake."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from fishref.analyses.growth.tables import analyse_growth
from fishref.compendium.jobs import Outputs
from fishref.compendium.studies.biology.renewal import renewal_study
from fishref.core.seeds import stream
from fishref.core.tidy import labelled, where
from fishref.methods.biology.growth import PARAMETERS, fit_growth, length_at_age
from fishref.methods.biology.length_weight import fit_length_weight, weight_at_length
from fishref.readers.fish import FishSample, read_fish

# Weight is a L^b, in g, for a length L in mm.
WEIGHT_EXPONENT = 3.18  # b, which is the paper's only figure on weight at length

# The paper leaves these open.
CONDITION_FACTOR = 2.2e-6  # a
WEIGHT_SD = 0.1  # of ln weight
OLDEST_AGE = 10
DECLINE_WITH_AGE = 0.3  # the fall in the log of the number of fish, from one age to the next


def implied_sizes(published: pd.DataFrame) -> pd.Series:
    """Return the number of fish n behind each published fit, from AIC = n (ln(2 pi sigma^2) + 1) + 2 k."""
    parameters = np.where(published["asymptote"] == "fixed", 3, 4)
    aic_per_fish = np.log(2 * np.pi * published["sigma"] ** 2) + 1
    sizes = (published["aic"] - 2 * parameters) / aic_per_fish
    return sizes.round().astype(int)


def simulate_fish(truth: pd.Series, seed: int) -> pd.DataFrame:
    """Return `truth["n"]` fish scattered about one published curve, with fewer at each older age."""
    rng = stream(seed, "growth", truth["sex"], truth["model"], truth["asymptote"])
    ages = np.arange(OLDEST_AGE + 1)
    abundance = np.exp(-DECLINE_WITH_AGE * ages)
    age = rng.choice(ages, truth["n"], p=abundance / abundance.sum())

    median_length = length_at_age(truth["model"], age, truth["linf"], truth["r"], truth["t0"], truth["k"])
    length = median_length * rng.lognormal(0, truth["sigma"], age.size)
    median_weight = weight_at_length(length, CONDITION_FACTOR, WEIGHT_EXPONENT)
    weight = median_weight * rng.lognormal(0, WEIGHT_SD, age.size)
    return pd.DataFrame({"sex": truth["sex"], "age": age, "length": length, "weight": weight})


def growth_study(published: pd.DataFrame, seed: int) -> dict[str, pd.DataFrame]:
    """Simulate fish from each published curve, and return the tables of the fits to them.

    `recovery` refits each curve to the fish simulated from it. Every curve is then fitted to two samples,
    which come from the curves with the lowest AIC: `pooled` from that of all fish, and `sexed` from those
    of females and of males.
    """
    published = published.assign(n=implied_sizes(published))
    fish_by_row = {}
    recoveries = []
    for row, truth in published.iterrows():
        fish_by_row[row] = simulate_fish(truth, seed)
        recoveries.append(_recovery(truth, fish_by_row[row]))

    best_row = published.groupby("sex")["aic"].idxmin()
    pooled = FishSample("pooled", fish_by_row[best_row["all"]])
    females = fish_by_row[best_row["female"]]
    males = fish_by_row[best_row["male"]]
    sexed = FishSample("sexed", pd.concat([females, males]))
    fixed_linf = where(published, asymptote="fixed")["linf"].iloc[0]

    design = {
        "oldest": OLDEST_AGE,
        "decline": DECLINE_WITH_AGE,
        "a": CONDITION_FACTOR,
        "b": WEIGHT_EXPONENT,
        "weight_sd": WEIGHT_SD,
    }
    return {
        "published": published,
        "design": pd.DataFrame([design]),
        "recovery": pd.concat(recoveries),
        **sample_tables(pooled, linf=float(fixed_linf)),
        **sample_tables(sexed, by_sex=True),
    }


def sample_tables(
    sample: FishSample, linf: float | None = None, by_sex: bool = False
) -> dict[str, pd.DataFrame]:
    """Return a sample's fish, fits and checks. Each table's name starts with the sample's."""
    findings = analyse_growth(sample, linf, by_sex)
    tables = {**findings.tables, "fish": sample.fish, "checks": pd.DataFrame(findings.checks)}
    return {f"{sample.name}_{name}": table for name, table in tables.items()}


def _recovery(truth: pd.Series, fish: pd.DataFrame) -> pd.DataFrame:
    """Refit a published curve to its simulated fish. `z` is each estimate's error in standard errors."""
    linf_is_fixed = truth["asymptote"] == "fixed"
    fixed_linf = truth["linf"] if linf_is_fixed else None
    fit = fit_growth(fish["age"], fish["length"], truth["model"], fixed_linf)

    rows = []
    for name in PARAMETERS[truth["model"]]:
        if name == "linf" and linf_is_fixed:
            continue
        rows.append((name, truth[name], getattr(fit, name), getattr(fit, f"{name}_se")))
    sigma_se = fit.sigma / np.sqrt(2 * fit.n)
    rows.append(("sigma", truth["sigma"], fit.sigma, sigma_se))

    table = pd.DataFrame(rows, columns=["quantity", "published", "estimate", "se"])
    table["z"] = (table["estimate"] - table["published"]) / table["se"]
    table["warnings"] = "; ".join(fit.warnings)
    return labelled(table, sex=truth["sex"], model=truth["model"], asymptote=truth["asymptote"])


def simulate_biology(published: pd.DataFrame, seed: int) -> Outputs:
    """Return the tables of the growth study and of the renewal example."""
    return {**growth_study(published, seed), **renewal_study()}


class _CurveFit(NamedTuple):
    """What the comparison of the sexes needs from one fit."""

    deviance: float  # -2 ln likelihood, less a constant for each fish
    size: float  # the length or the weight on which the sexes are compared


def compare_sexes(fish: pd.DataFrame) -> pd.DataFrame:
    """Return likelihood-ratio tests of one curve for all sexed fish against one curve for each sex.

    One row tests growth, and one weight at length. `ratio` is females over males: in Gompertz's Linf, or in
    the weight at the median length of all sexed fish.
    """
    sexed = fish.dropna(subset=["sex", "age", "length", "weight"])
    samples = [sexed, where(sexed, sex="female"), where(sexed, sex="male")]
    median_length = sexed["length"].median()
    growth_fits = [_growth_fit(sample) for sample in samples]
    weight_fits = [_weight_fit(sample, median_length) for sample in samples]
    rows = [
        {"curve": "growth", "n": len(sexed), **_likelihood_ratio_test(growth_fits, parameters=4)},
        {"curve": "weight", "n": len(sexed), **_likelihood_ratio_test(weight_fits, parameters=3)},
    ]
    return pd.DataFrame(rows)


def _growth_fit(fish: pd.DataFrame) -> _CurveFit:
    """Fit Gompertz's curve, and take its Linf as the size."""
    fit = fit_growth(fish["age"], fish["length"], "gompertz")
    residuals = np.log(fish["length"] / fit.predict(fish["age"]))
    return _CurveFit(_deviance(residuals), size=float(fit.linf))


def _weight_fit(fish: pd.DataFrame, length: float) -> _CurveFit:
    """Fit weight at length, and take the weight at this `length` as the size."""
    fit = fit_length_weight(fish["length"], fish["weight"])
    residuals = np.log(fish["weight"] / fit.predict(fish["length"]))
    return _CurveFit(_deviance(residuals), size=float(fit.predict(length)))


def _deviance(residuals: pd.Series) -> float:
    """Return n ln(mean squared residual)."""
    return len(residuals) * np.log(np.mean(residuals**2))


def _likelihood_ratio_test(fits: list[_CurveFit], parameters: int) -> dict[str, float]:
    """Test the fit to both sexes against those to females and to males, which follow it in `fits`.

    `parameters` is the number in one fit, with its SD. A second fit adds that many degrees of freedom.
    """
    pooled, females, males = fits
    statistic = pooled.deviance - (females.deviance + males.deviance)
    return {
        "likelihood_ratio": statistic,
        "df": parameters,
        "p_value": chdtrc(parameters, statistic),  # the upper tail of the chi-squared distribution
        "ratio": females.size / males.size,
    }


def fit_pacific_hake(fish_file: str) -> Outputs:
    """Return the fits to a real sample of fish, and the comparison of its sexes."""
    sample = replace(read_fish(fish_file), name="pacific")
    tables = sample_tables(sample, by_sex=True)
    tables["pacific_fits"]["longest"] = sample.fish["length"].max()
    tables["pacific_sexes"] = compare_sexes(sample.fish)
    return tables
