"""Joint draws of an assessment's error: in its SSB and recruitment, and in its last numbers and F at age."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fishref.assessment_error import AssessmentError
from fishref.core.arrays import Floats, divide_or_zero
from fishref.stock import Stock

# Correlations of log errors for a file with only SDs: the means over five assessments that give them.
SSB_NEXT_YEAR, RECRUITS_NEXT_YEAR, SSB_AND_RECRUITS = 0.9, 0.2, 0.2


@dataclass(frozen=True, kw_only=True, eq=False)
class ErrorDraws:
    """Multipliers of the stock's estimates, with a median of 1. `notes` says what was assumed.

    `ssb` and `recruitment` are (replicate, year). `numbers` and `fishing_mortality` are (replicate, age), and
    `fbar` (replicate,), in the last year with an Fbar.
    """

    ssb: Floats
    recruitment: Floats
    numbers: Floats
    fishing_mortality: Floats
    fbar: Floats
    notes: tuple[str, ...] = ()


def last_assessed(stock: Stock) -> int:
    """Return the row of the last year with an Fbar, or else the last row."""
    fbar = stock.summary().reindex(columns=["fbar"])["fbar"].to_numpy()
    return int(np.flatnonzero(~np.isnan(fbar) | np.isnan(fbar).all())[-1])


def error_draws(stock: Stock, replicates: int, rng: np.random.Generator) -> ErrorDraws | None:
    """Draw the assessment's error, or return None if its file gave none for SSB."""
    error = stock.error
    if error is None or not error.log_sd("ssb").reindex(stock.years).gt(0).any():
        return None
    row, notes = last_assessed(stock), list[str]()
    has_state = error.last_year == stock.years[row]
    if error.replicates:
        picks = rng.integers(len(error.replicates["ssb"]), size=replicates)
        logs = {name: _about_median(values)[picks] for name, values in error.replicates.items()}
    else:
        logs = _normal_series(error, replicates, rng, notes)
    ssb, recruits, fbar = (
        pd.DataFrame(logs.get(name), range(replicates), error.years, float)
        .reindex(columns=stock.years)
        .fillna(0.0)
        .to_numpy()
        for name in ("ssb", "recruitment", "fbar")
    )
    ages = stock.ages.size
    if has_state and "numbers" in logs and logs["numbers"].shape == (replicates, ages):
        numbers, f = logs["numbers"], logs["fishing_mortality"]
    elif (
        has_state
        and error.covariance is not None
        and len(error.covariance) == 2 * ages
        and _has_spawners(stock)
    ):
        numbers, f = _state_given(stock, error.covariance, row, ssb[:, row], recruits[:, row], rng)
    else:
        # The catch is known, so F errs the other way from the stock's size.
        relative_sd = (error.log_sd("fbar") / error.log_sd("ssb")).get(stock.years[row], np.nan)
        if "fbar" not in error.replicates:
            fbar = -(relative_sd if np.isfinite(relative_sd) else 1) * ssb
        numbers, f = np.tile(ssb[:, [row]], ages), np.tile(fbar[:, [row]], ages)
        numbers[:, :1] = recruits[:, [row]]
        notes.append("the last year's numbers are taken to err as its SSB does, and its F the other way")
    if (
        ages
        and "fishing_mortality" in stock.tables
        and stock.fbar(stock.tables["fishing_mortality"][row]) > 0
    ):
        assessed = stock.tables["fishing_mortality"][row]
        last_fbar = stock.fbar(assessed * np.exp(f)) / stock.fbar(assessed)
    else:
        last_fbar = np.exp(fbar[:, row])
    return ErrorDraws(
        ssb=np.exp(ssb),
        recruitment=np.exp(recruits),
        numbers=np.exp(numbers),
        fishing_mortality=np.exp(f),
        fbar=last_fbar,
        notes=tuple(notes),
    )


def assumed_correlation(years: int) -> Floats:
    """Return the correlation of every year's ln SSB and then ln recruitment, for a file that has none.

    The error of SSB is AR(1). That of recruitment is a share of it, plus an AR(1) of its own.
    """
    apart, share = np.abs(np.subtract.outer(np.arange(years), np.arange(years))), SSB_AND_RECRUITS
    own = (RECRUITS_NEXT_YEAR - share**2 * SSB_NEXT_YEAR) / (1 - share**2)
    ssb = SSB_NEXT_YEAR**apart
    return np.block([[ssb, share * ssb], [share * ssb, share**2 * ssb + (1 - share**2) * own**apart]])


def _correlated_normal(covariance: Floats, replicates: int, rng: np.random.Generator) -> Floats:
    """Rounding leaves these matrices with eigenvalues just under zero, on which Cholesky's method fails."""
    values, vectors = np.linalg.eigh(covariance)
    root = (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T
    return rng.standard_normal((replicates, len(values))) @ root


def _about_median(values: Floats) -> Floats:
    """Replicates need not be centred on the estimate, so only their spread is used."""
    logs = pd.DataFrame(np.log(np.where(values > 0, values, np.nan)))
    return (logs - logs.quantile(0.5)).fillna(0.0).to_numpy()


def _normal_series(
    error: AssessmentError, replicates: int, rng: np.random.Generator, notes: list[str]
) -> dict[str, Floats]:
    correlation = error.correlation
    if correlation is None:
        correlation = assumed_correlation(len(error.years))
        notes.append(
            f"the file has no correlations between years, so {SSB_NEXT_YEAR} is assumed for the errors of "
            f"successive SSBs, {RECRUITS_NEXT_YEAR} for recruitments, and {SSB_AND_RECRUITS} between the two"
        )
    normal = np.split(_correlated_normal(correlation, replicates, rng), 2, axis=1)
    return {
        name: draws * error.log_sd(name).fillna(0.0).to_numpy()
        for name, draws in zip(("ssb", "recruitment"), normal, strict=True)
    }


def _has_spawners(stock: Stock) -> bool:
    return stock.tables.keys() >= {"numbers", "fishing_mortality", "stock_weight", "maturity"}


def _state_given(
    stock: Stock, covariance: Floats, row: int, ssb: Floats, recruits: Floats, rng: np.random.Generator
) -> list[Floats]:
    """Draw the errors of ln N and ln F, given those of the same year's ln SSB and ln recruitment.

    Both of those are linear in the state x, as y = H x, so x + C H' (H C H')^-1 (y - H x) has the right
    conditional distribution.
    """
    spawners = stock.tables["numbers"] * stock.spawning_weights()
    shares = np.nan_to_num(divide_or_zero(spawners[row], np.nansum(spawners[row])))
    early_f = np.nan_to_num(stock.before_spawning("f")[row] * stock.tables["fishing_mortality"][row])
    links = np.stack([np.r_[shares, -shares * early_f], np.eye(len(covariance))[0]])
    state = _correlated_normal(covariance, len(ssb), rng)
    gain = covariance @ links.T @ np.linalg.pinv(links @ covariance @ links.T)
    return np.split(state + (np.c_[ssb, recruits] - state @ links.T) @ gain.T, 2, axis=1)
