"""García's growth tables, recovered from fish simulated with them, and an example of the renewal model."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from fishref.analyses.growth.tables import analyse_growth
from fishref.compendium.jobs import Outputs
from fishref.core.arrays import Floats
from fishref.core.seeds import stream
from fishref.core.tidy import concatenated_by_name, labelled, where
from fishref.methods.biology.growth import PARAMETERS, fit_growth, length_at_age
from fishref.methods.biology.length_weight import fit_length_weight, weight_at_length
from fishref.methods.biology.renewal import euler_lotka_rate, solve_renewal
from fishref.readers.fish import FishSample, read_fish

EXPONENT = 3.18  # the paper's only length-weight figure
# What the paper leaves open. Weights are in g and lengths in mm.
OLDEST, DECLINE, CONDITION, WEIGHT_SD = 10, 0.3, 2.2e-6, 0.1
# The renewal example, in years.
MAX_AGE, HORIZON, MORTALITY, CROWDING = 15, 60, 0.3, 2e-4
STEPS, PROFILE_TIMES = (0.5, 0.25, 0.125, 0.0625), (0, 3, 8, HORIZON)


def implied_sizes(published: pd.DataFrame) -> pd.Series:
    """The number of fish behind each published fit, from AIC = n (ln(2 pi sigma^2) + 1) + 2 k."""
    parameters = np.where(published["asymptote"] == "fixed", 3, 4)
    per_fish = np.log(2 * np.pi * published["sigma"] ** 2) + 1
    return ((published["aic"] - 2 * parameters) / per_fish).round().astype(int)


def simulate_fish(truth: pd.Series, seed: int) -> pd.DataFrame:
    """`truth.n` fish about one published curve, fewer at each age."""
    random = stream(seed, "growth", truth["sex"], truth["model"], truth["asymptote"])
    shares = np.exp(-DECLINE * np.arange(OLDEST + 1))
    age = random.choice(OLDEST + 1, truth["n"], p=shares / shares.sum())
    length = length_at_age(truth["model"], age, *truth[["linf", "r", "t0", "k"]])
    length *= random.lognormal(0, truth["sigma"], age.size)
    weight = weight_at_length(length, CONDITION, EXPONENT) * random.lognormal(0, WEIGHT_SD, age.size)
    return pd.DataFrame({"sex": truth["sex"], "age": age, "length": length, "weight": weight})


def growth_study(published: pd.DataFrame, seed: int) -> dict[str, pd.DataFrame]:
    """Each row's `recovery`, and every fit to the `pooled` and `sexed` samples of the lowest-AIC rows."""
    published = published.assign(n=implied_sizes(published))
    samples = {row: simulate_fish(truth, seed) for row, truth in published.iterrows()}
    best = published.groupby("sex")["aic"].idxmin()
    pooled = FishSample("pooled", samples[best["all"]])
    sexed = FishSample("sexed", pd.concat([samples[best["female"]], samples[best["male"]]]))
    fixed = published.loc[published["asymptote"] == "fixed", "linf"].iloc[0]
    design = {"oldest": OLDEST, "decline": DECLINE, "a": CONDITION, "b": EXPONENT, "weight_sd": WEIGHT_SD}
    return {
        "published": published,
        "design": pd.DataFrame([design]),
        "recovery": pd.concat(_recovery(truth, samples[row]) for row, truth in published.iterrows()),
        **sample_tables(pooled, linf=float(fixed)),
        **sample_tables(sexed, by_sex=True),
    }


def sample_tables(
    sample: FishSample, linf: float | None = None, by_sex: bool = False
) -> dict[str, pd.DataFrame]:
    """A sample's fish, fits and checks, each under a name that starts with the sample's."""
    findings = analyse_growth(sample, linf, by_sex)
    tables = findings.tables | {"fish": sample.fish, "checks": pd.DataFrame(findings.checks)}
    return {f"{sample.name}_{name}": table for name, table in tables.items()}


def _recovery(truth: pd.Series, fish: pd.DataFrame) -> pd.DataFrame:
    fixed = truth["asymptote"] == "fixed"
    fit = fit_growth(fish["age"], fish["length"], truth["model"], truth["linf"] if fixed else None)
    errors = {
        name: getattr(fit, f"{name}_se") for name in PARAMETERS[truth["model"]] if name != "linf" or not fixed
    }
    errors["sigma"] = fit.sigma / np.sqrt(2 * fit.n)
    rows = [(name, truth[name], getattr(fit, name), se) for name, se in errors.items()]
    table = pd.DataFrame(rows, columns=["quantity", "published", "estimate", "se"])
    table["z"] = (table["estimate"] - table["published"]) / table["se"]
    table["warnings"] = "; ".join(fit.warnings)
    return labelled(table, **truth[["sex", "model", "asymptote"]].to_dict())


