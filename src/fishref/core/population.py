"""Survival, catch and spawning of an age-structured population.

Mortalities are instantaneous rates per year. Ages are the last axis; other axes broadcast.
"""

import numpy as np

from fishref.core.arrays import Estimate, Floats

# Adding this to Z turns 0 / 0 into 0 where nothing dies. Unlike a test for zero, it works both in numba
# and with the complex numbers that are used to take derivatives.
_TINY = 1e-300


def survival(f: Estimate, m: Estimate) -> Estimate:
    """Return the fraction of fish that live through a year: exp(-(F + M))."""
    return np.exp(-(f + m))


def caught_fraction(f: Estimate, m: Estimate) -> Estimate:
    """Return the fraction of the fish alive on 1 January that are caught during the year.

    This is Baranov's catch equation: F / Z (1 - exp(-Z)), with Z = F + M.
    """
    z = f + m
    return -f * np.expm1(-z) / (z + _TINY)


def spawning_weight(
    weight: Estimate, maturity: Estimate, f: Estimate, m: Estimate, f_before: Estimate, m_before: Estimate
) -> Estimate:
    """Return the SSB per fish alive on 1 January: weight x maturity x exp(-(F f_before + M m_before)).

    `f_before` and `m_before` are the fractions of the year's F and M that act before spawning.
    """
    return weight * maturity * survival(f * f_before, m * m_before)


def next_year(surviving: Floats, plus_group: bool) -> Floats:
    """Move the year's survivors up one age. The youngest age is left empty for the recruits."""
    numbers = np.zeros_like(surviving)
    numbers[..., 1:] = surviving[..., :-1]
    if plus_group:
        numbers[..., -1] += surviving[..., -1]
    return numbers


def survivors(numbers: Floats, f: Estimate, m: Estimate, plus_group: bool) -> Floats:
    """Return next year's numbers at age, as yet without recruits, after a year of F and M."""
    return next_year(numbers * survival(f, m), plus_group)
