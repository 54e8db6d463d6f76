"""Growth and the length-weight relation of one sample of fish."""

import numpy as np
import pandas as pd

from fishref.analyses.findings import Check, Findings
from fishref.core.tidy import concatenated_by_name, labelled
from fishref.errors import InputError, require_positive
from fishref.methods.biology.growth import PARAMETERS, fit_growth
from fishref.methods.biology.length_weight import fit_length_weight
from fishref.output.labels import label
from fishref.readers.fish import FishSample

CURVE_POINTS = 60


def analyse_growth(sample: FishSample, linf: float | None = None, by_sex: bool = False) -> Findings:
    """Fit both growth curves and the length-weight relation to all fish, and to each sex if `by_sex`.

    `linf` adds growth fits with the asymptotic length fixed at that value. A fit that the data do not allow
    becomes a failed check, and it is an InputError if they allow none.
    """
    fish = sample.fish
    fixed_linf = _checked_linf(fish, linf)
    notes = [_describe_sample(sample)]
    groups = {"all": fish}
    if by_sex:
        groups.update(_split_by_sex(fish))
        unsexed = fish["sex"].isna().sum()
        notes.append(f"{unsexed:,} unsexed fish count only under 'all'.")

    fit_findings = []
    for sex, group in groups.items():
        fit_findings.extend(_fit_group(sex, group, fixed_linf))
    tables = concatenated_by_name(findings.tables for findings in fit_findings)
    checks = [check for findings in fit_findings for check in findings.checks]
    if not tables:
        distinct_reasons = dict.fromkeys(check.text for check in checks)
        raise InputError("; ".join(distinct_reasons))

    if "fits" in tables:
        fits = tables["fits"]
        best_aic = fits.groupby("sex")["aic"].transform("min")
        fits["delta_aic"] = fits["aic"] - best_aic
        notes.append("Von Bertalanffy's r is the rate that is often written K.")
    if len(sample.unusable) > 0:
        tables["unusable"] = sample.unusable
        text = f"{sample.unusable['rows'].sum():,} values are unusable; fits that need them skip those fish"
        checks.insert(0, Check("Rows", False, text))
    return Findings(tables, tuple(checks), tuple(notes))


def _checked_linf(fish: pd.DataFrame, linf: float | None) -> float | None:
    """Return the Linf to fix, if any, after checking that it is positive and that the fish have ages."""
    if linf is None:
        return None
    linf = require_positive("linf", linf)
    if "age" not in fish:
        raise InputError("--linf needs ages; name their column with --column age=HEADING")
    return linf


def _describe_sample(sample: FishSample) -> str:
    """Return a note of the number of fish, and of the units that are known."""
    count = f"{len(sample.fish):,} fish"
    units = ", ".join(f"{quantity} in {unit}" for quantity, unit in sample.units.items() if unit)
    if units:
        return f"{count}; {units}."
    return f"{count}."


def _split_by_sex(fish: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Return the females and the males."""
    if "sex" not in fish or fish["sex"].isna().all():
        raise InputError("--by-sex needs a column of F and M; name it with --column sex=HEADING")
    return {sex: fish[fish["sex"] == sex] for sex in ("female", "male")}


def _fit_group(sex: str, fish: pd.DataFrame, fixed_linf: float | None) -> list[Findings]:
    """Return the findings of every fit for which one group of fish has the columns."""
    findings = []
    if "age" in fish:
        aged = fish.dropna(subset=["age", "length"])
        for model in PARAMETERS:
            findings.append(_growth_findings(sex, aged, model, linf=None))
            if fixed_linf is not None:
                findings.append(_growth_findings(sex, aged, model, linf=fixed_linf))
    if "weight" in fish:
        weighed = fish.dropna(subset=["length", "weight"])
        findings.append(_length_weight_findings(sex, weighed))
    return findings


def _growth_findings(sex: str, fish: pd.DataFrame, model: str, linf: float | None) -> Findings:
    """Fit one growth model, and return its rows of `parameters`, `fits` and `growth_curves`."""
    topic = f"{label(model)}, {sex}"
    if linf is None:
        asymptote = "free"
    else:
        asymptote = "fixed"
        topic += ", fixed Linf"
    try:
        fit = fit_growth(fish["age"], fish["length"], model, linf)
    except InputError as error:
        return _not_fitted(topic, error)

    estimates = [(name, getattr(fit, name), getattr(fit, f"{name}_se")) for name in PARAMETERS[model]]
    ages = np.linspace(fish["age"].min(), fish["age"].max(), CURVE_POINTS)
    tables = {
        "parameters": pd.DataFrame(estimates, columns=["quantity", "estimate", "se"]),
        "fits": fit.to_frame()[["n", "sigma", "aic"]].assign(identified=fit.identified),
        "growth_curves": pd.DataFrame({"age": ages, "length": fit.predict(ages)}),
    }
    return _fitted(topic, tables, fit.warnings, sex=sex, model=model, asymptote=asymptote)


def _length_weight_findings(sex: str, fish: pd.DataFrame) -> Findings:
    """Fit weight to length, and return the rows of `length_weight` and `weight_curves`."""
    topic = f"Length-weight, {sex}"
    try:
        fit = fit_length_weight(fish["length"], fish["weight"])
    except InputError as error:
        return _not_fitted(topic, error)

    lengths = np.linspace(fish["length"].min(), fish["length"].max(), CURVE_POINTS)
    tables = {
        "length_weight": fit.to_frame().assign(allometry=fit.allometry),
        "weight_curves": pd.DataFrame({"length": lengths, "weight": fit.predict(lengths)}),
    }
    return _fitted(topic, tables, fit.warnings, sex=sex)


def _fitted(
    topic: str, tables: dict[str, pd.DataFrame], warnings: tuple[str, ...], **labels: str
) -> Findings:
    """Return a fit's tables with the `labels` in front, and one check that fails if it has warnings."""
    text = "; ".join(warnings) or "no warnings"
    check = Check(topic, passed=not warnings, text=text)
    labelled_tables = {name: labelled(table, **labels) for name, table in tables.items()}
    return Findings(labelled_tables, (check,))


def _not_fitted(topic: str, error: InputError) -> Findings:
    """Return no tables, and one failed check that says why a fit was not possible."""
    check = Check(topic, False, f"not fitted: {error}")
    return Findings({}, (check,))
