"""An extended survivors analysis (XSA), with its diagnostics."""

import pandas as pd

from fishref.analyses.findings import Check, Findings
from fishref.core.wording import listed
from fishref.errors import require_count
from fishref.methods.assessment.inputs import catch_at_age
from fishref.methods.assessment.xsa_fit import XsaFit, xsa_retrospective
from fishref.output.formatting import number
from fishref.output.labels import label

REQUIREMENTS = {"XSA, given indices": catch_at_age}

PEELS = 5
FEWEST_YEARS_LEFT = 3  # a short series gets fewer peels by default, so that this many years remain
RHO_RANGE = (-0.15, 0.2)  # of Mohn's rho: the usual rule of thumb for long-lived stocks


def analyse_xsa(fit: XsaFit, peels: int | None = None) -> Findings:
    """Return an XSA's tables and checks, with a retrospective that removes up to `peels` years.

    The tables are `series`, `at_age`, `survivors`, `catchability`, `residuals` and `run`. Unless `peels` is
    zero, `retrospective` and `mohns_rho` follow.
    """
    findings = _fit_findings(fit)
    if peels is None:
        peels = min(PEELS, fit.stock.years.size - FEWEST_YEARS_LEFT)
    require_count("peels", peels, least=0)
    if peels == 0:
        return findings
    return findings | _retrospective_findings(fit, peels)


def _fit_findings(fit: XsaFit) -> Findings:
    """Return the tables, checks and notes of the fit to all years."""
    run = {"sweeps": fit.sweeps, "criterion": fit.criterion, "converged": fit.converged, **vars(fit.control)}
    tables = {
        "series": fit.stock.summary().reset_index(),
        "at_age": fit.to_frame(),
        "survivors": fit.survivors,
        "catchability": fit.catchability,
        "residuals": fit.residuals,
        "run": pd.DataFrame([run]),
    }

    checks = []
    if fit.converged:
        checks.append(Check("Convergence", True, f"converged in {fit.sweeps} sweeps"))
    for text in fit.warnings:
        checks.append(Check("Fit", False, text))

    fleets = fit.residuals["fleet"].unique()
    first_age, last_age = fit.stock.fbar_range
    notes = (f"Tuned to {listed(fleets)}.", f"Fbar is over ages {first_age}-{last_age}.")
    return Findings(tables, tuple(checks), notes)


def _retrospective_findings(fit: XsaFit, peels: int) -> Findings:
    """Repeat the fit without its last years, and check that each Mohn's rho lies in the usual range."""
    retrospective = xsa_retrospective(fit, peels)
    lowest, highest = RHO_RANGE
    faults = []
    for quantity, rho in retrospective.rho.items():
        if not lowest <= rho <= highest:
            faults.append(f"Mohn's rho of {label(str(quantity))} is {number(rho)}")
    faults.extend(retrospective.warnings)

    if faults:
        check = Check("Retrospective", False, "; ".join(faults))
    else:
        check = Check("Retrospective", True, f"Mohn's rho lies between {lowest} and {highest}")
    tables = {"retrospective": retrospective.series, "mohns_rho": retrospective.rho.reset_index()}
    return Findings(tables, (check,))
