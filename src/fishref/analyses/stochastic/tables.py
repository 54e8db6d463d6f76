"""A stock's stochastic reference points, without and with the Btrigger rule."""

from collections.abc import Sequence
from typing import Any

from fishref.analyses.findings import Check, Findings
from fishref.core.tidy import concatenated_by_name, labelled
from fishref.core.wording import listed, only_if
from fishref.methods.equilibrium.ices import F_CV, F_PHI, require_simulation
from fishref.methods.equilibrium.limits import limit_points
from fishref.methods.equilibrium.stochastic import MODELS, stochastic_reference_points
from fishref.output.formatting import number
from fishref.output.labels import label
from fishref.stock import Stock


def analyse_stochastic(
    stock: Stock,
    models: Sequence[str] = MODELS,
    seed: int = 1,
    *,
    blim: float | None = None,
    btrigger: float | None = None,
    f_cv: float = F_CV,
    f_phi: float = F_PHI,
    **more: Any,
) -> Findings:
    """Tables `stochastic` and `stochastic_curves` by `rule`, `limits` and `model_shares`.

    `btrigger` is Bpa unless given, and 0 leaves the rule out. `more` goes to `stochastic_reference_points`.
    """
    limits = limit_points(stock, blim, more.get("years"))
    trigger = limits.bpa if btrigger is None else btrigger
    checks = [Check("Limit points", not limits.warnings, "; ".join(limits.warnings) or "all exist")]
    parts = []
    for rule, size in {"constant_f": 0, **({"btrigger_rule": trigger} if trigger else {})}.items():
        points = stochastic_reference_points(
            stock, models, blim=limits.blim, btrigger=size, f_cv=f_cv, f_phi=f_phi, seed=seed, **more
        )
        row = points.to_frame().assign(btrigger=float(size))
        curves = labelled(points.curves, rule=rule)
        parts.append({"stochastic": labelled(row, rule=rule), "stochastic_curves": curves})
        faults = list(points.warnings)
        if points.fmsy > points.fp05:
            faults.append("Fmsy is above Fp05, so fishing at it is not precautionary")
        checks.append(Check(label(rule), not faults, "; ".join(faults) or "Fmsy is within Fp05"))
    shares = points.model_shares.reindex(sorted(set(models)), fill_value=0.0)
    tables = {
        **concatenated_by_name(parts),
        "limits": limits.to_frame(),
        "model_shares": shares.reset_index(),
    }
    notes = [
        f"Stochastic points follow the {points.statistic} landings of {len(points.draws):,} replicates, "
        f"averaged over the median {listed(map(label, shares.index))} curves.",
        "Biology and selectivity are drawn from {}-{}.".format(*points.years),
        f"Advice error has an innovation SD of {f_cv:g} and an autocorrelation of {f_phi:g}.",
        f"Blim is {number(limits.blim)}, {limits.basis}.",
        *only_if(trigger, f"Btrigger is {number(trigger)}, {'as given' if btrigger else 'equal to Bpa'}."),
    ]
    return Findings(tables, tuple(checks), tuple(notes))


REQUIREMENTS = {"stochastic reference points": require_simulation}
