"""Beyond a production fit's estimates: its stability, environmental effects and projections."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from fishref.analyses.findings import Check, Findings, fit_check, residual_check
from fishref.core.seeds import stream
from fishref.core.tidy import concatenated_by_name, labelled
from fishref.core.wording import listed
from fishref.errors import InputError
from fishref.methods.production.environment import (
    FORMS,
    EnvironmentalFit,
    choose_covariates,
    fit_effects,
    fit_window,
)
from fishref.methods.production.fitting import ProductionFit
from fishref.methods.production.metrics import fitted_production, production_metrics
from fishref.methods.production.projection import project_production
from fishref.methods.production.retrospective import most_peels, production_retrospective, retrospective_rho
from fishref.output.formatting import number
from fishref.output.labels import label

PEELS = 5
LARGEST_RHO = 0.2  # a rule of thumb


@dataclass(frozen=True)
class Outlook:
    """What to ask of a fit. The fields are the options of `fishref production`.

    `catch` and `f` hold a sequence of yearly values for each scenario, and `fmsy` multiples of Fmsy.
    """

    peels: int | None = None
    windows: Sequence[tuple[int, int]] = ()
    covariates: pd.DataFrame | None = None
    max_lag: int = 3
    lags: Mapping[str, int] = field(default_factory=dict)
    select: str = "correlation"
    together: bool = False
    catch: Sequence[Sequence[float]] = ()
    f: Sequence[Sequence[float]] = ()
    fmsy: Sequence[float] = ()
    anomalies: Sequence[float] = (-1, 0, 1)
    horizon: int = 10
    limit: float | None = None


def analyse_outlook(
    fit: ProductionFit, catch: pd.Series, outlook: Outlook, level: float, seed: int
) -> Findings:
    """Tables `metrics`, `retrospective`, `mohns_rho`, `projections` and `risk`, each by `form`.

    Covariates add their two forms to the base one, and the tables `lags`, `effects` and `environment`.
    `catch` is every known catch from the fit's first year on, by year.
    """
    findings, first_year = Findings({}), catch.index[0]
    forms: dict[str, EnvironmentalFit | None] = {"base": None}
    metrics = [{"form": "base", "years": fit.biomass.size - 1, **production_metrics(fit)}]
    if outlook.covariates is not None:
        selection = outlook.max_lag, outlook.lags, outlook.select, outlook.together
        chosen = choose_covariates(fit, first_year, outlook.covariates, *selection)
        base = fit_window(fit, first_year, chosen.years)
        environmental = [fit_effects(base, chosen, form) for form in FORMS]
        forms |= {each.form: each for each in environmental}
        findings = _environment(environmental, outlook.covariates.attrs.get("warnings", ()))
        if chosen.years.size < metrics[0]["years"]:
            metrics.append(
                {"form": "base, same years", "years": chosen.years.size, **production_metrics(base)}
            )
        metrics += [
            {"form": each.form, "years": chosen.years.size, **each.metrics()} for each in environmental
        ]
    parts = []
    for form, each in forms.items():
        tables = _retrospective(each or fit, first_year, outlook)
        tables |= _projections(fit, catch, each, outlook, level, seed)
        parts.append({name: labelled(table, form=form) for name, table in tables.items()})
    note = f"The limit of the projections is a biomass of {number(parts[0]['projections']['limit'][0])}"
    note += ", the lowest seen." if outlook.limit is None else "."
    start = f"Scenarios begin in {catch.index[-1] + 1}, after the last known catch."
    checks = _rho_checks(fit.model, parts[0]["mohns_rho"], parts[0]["retrospective"])
    risk = parts[0]["risk"]
    if outside_band := list(risk.loc[~risk["biomass"].between(risk["lower"], risk["upper"]), "scenario"]):
        text = (
            f"the fitted curve ends outside the band under {listed(outside_band)}; the data do not support it"
        )
        checks += (Check(f"{label(fit.model)} projections", False, text),)
    return (
        Findings({"metrics": pd.DataFrame(metrics), **concatenated_by_name(parts)}, checks, (note, start))
        | findings
    )


def _retrospective(
    fit: ProductionFit | EnvironmentalFit, first_year: int, outlook: Outlook
) -> dict[str, pd.DataFrame]:
    peels = min(PEELS, most_peels(fit)) if outlook.peels is None else outlook.peels
    refits = production_retrospective(fit, first_year, peels, outlook.windows)
    return {
        "retrospective": refits,
        "mohns_rho": retrospective_rho(refits).to_frame().T.reset_index(drop=True),
    }


def _rho_checks(model: str, rho: pd.DataFrame, refits: pd.DataFrame) -> tuple[Check, ...]:
    if not (peeled := refits[refits["peel"] > 0]).size:
        return ()
    topic, points = f"{label(model)} retrospective", rho[["msy", "bmsy", "fmsy"]].iloc[0]
    if points.isna().any():
        lacking = refits.loc[refits["peel"].notna(), "msy"].isna().sum()
        return (Check(topic, False, f"no Mohn's rho: {lacking} of {len(peeled) + 1} fits have no MSY"),)
    text = listed(f"{value:+z.2f} for {label(str(name))}" for name, value in points.items())
    return (Check(topic, bool(points.abs().max() <= LARGEST_RHO), f"Mohn's rho is {text}"),)


def _environment(fits: Sequence[EnvironmentalFit], reading: Sequence[str]) -> Findings:
    chosen, parts = fits[0].covariates, []
    checks = [Check("Reading the covariates", False, text) for text in reading]
    mean, surplus, base = fitted_production(fits[0].base)
    for fit in fits:
        effects = chosen.values.columns.to_frame(index=False).assign(
            c=fit.c, se=np.sqrt(np.diag(fit.covariance)), **fit.to_frame().iloc[0].drop("rss").to_dict()
        )
        yearly = pd.DataFrame(
            {"year": chosen.years, "biomass": mean, "production": surplus, "base": base, "fitted": fit.fitted}
        )
        parts.append(
            {"effects": labelled(effects, form=fit.form), "environment": labelled(yearly, form=fit.form)}
        )
        name, p = f"{label(fit.model)} {fit.form}", fit.metrics()["p_adjusted"]
        verdict = "an effect" if p < 0.05 else "no clear effect"
        checks += [
            fit_check(name, fit.warnings),
            residual_check(name, surplus - fit.fitted),
            Check(f"{name} effect", p < 0.05, f"{verdict}: p = {number(p, 2)}, for {chosen.tries} tried"),
        ]
    used = listed(f"{name} at lag {lag}" for name, lag in list(chosen.values.columns))
    note = f"Environmental fits use {used}, over {chosen.years[0]}-{chosen.years[-1]}."
    return Findings({"lags": chosen.candidates, **concatenated_by_name(parts)}, tuple(checks), (note,))


def _scenarios(
    fit: ProductionFit, catch: pd.Series, outlook: Outlook
) -> dict[str, dict[str, Sequence[float] | float]]:
    """The scenarios outlook for, or else no fishing, the last catch and twice that, the last F and Fmsy."""
    fmsy = float(fit.fmsy)
    if not (outlook.catch or outlook.f or outlook.fmsy):
        mean = fitted_production(fit)[0]
        last = float(catch.iloc[-1])
        rates = {"Last F": catch.iloc[mean.size - 1] / mean[-1]} | (
            {"Fmsy": fmsy} if np.isfinite(fmsy) else {}
        )
        return {"catch": {"No fishing": 0.0, "Last catch": last, "Double catch": 2 * last}, "f": {**rates}}
    if outlook.fmsy and np.isnan(fmsy):
        raise InputError(f"the {fit.model} fit has no Fmsy to multiply; give a catch or an F instead")

    def named(kind: str, scenarios: Sequence[Sequence[float]]) -> dict[str, Sequence[float] | float]:
        return {f"{kind} {'/'.join(f'{value:.10g}' for value in each)}": each for each in scenarios}

    multiples = {f"{multiple:g} Fmsy": multiple * fmsy for multiple in outlook.fmsy}
    return {"catch": named("Catch", outlook.catch), "f": named("F", outlook.f) | multiples}


def _projections(
    fit: ProductionFit,
    catch: pd.Series,
    environmental: EnvironmentalFit | None,
    outlook: Outlook,
    level: float,
    seed: int,
) -> dict[str, pd.DataFrame]:
    scenarios = _scenarios(fit, catch, outlook)
    names = {sd: f"Mean {sd:+g} SD" if sd else "Mean" for sd in outlook.anomalies}
    table = project_production(
        fit,
        catch.index[0],
        known_catch=catch.iloc[fit.biomass.size - 1 :],
        catch=scenarios["catch"],
        f=scenarios["f"],
        horizon=outlook.horizon,
        limit=outlook.limit,
        environment=environmental,
        anomalies={name: sd for sd, name in names.items()} if environmental else None,
        level=level,
        seed=stream(seed, fit.model, "projection"),
    )
    groups = table[~table["catch_known"]].groupby(["scenario", "environment"], sort=False)
    last = groups[["year", "biomass", "lower", "median", "upper", "p_below", "p_ever_below"]].last()
    return {"projections": table, "risk": last.assign(mean_catch=groups["catch"].mean()).reset_index()}
