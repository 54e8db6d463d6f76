"""An XSA with its diagnostics, and a stock's place in the precautionary framework."""

import pandas as pd

from fishref.analyses.findings import Check, Findings
from fishref.core.wording import listed, only_if
from fishref.errors import require_count
from fishref.methods.assessment.inputs import catch_at_age
from fishref.methods.assessment.xsa_fit import XsaFit, xsa_retrospective
from fishref.output.formatting import number
from fishref.output.labels import label

PEELS = 5
RHO_RANGE = (-0.15, 0.2)  # the usual rule of thumb for long-lived stocks


def analyse_xsa(fit: XsaFit, peels: int | None = None) -> Findings:
    """Tables `series`, `at_age`, `survivors`, `catchability`, `residuals`, `run`, and the retrospective's."""
    stock = fit.stock
    run = {"sweeps": fit.sweeps, "criterion": fit.criterion, "converged": fit.converged, **vars(fit.control)}
    tables = {
        "series": stock.summary().reset_index(),
        "at_age": fit.to_frame(),
        "survivors": fit.survivors,
        "catchability": fit.catchability,
        "residuals": fit.residuals,
        "run": pd.DataFrame([run]),
    }
    checks = only_if(fit.converged, Check("Convergence", True, f"converged in {fit.sweeps} sweeps"))
    checks += [Check("Fit", False, text) for text in fit.warnings]
    notes = (
        f"Tuned to {listed(fit.residuals['fleet'].unique())}.",
        "Fbar is over ages {}-{}.".format(*stock.fbar_range),
    )
    findings = Findings(tables, tuple(checks), notes)
    peels = min(PEELS, stock.years.size - 3) if peels is None else peels
    require_count("peels", peels, 0)
    return findings | _retrospective(fit, peels) if peels else findings


def _retrospective(fit: XsaFit, peels: int) -> Findings:
    found = xsa_retrospective(fit, peels)
    large = found.rho[~found.rho.between(*RHO_RANGE)]
    faults = [f"Mohn's rho of {label(str(name))} is {number(rho)}" for name, rho in large.items()]
    text = "; ".join([*faults, *found.warnings])
    check = Check("Retrospective", not text, text or "Mohn's rho lies between {} and {}".format(*RHO_RANGE))
    return Findings({"retrospective": found.series, "mohns_rho": found.rho.reset_index()}, (check,))


REQUIREMENTS = {"XSA, given indices": catch_at_age}
