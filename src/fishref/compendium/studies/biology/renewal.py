"""An example of the renewal model: one year class is left to breed. Ages and times are in years."""

import numpy as np
import pandas as pd

from fishref.core.arrays import Floats
from fishref.core.tidy import concatenated_by_name, labelled
from fishref.methods.biology.renewal import RenewalSolution, euler_lotka_rate, solve_renewal

MAX_AGE = 15
HORIZON = 60
MORTALITY = 0.3  # a year, without crowding
CROWDING = 2e-4  # the mortality that each fish adds
STEPS = (0.5, 0.25, 0.125, 0.0625)  # of the solver; each is half of the one before
PROFILE_TIMES = [0, 3, 8, HORIZON]  # at which the age structure is shown
IS_CROWDED = {"Sharpe-Lotka-McKendrick": False, "Gurtin-MacCamy": True}


def _fertility(age: Floats, total: float = 0) -> Floats:
    """Return the offspring a year, which are two for a mature fish. Half the fish are mature at age 4."""
    return 2 / (1 + np.exp(-2 * (age - 4)))


def _mortality(age: Floats, total: float = 0) -> float:
    """Return the mortality a year, which is the same at every age and rises with the `total` number."""
    return MORTALITY + CROWDING * total


def _initial_density(age: Floats) -> Floats:
    """Return the density at time zero, which is one year class of about age 2."""
    return 100 * np.exp(-2 * (age - 2) ** 2)


def renewal_study() -> dict[str, pd.DataFrame]:
    """Return the example's tables, without and with crowding. Their names start with `renewal_`."""
    growth_rate = euler_lotka_rate(_mortality, _fertility, MAX_AGE)
    parts = []
    for model, crowded in IS_CROWDED.items():
        model_tables = _model_tables(crowded, growth_rate)
        parts.append({name: labelled(table, model=model) for name, table in model_tables.items()})

    tables = concatenated_by_name(parts)
    design = {"max_age": MAX_AGE, "mortality": MORTALITY, "crowding": CROWDING, "horizon": HORIZON}
    tables["design"] = pd.DataFrame([design])
    return {f"renewal_{name}": table for name, table in tables.items()}


def _model_tables(crowded: bool, growth_rate: float) -> dict[str, pd.DataFrame]:
    """Solve one model, and return its tables with the long-run theory beside the solution.

    Without crowding, the total comes to grow at the Euler-Lotka `growth_rate`, and `limits` compares rates.
    Crowding adds the same mortality at every age, so the total settles where that mortality equals the
    rate, and `limits` compares totals.
    """
    solutions = [
        solve_renewal(_initial_density, _mortality, _fertility, MAX_AGE, HORIZON, step, crowded)
        for step in STEPS
    ]
    finest = solutions[-1]
    if crowded:
        theoretical_total = growth_rate / CROWDING
        limits = {"solved": finest.total[-1], "theory": theoretical_total}
    else:
        theoretical_total = finest.total[-1] * np.exp(growth_rate * (finest.time - HORIZON))
        final_rate = np.log(finest.total[-1] / finest.total[-2]) / STEPS[-1]
        limits = {"solved": final_rate, "theory": growth_rate}
    return {
        "totals": finest.to_frame().assign(theory=theoretical_total),
        "profiles": _age_profiles(finest),
        "convergence": _convergence(solutions),
        "limits": pd.DataFrame([limits]),
    }


def _age_profiles(solution: RenewalSolution) -> pd.DataFrame:
    """Return the density over the total number, as `share`, by age at each of PROFILE_TIMES."""
    shares = solution.density / solution.total[:, None]
    by_time = pd.DataFrame(shares, index=solution.time, columns=solution.age)
    profiles = by_time.loc[PROFILE_TIMES].rename_axis("time")
    return profiles.melt(var_name="age", value_name="share", ignore_index=False).reset_index()


def _convergence(solutions: list[RenewalSolution]) -> pd.DataFrame:
    """Return the final `total` with each of STEPS, and the `order` of convergence.

    The order is log2 of one change in the total over the next. It takes three steps, so the first two
    have none.
    """
    final_totals = np.array([solution.total[-1] for solution in solutions])
    changes = np.abs(np.diff(final_totals))
    orders = np.log2(changes[:-1] / changes[1:])
    return pd.DataFrame({"step": STEPS, "total": final_totals, "order": [np.nan, np.nan, *orders]})