def _fertility(age: Floats, total: float = 0) -> Floats:
    """Two offspring a year once mature, which half are at age 4."""
    return 2 / (1 + np.exp(-2 * (age - 4)))


def _mortality(age: Floats, total: float = 0) -> float:
    return MORTALITY + CROWDING * total


def _start(age: Floats) -> Floats:
    return 100 * np.exp(-2 * (age - 2) ** 2)


def renewal_study() -> dict[str, pd.DataFrame]:
    """One year class left to breed, without and with crowding, set beside the long-run theory.

    Crowding adds one mortality at every age, so the total settles where that equals the Euler-Lotka rate.
    """
    rate = euler_lotka_rate(_mortality, _fertility, MAX_AGE)
    solve = partial(solve_renewal, _start, _mortality, _fertility, MAX_AGE, HORIZON)
    parts = []
    for model, crowded in {"Sharpe-Lotka-McKendrick": False, "Gurtin-MacCamy": True}.items():
        runs = [solve(step, crowded) for step in STEPS]
        run, last = runs[-1], np.array([each.total[-1] for each in runs])
        theory = rate / CROWDING if crowded else run.total[-1] * np.exp(rate * (run.time - HORIZON))
        changes = np.abs(np.diff(last))
        orders = np.r_[np.nan, np.nan, np.log2(changes[:-1] / changes[1:])]
        shares = pd.DataFrame(run.density / run.total[:, None], run.time, run.age).loc[list(PROFILE_TIMES)]
        late_rate = np.log(run.total[-1] / run.total[-2]) / STEPS[-1]
        limits = (last[-1], rate / CROWDING) if crowded else (late_rate, rate)
        tables = {
            "totals": run.to_frame().assign(theory=theory),
            "profiles": shares.rename_axis("time")
            .melt(var_name="age", value_name="share", ignore_index=False)
            .reset_index(),
            "convergence": pd.DataFrame({"step": STEPS, "total": last, "order": orders}),
            "limits": pd.DataFrame([limits], columns=["solved", "theory"]),
        }
        parts.append({name: labelled(table, model=model) for name, table in tables.items()})
    design = {"max_age": MAX_AGE, "mortality": MORTALITY, "crowding": CROWDING, "horizon": HORIZON}
    return {
        f"renewal_{name}": table
        for name, table in (concatenated_by_name(parts) | {"design": pd.DataFrame([design])}).items()
    }


def simulate_biology(published: pd.DataFrame, seed: int) -> Outputs:
    """Return the tables of the growth study and of the renewal example."""
    return growth_study(published, seed) | renewal_study()


def compare_sexes(fish: pd.DataFrame) -> pd.DataFrame:
    """Return likelihood-ratio tests of one curve for all sexed fish against one for each sex.

    `ratio` is females over males: in Gompertz's Linf, or in weight at the median length.
    """
    sexed = fish.dropna(subset=["sex", "age", "length", "weight"])

    def growth(sample: pd.DataFrame) -> tuple[pd.Series, float]:
        fit = fit_growth(sample["age"], sample["length"], "gompertz")
        return np.log(sample["length"] / fit.predict(sample["age"])), float(fit.linf)

    def weight(sample: pd.DataFrame) -> tuple[pd.Series, float]:
        fit = fit_length_weight(sample["length"], sample["weight"])
        return np.log(sample["weight"] / fit.predict(sample["length"])), float(
            fit.predict(sexed["length"].median())
        )

    samples, rows = [sexed, where(sexed, sex="female"), where(sexed, sex="male")], []
    for curve, parameters in ((growth, 4), (weight, 3)):
        residuals, (_, females, males) = zip(*map(curve, samples), strict=True)
        pooled, *apart = (len(each) * np.log(np.mean(each**2)) for each in residuals)
        statistic = pooled - sum(apart)
        rows.append(
            (
                curve.__name__,
                len(sexed),
                statistic,
                parameters,
                chdtrc(parameters, statistic),
                females / males,
            )
        )
    return pd.DataFrame(rows, columns=["curve", "n", "likelihood_ratio", "df", "p_value", "ratio"])


def fit_pacific_hake(fish_file: str) -> Outputs:
    """Return the fits to a real sample of fish, and the comparison of its sexes."""
    sample = replace(read_fish(fish_file), name="pacific")
    tables = sample_tables(sample, by_sex=True)
    tables["pacific_fits"]["longest"] = sample.fish["length"].max()
    return tables | {"pacific_sexes": compare_sexes(sample.fish)}
