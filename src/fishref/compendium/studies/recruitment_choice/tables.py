"""Couce's open questions: bias, the wrong curve, series length alone, autocorrelation, and intervals."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import product

import numpy as np
import pandas as pd

from fishref.compendium.jobs import Outputs, if_data_allow
from fishref.compendium.studies.recruitment.windows import both_windows
from fishref.compendium.studies.recruitment_choice.noise import four_curves, long_term_biomass
from fishref.core.arrays import Floats
from fishref.core.chunks import normal_rows, split
from fishref.core.seeds import stream
from fishref.core.tidy import concatenated, concatenated_by_name, labelled
from fishref.methods.equilibrium.intervals import POINTS, batch_intervals, ranked_points, resimulation, usable
from fishref.methods.equilibrium.reference_points import equilibrium, solve
from fishref.methods.per_recruit import Schedule, yearly_schedules
from fishref.methods.recruitment.averaging import first_lowest
from fishref.methods.recruitment.curves import STANDARD_CURVES
from fishref.methods.recruitment.curves.base import Curve
from fishref.methods.recruitment.deviations import autocorrelated, log_sd, mean_one
from fishref.methods.recruitment.fitting import fit_pairs, fit_recruitment
from fishref.stock import Stock

DESIGN = ["truth", "window", "recruitment_cv", "rho"]
CHOSEN = "aicc"  # the row for whichever curve AICc picks in each replicate
RANGE_LOSS = 0.05  # ICES's Fmsy range gives up at most this share of MSY
_FITS_AT_ONCE = 10_000


def simulated_pairs(
    stock: Stock, truth: Curve, cv: float, rho: float, rows: range, seed: int
) -> tuple[Floats, Floats]:
    """Simulated pairs. Draws are shared by all designs and matched by year, so comparisons are paired."""

    def noise(years: int) -> Floats:
        normal = normal_rows(stream(seed, "recruitment-choice", stock.name), rows, max(years, 200))
        # A stationary AR(1) series is the same backwards, and the windows share their last year.
        return mean_one(log_sd(cv), autocorrelated(normal[:, :years], rho))[:, ::-1]

    return resimulation(stock, stock.years[: stock.years.size - stock.lag])(truth, noise)


def curve_errors(
    long: Stock, window: Stock, truth: str, cv: float, rho: float, rows: range, seed: int
) -> pd.DataFrame:
    """The errors of the replicates `rows` under every curve, when the `long` window's `truth` curve is true.

    A reference point's column holds estimate / truth - 1, and its `ranked_` column counts a point that does
    not exist as zero or infinite. `yield_lost` and `collapse` are what fishing at the
    estimated Fmsy does to the true stock at equilibrium.
    """
    curve, schedule = fit_recruitment(long, truth).curve, yearly_schedules(long).mean()
    ssb, recruits = simulated_pairs(window, curve, cv, rho, rows, seed)
    alive = usable(ssb, recruits)
    fits = {
        model: _errors(schedule, curve, model, ssb[alive], recruits[alive])
        .set_index(np.array(rows)[alive])
        .reindex(rows)
        for model in STANDARD_CURVES
    }
    table = pd.concat(fits, names=["model", "replicate"]).reset_index()
    best = first_lowest([fit["aicc"] for fit in fits.values()]) * len(rows) + np.arange(len(rows))
    table["picked"] = (table.index.isin(best) & table["aicc"].notna()).astype(float)
    return pd.concat([table, table.loc[best].assign(model=CHOSEN, picked=np.nan)], ignore_index=True)


def _errors(schedule: Schedule, truth: Curve, model: str, ssb: Floats, recruits: Floats) -> pd.DataFrame:
    fit = fit_pairs(ssb, recruits, model)
    true, found = solve(schedule, truth), solve(schedule, fit.curve, fit.density_dependent)
    errors = found.to_frame()[POINTS] / true.to_frame()[POINTS].iloc[0] - 1
    known = np.isfinite(found.fmsy)
    outcome = equilibrium(schedule, truth, np.where(known, found.fmsy, 0))
    ranked = ranked_points(schedule, fit)[POINTS] / true.to_frame()[POINTS].iloc[0] - 1
    return errors.join(ranked.add_prefix("ranked_")).assign(
        aicc=fit.aicc,
        yield_lost=np.where(known, 1 - outcome["landings"] / true.msy, np.nan),
        collapse=np.where(known, outcome["ssb"] == 0, np.nan),
    )


def _mean_with_error(values: pd.Series, name: str) -> dict[str, float]:
    return {name: values.mean(), f"{name}_se": values.sem()}


def root_mean_square(values: pd.Series, name: str) -> dict[str, float]:
    """Return the root mean square under `name`, and its Monte Carlo error."""
    size = np.sqrt((values**2).mean())
    return {name: size, f"{name}_se": (values**2).sem() / (2 * size) if size else 0.0}


def accuracy(errors: pd.DataFrame) -> pd.DataFrame:
    """Return each point's relative bias, RMSE and CV, with Monte Carlo errors.

    Those leave out the replicates `missing` the point. `median_of_all` counts them as zero or infinite.
    """
    rows = []
    for (key, found), quantity in product(errors.groupby([*DESIGN, "model"], sort=False), POINTS):
        error = found[quantity]
        rows.append(
            {
                **dict(zip([*DESIGN, "model"], key, strict=True)),
                "quantity": quantity,
                **_mean_with_error(error, "bias"),
                **root_mean_square(error, "rmse"),
                "median_bias": error.quantile(0.5),
                "missing": error.isna().sum(),
                **root_mean_square((1 + error) / (1 + error.mean()) - 1, "cv"),
                "median_of_all": found[f"ranked_{quantity}"].dropna().quantile(0.5, interpolation="lower"),
                "share_missing": error.isna().mean(),
            }
        )
    return pd.DataFrame(rows)


def consequences(errors: pd.DataFrame) -> pd.DataFrame:
    """How often AICc picks each curve, and what fishing at its Fmsy costs, with Monte Carlo errors."""

    def summary(rows: pd.DataFrame) -> pd.Series:
        means = [_mean_with_error(rows[name], name) for name in ("picked", "yield_lost", "collapse")]
        return pd.Series(
            {
                **means[0],
                **means[1],
                **means[2],
                "replicates": len(rows),
                "no_fmsy": rows["yield_lost"].isna().sum(),
                **_mean_with_error(rows["yield_lost"] <= RANGE_LOSS, "in_range"),
            }
        )

    return errors.groupby([*DESIGN, "model"], sort=False).apply(summary).reset_index()


def intervals_held(
    stock: Stock, model: str, cv: float, rho: float, rows: range, replicates: int, seed: int
) -> pd.DataFrame:
    """Whether `reference_point_intervals` `held` the truth at 95%, by data set and reference point."""
    true = fit_recruitment(stock, model)
    summarise = partial(ranked_points, yearly_schedules(stock).mean())
    simulate, parts = resimulation(stock, true.years), []
    # The noise has mean one, so the curve is raised until the fitted one is the median.
    ssb, recruits = simulated_pairs(stock, true.curve.scaled(np.hypot(1, cv)), cv, rho, rows, seed)
    alive = np.flatnonzero(usable(ssb, recruits))
    for block in split(range(alive.size), max(1, _FITS_AT_ONCE // replicates)):
        kept = alive[block]
        streams = [stream(seed, "recruitment-intervals", stock.name, model, cv, rho, rows[i]) for i in kept]
        found = batch_intervals(
            true.refit(ssb[kept], recruits[kept]), simulate, summarise, 0.95, streams, replicates
        )
        parts.append(found.rename(index=dict(enumerate(kept + rows.start)), level="dataset"))
    limits = (
        pd.concat(parts)
        .reindex(pd.MultiIndex.from_product([rows, POINTS], names=["dataset", "quantity"]))
        .reset_index()
    )
    truth = limits["quantity"].map(summarise(true).iloc[0])
    # Where an estimate sits on a limit of its own, such as Fmax, so may the truth: allow for the solver.
    held = (limits["lower"] <= truth * (1 + 1e-6)) & (truth * (1 - 1e-6) <= limits["upper"])
    outcome = limits.assign(
        stretched=limits["stretched"].eq(True),
        held=held,
        open_ended=np.isinf(limits["upper"]),
        failed=limits["lower"].isna(),
    )
    return labelled(outcome, model=model, recruitment_cv=cv, rho=rho)


def interval_coverage(outcomes: pd.DataFrame) -> pd.DataFrame:
    """The share of intervals that held the truth. A data set with no interval has `failed`, and is a miss."""
    groups = outcomes.groupby(["model", "recruitment_cv", "rho", "quantity"], sort=False)
    shares = {
        "coverage": ("held", "mean"),
        "coverage_se": ("held", "sem"),
        "open_ended": ("open_ended", "mean"),
    }
    return groups.agg(**shares, failed=("failed", "sum"), stretched=("stretched", "mean")).reset_index()


@if_data_allow
def fit_every_curve(
    stock: Stock, short_start: int | None, cvs: list[float], rho: float, rows: range, seed: int
) -> Outputs:
    """Return the `errors` of the replicates `rows` in every design, as one table for each true curve."""
    windows, designs = both_windows(stock, short_start), [("long", 0.0), ("short", 0.0), ("long", rho)]

    def errors(truth: str) -> Iterator[pd.DataFrame]:
        for (window, memory), cv in product(designs, cvs):
            found = curve_errors(windows["long"], windows[window], truth, cv, memory, rows, seed)
            yield labelled(found, truth=truth, window=window, recruitment_cv=cv, rho=memory)

    return {"errors": [concatenated(errors(truth)) for truth in STANDARD_CURVES]}


@if_data_allow
def cover_recruitment(stock: Stock, cv: float, rho: float, rows: range, resamples: int, seed: int) -> Outputs:
    """Return the `outcomes` of the data sets `rows` for each two-parameter curve, without and with `rho`."""
    long, designs = both_windows(stock, None)["long"], product(STANDARD_CURVES[:3], (0.0, rho))
    return {
        "outcomes": concatenated(
            intervals_held(long, model, cv, memory, rows, resamples, seed) for model, memory in designs
        )
    }


@if_data_allow
def summarise_choice(
    stock: Stock,
    errors: Sequence[pd.DataFrame],
    outcomes: Sequence[pd.DataFrame],
    sigmas: list[float],
    replicates: int,
    seed: int,
) -> Outputs:
    """Return every table of the study. `errors` runs through all the true curves for each chunk in turn."""
    long, truths = both_windows(stock, None)["long"], len(STANDARD_CURVES)
    by_truth = (concatenated(errors[index::truths]) for index in range(truths))
    return {
        **concatenated_by_name(
            {"accuracy": accuracy(table), "consequences": consequences(table)} for table in by_truth
        ),
        "coverage": interval_coverage(concatenated(outcomes)),
        **four_curves(long, seed),
        "long_term": long_term_biomass(long, sigmas, replicates, seed),
    }
