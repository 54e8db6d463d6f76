"""Growth and the length-weight relation of one sample of fish."""

from collections.abc import Iterator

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
    """Both growth curves and the length-weight fit, for all fish and perhaps for each sex.

    `linf` adds fits with that asymptote. A fit that is refused becomes a failed check.
    """
    fish, groups = sample.fish, {"all": sample.fish}
    units = ", ".join(f"{name} in {unit}" for name, unit in sample.units.items() if unit)
    notes = [f"{len(fish):,} fish" + (f"; {units}." if units else ".")]
    asymptotes = {"free": None} | ({} if linf is None else {"fixed": require_positive("linf", linf)})
    if linf is not None and "age" not in fish:
        raise InputError("--linf needs ages; name their column with --column age=HEADING")
    if by_sex:
        if "sex" not in fish or fish["sex"].isna().all():
            raise InputError("--by-sex needs a column of F and M; name it with --column sex=HEADING")
        groups |= {sex: fish[fish["sex"] == sex] for sex in ("female", "male")}
        notes.append(f"{fish['sex'].isna().sum():,} unsexed fish count only under 'all'.")
    parts: list[Findings] = []
    for sex, group in groups.items():
        parts += _growth(sex, group, asymptotes) if "age" in fish else []
        parts += [_length_weight(sex, group)] if "weight" in fish else []
    checks = tuple(check for part in parts for check in part.checks)
    if not (tables := concatenated_by_name(part.tables for part in parts)):
        raise InputError("; ".join(dict.fromkeys(check.text for check in checks)))
    if "fits" in tables:
        fits = tables["fits"]
        fits["delta_aic"] = fits["aic"] - fits.groupby("sex")["aic"].transform("min")
        notes.append("Von Bertalanffy's r is the rate that is often written K.")
    if len(sample.unusable):
        tables["unusable"] = sample.unusable
        text = f"{sample.unusable['rows'].sum():,} values are unusable; fits that need them skip those fish"
        checks = (Check("Rows", False, text), *checks)
    return Findings(tables, checks, tuple(notes))


def _growth(sex: str, fish: pd.DataFrame, asymptotes: dict[str, float | None]) -> Iterator[Findings]:
    aged = fish.dropna(subset=["age", "length"])
    for model, names in PARAMETERS.items():
        for asymptote, linf in asymptotes.items():
            topic = f"{label(model)}, {sex}" + (", fixed Linf" if linf else "")
            try:
                fit = fit_growth(aged["age"], aged["length"], model, linf)
            except InputError as lack:
                yield Findings({}, (Check(topic, False, f"not fitted: {lack}"),))
                continue
            ages = np.linspace(aged["age"].min(), aged["age"].max(), CURVE_POINTS)
            estimates = [(name, getattr(fit, name), getattr(fit, f"{name}_se")) for name in names]
            tables = {
                "parameters": pd.DataFrame(estimates, columns=["quantity", "estimate", "se"]),
                "fits": fit.to_frame()[["n", "sigma", "aic"]].assign(identified=fit.identified),
                "growth_curves": pd.DataFrame({"age": ages, "length": fit.predict(ages)}),
            }
            yield _fitted(topic, tables, fit.warnings, sex=sex, model=model, asymptote=asymptote)


def _length_weight(sex: str, fish: pd.DataFrame) -> Findings:
    weighed, topic = fish.dropna(subset=["length", "weight"]), f"Length-weight, {sex}"
    try:
        fit = fit_length_weight(weighed["length"], weighed["weight"])
    except InputError as lack:
        return Findings({}, (Check(topic, False, f"not fitted: {lack}"),))
    lengths = np.linspace(weighed["length"].min(), weighed["length"].max(), CURVE_POINTS)
    tables = {
        "length_weight": fit.to_frame().assign(allometry=fit.allometry),
        "weight_curves": pd.DataFrame({"length": lengths, "weight": fit.predict(lengths)}),
    }
    return _fitted(topic, tables, fit.warnings, sex=sex)


def _fitted(
    topic: str, tables: dict[str, pd.DataFrame], warnings: tuple[str, ...], **labels: str
) -> Findings:
    check = Check(topic, not warnings, "; ".join(warnings) or "no warnings")
    return Findings({name: labelled(table, **labels) for name, table in tables.items()}, (check,))
