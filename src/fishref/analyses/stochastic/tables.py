"""A stock's stochastic reference points over several curves, without and with the Btrigger rule."""

from collections.abc import Sequence
from typing import Any

from fishref.analyses.findings import Check, Findings
from fishref.core.tidy import concatenated, labelled
from fishref.core.wording import listed
from fishref.errors import require_size
from fishref.methods.conventions import F_CV, F_PHI, USUAL_CURVES
from fishref.methods.equilibrium.f_points import require_simulation
from fishref.methods.equilibrium.ices import ices_reference_points
from fishref.methods.equilibrium.stochastic import StochasticReferencePoints, stochastic_reference_points
from fishref.output.formatting import number
from fishref.output.labels import label
from fishref.stock import Stock


def analyse_stochastic(
    stock: Stock,
    models: Sequence[str] = USUAL_CURVES,
    seed: int = 1,
    *,
    blim: float | None = None,
    btrigger: float | None = None,
    f_cv: float = F_CV,
    f_phi: float = F_PHI,
    **more: Any,
) -> Findings:
    """Return the tables `stochastic` and `stochastic_curves` by `rule`, `limits` and `model_shares`.

    The limits are those of ICES's procedure on these `models`. `btrigger` is Bpa unless it is given, and 0
    leaves the rule out. `more` goes to `stochastic_reference_points`.
    """
    require_simulation(stock, more.get("biology_years"))
    if btrigger is not None:
        require_size("btrigger", btrigger)
    settings = {"models": models, "f_cv": f_cv, "f_phi": f_phi, "seed": seed, **more}
    limits = ices_reference_points(stock, blim, btrigger=btrigger or None, **settings)
    trigger = limits.bpa if btrigger is None else btrigger
    constant_f = limits.runs["no_rule"]
    runs = {"constant_f": constant_f}
    if trigger:
        runs["btrigger_rule"] = stochastic_reference_points(
            stock, blim=limits.blim, btrigger=trigger, **settings
        )

    triggers = {"constant_f": 0.0, "btrigger_rule": float(trigger)}
    points = [
        labelled(run.to_frame().assign(btrigger=triggers[rule]), rule=rule) for rule, run in runs.items()
    ]
    shares = constant_f.model_shares.reindex(sorted(set(models)), fill_value=0.0)
    tables = {
        "stochastic": concatenated(points),
        "stochastic_curves": concatenated(labelled(run.curves, rule=rule) for rule, run in runs.items()),
        "limits": limits.to_frame()[["blim", "bpa", "flim", "fpa"]],
        "model_shares": shares.reset_index(),
    }
    checks = [Check("Limit points", not limits.warnings, "; ".join(limits.warnings) or "all exist")]
    checks += [_run_check(rule, run) for rule, run in runs.items()]
    first_year, last_year = constant_f.years
    notes = [
        f"Stochastic points follow the {constant_f.statistic} landings of {len(constant_f.draws):,} "
        f"replicates, averaged over the median {listed(map(label, shares.index))} curves. The points of "
        "`fishref advice` rest on a segmented curve that breaks at Blim, unless it is given other curves.",
        f"Biology and selectivity are drawn from {first_year}-{last_year}.",
        f"Advice error has an innovation SD of {f_cv:g} and an autocorrelation of {f_phi:g}.",
        f"Blim is {number(limits.blim)}, {limits.steps['how']['blim']}.",
    ]
    if trigger:
        notes.append(f"Btrigger is {number(trigger)}, {'as given' if btrigger else 'equal to Bpa'}.")
    return Findings(tables, tuple(checks), tuple(notes))


def _run_check(rule: str, run: StochasticReferencePoints) -> Check:
    """Check that a run has every point, and that its Fmsy is precautionary."""
    faults = list(run.warnings)
    if run.fmsy > run.fp05:
        faults.append("Fmsy is above Fp05, so fishing at it is not precautionary")
    return Check(label(rule), not faults, "; ".join(faults) or "Fmsy is within Fp05")


REQUIREMENTS = {"stochastic reference points": require_simulation}
