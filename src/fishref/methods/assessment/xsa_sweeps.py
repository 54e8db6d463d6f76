"""The compiled iteration of extended survivors analysis (Shepherd 1999), one function a step.

Tables are (year, age) over the true ages, with ages counted from 0. `numbers` has one more row and column,
which hold each cohort's survivors. Cohorts are numbered by year - age + oldest age.
"""

import math
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from fishref.core.arrays import Flags, Floats
from fishref.core.compiled import kernel
from fishref.methods.assessment.cohort import caught, f_from_survivors, numbers_from_catch

CONSTANT_SWEEPS = 5  # before the power model takes over the recruit ages
FEWEST_POINTS = 5  # of its regression
LARGEST_INTERCEPT = 100.0
LARGEST_ESTIMATE = 30.0  # of ln N

Subscripts: TypeAlias = NDArray[np.uint32]  # unsigned, so that no look-up tests for a negative one


class Rules(NamedTuple):
    """The options, with `rage` and `qage` counted from the first age, and `f_weight` 1 / fse^2 or zero."""

    tol: float
    maxit: int
    min_nse: float
    f_weight: float
    rage: int
    qage: int
    shk_n: bool
    shk_yrs: int
    shk_ages: int
    vpa: bool


class Population(NamedTuple):
    """The back-calculation. `to_end` is the cohort's Z, and `escape` its exp(-F), from a cell to its end."""

    numbers: Floats
    log_numbers: Floats
    f: Floats
    to_end: Floats
    escape: Floats


class Observations(NamedTuple):
    """The index values inside the taper. Series fleet x ages + age runs from its `first` to the next one's.

    `log_start` is the log index moved to 1 January, and `estimate` the ln N that it implies.
    """

    first: Subscripts
    fleet: Subscripts
    age: Subscripts
    year: Subscripts
    taper: Floats
    log_index: Floats
    log_start: Floats
    log_numbers: Floats
    estimate: Floats
    weight: Floats


@kernel
def _observe(indices: Floats, taper: Floats, ages: int) -> Observations:
    fleets, years, _ = indices.shape
    first, cells = np.zeros(fleets * ages + 1, np.uint32), np.empty((3, indices.size), np.uint32)
    values, count = np.zeros((6, indices.size)), 0
    for series in range(fleets * ages):
        fleet, age = divmod(series, ages)
        for year in range(years):
            if taper[year] > 0 and 0 < indices[fleet, year, age] < np.inf:
                cells[0, count], cells[1, count], cells[2, count] = fleet, age, year
                values[0, count], values[1, count] = taper[year], math.log(indices[fleet, year, age])
                count += 1
        first[series + 1] = count
    c, v = cells[:, :count].copy(), values[:, :count].copy()
    return Observations(first, c[0], c[1], c[2], v[0], v[1], v[2], v[3], v[4], v[5])


@kernel
def _back_calculate(
    now: Population, log_survivors: Floats, catch: Floats, m: Floats, half: Floats, exact: bool
) -> None:
    """Step 1: every cohort from its survivors. `half` is exp(M / 2)."""
    numbers, log_numbers, f, to_end, escape = now
    years, ages = f.shape
    for cohort in range(log_survivors.size):
        year, age = min(cohort + 1, years), min(ages, years + ages - 1 - cohort)
        numbers[year, age], log_numbers[year, age] = math.exp(log_survivors[cohort]), log_survivors[cohort]
    for y in range(years - 1, -1, -1):
        for a in range(ages):
            later, fished = numbers[y + 1, a + 1], catch[y, a] > 0 and numbers[y + 1, a + 1] > 0
            unfished = later * half[y, a] ** 2
            if exact and fished:
                numbers[y, a] = unfished * math.exp(f_from_survivors(catch[y, a], later, m[y, a]))
            else:
                numbers[y, a] = unfished + catch[y, a] * half[y, a]
            log_numbers[y, a] = math.log(numbers[y, a])
            f[y, a] = max(log_numbers[y, a] - log_numbers[y + 1, a + 1] - m[y, a], 0.0) if fished else 0.0
            to_end[y, a] = to_end[y + 1, a + 1] + f[y, a] + m[y, a]
            escape[y, a] = escape[y + 1, a + 1] * (unfished / numbers[y, a] if fished else 1.0)


@kernel
def log_mean_survival(z: float, start: float, end: float) -> float:
    """ln of the mean of exp(-Z t) from `start` to `end`: -Z at the midpoint, plus ln(sinh(x) / x)."""
    x = (end - start) * z / 2
    if x > 0.25:
        return math.log(-math.expm1(-2 * x) / (2 * x)) - start * z
    s = x * x  # the series is good to 1e-14, and spares the two slowest calls of a sweep
    return s * (1 / 6 - s * (1 / 180 - s * (1 / 2835 - s * (1 / 37800 - s / 467775)))) - start * z - x


@kernel
def _move_to_january(seen: Observations, now: Population, m: Floats, timing: Floats) -> None:
    """Step 2: undo the deaths before and during each survey."""
    for i in range(seen.year.size):
        fleet, y, a = seen.fleet[i], seen.year[i], seen.age[i]
        alive = log_mean_survival(now.f[y, a] + m[y, a], timing[fleet, 0], timing[fleet, 1])
        seen.log_start[i], seen.log_numbers[i] = seen.log_index[i] - alive, now.log_numbers[y, a]


@kernel
def _means(seen: Observations, series: int) -> tuple[float, float, float]:
    """A series' total taper, and its tapered means of the log index and of ln N."""
    total = index = numbers = 0.0
    for i in range(seen.first[series], seen.first[series + 1]):
        total += seen.taper[i]
        index += seen.taper[i] * seen.log_start[i]
        numbers += seen.taper[i] * seen.log_numbers[i]
    return total, index / total, numbers / total


@kernel
def _apply_line(seen: Observations, series: int, intercept: float, slope: float, cap: float) -> float:
    """Estimate ln N as intercept + slope x log index, and give the tapered sum of squared residuals."""
    squares = 0.0
    for i in range(seen.first[series], seen.first[series + 1]):
        seen.estimate[i] = min(intercept + slope * seen.log_start[i], cap)
        squares += seen.taper[i] * (seen.estimate[i] - seen.log_numbers[i]) ** 2
    return squares


@kernel
def _constant_catchability(seen: Observations, series: int, source: int, floor: float, line: Floats) -> None:
    """Step 3a: an index proportional to N, with the catchability of the series `source`."""
    total, index, numbers = _means(seen, series)
    if source != series:
        _, index, numbers = _means(seen, source)
    squares = _apply_line(seen, series, numbers - index, 1.0, np.inf)
    variance = squares / (total - 1) * (1 + 1 / total) if total > 1 else np.inf
    precision = 1 / max(variance, floor**2)
    for i in range(seen.first[series], seen.first[series + 1]):
        seen.weight[i] = seen.taper[i] * precision
    line[0], line[1], line[2], line[3] = numbers - index, 1.0, math.sqrt(variance), 0.0


@kernel
def _power_model(seen: Observations, series: int, floor: float, line: Floats) -> None:
    """Step 3b: regress the log index on ln N and invert. With no line, the last estimates stand."""
    total, index, numbers = _means(seen, series)
    of_index = of_numbers = of_both = 0.0
    for i in range(seen.first[series], seen.first[series + 1]):
        u, n = seen.log_start[i] - index, seen.log_numbers[i] - numbers
        of_index += seen.taper[i] * u * u
        of_numbers += seen.taper[i] * n * n
        of_both += seen.taper[i] * u * n
    if seen.first[series + 1] - seen.first[series] < FEWEST_POINTS or of_both == 0:
        return
    slope = of_numbers / of_both
    squares = _apply_line(seen, series, numbers - slope * index, slope, LARGEST_ESTIMATE)
    variance = squares / (total - 2) if total > 2 else np.inf
    for i in range(seen.first[series], seen.first[series + 1]):
        leverage = 1 / total + (seen.log_start[i] - index) ** 2 / of_index
        seen.weight[i] = seen.taper[i] / max(variance * (1 + leverage), floor**2)
    line[0], line[1], line[2], line[3] = numbers - slope * index, slope, math.sqrt(variance), 1.0


@kernel
def _calibrate(seen: Observations, lines: Floats, rules: Rules, rage: int, power: bool) -> int:
    """Step 3 for every series. Gives `rage` back, lowered below any age whose regression has run wild."""
    fleets, ages, _ = lines.shape
    lowered = rage
    for series in range(fleets * ages):
        fleet, age = divmod(series, ages)
        source = series - max(age - rules.qage, 0)
        if seen.first[source + 1] - seen.first[source] < 2 or seen.first[series + 1] == seen.first[series]:
            continue
        if power and age <= rage:
            _power_model(seen, series, rules.min_nse, lines[fleet, age])
            if lines[fleet, age, 0] > LARGEST_INTERCEPT:
                lowered = min(lowered, age - 1)
        else:
            _constant_catchability(seen, series, source, rules.min_nse, lines[fleet, age])
    return lowered


@kernel
def _last_open_cell(cohort: int, closed: Flags, m: Floats) -> tuple[int, int, float]:
    """A cohort's last year and age with a fishery, or else its first, and the sum of M after that."""
    years, ages = m.shape[0], m.shape[1] - 1
    y, a, later_m = min(cohort, years - 1), min(ages - 1, years + ages - 2 - cohort), 0.0
    while closed[y] and min(y, a) > 0:
        y, a, later_m = y - 1, a - 1, later_m + m[y, a]
    return y, a, later_m


@kernel
def _first_survivors(catch: Floats, m: Floats, closed: Flags) -> Floats:
    """ln survivors from which to start: each cohort's last catch, or if it met no fishery its age's mean."""
    log_survivors = np.empty(catch.shape[0] + catch.shape[1] - 2)
    for cohort in range(log_survivors.size):
        y, a, later_m = _last_open_cell(cohort, closed, m)
        last = catch[:, a].mean() if closed[y] else catch[y, a]
        log_survivors[cohort] = math.log(max(last, 1.0)) - later_m
    return log_survivors


@kernel
def _shrink_to_f(sums: Floats, f: Floats, catch: Floats, m: Floats, closed: Flags, rules: Rules) -> None:
    """Step 4a: the survivors if F were the mean of the younger ages', or of the earlier years'."""
    ages = f.shape[1]
    for cohort in range(len(sums)):
        y, a, later_m = _last_open_cell(cohort, closed, m)
        oldest, total, count = a == ages - 1, 0.0, 0
        for back in range(1, 1 + (min(rules.shk_ages, a) if oldest else min(rules.shk_yrs, y))):
            neighbour = f[y, a - back] if oldest else f[y - back, a]
            if neighbour > 0:
                total, count = total + neighbour, count + 1
        if count and catch[y, a] > 0:
            target = math.log(catch[y, a] / caught(total / count, m[y, a])) - total / count - m[y, a]
            sums[cohort, 0] += rules.f_weight * (target - later_m)
            sums[cohort, 1] += rules.f_weight


@kernel
def _shrink_to_population(sums: Floats, now: Population, taper: Floats, rage: int) -> None:
    """Step 4b: the recruit ages' survivors if they were the geometric mean of the next age."""
    years, ages = now.f.shape
    for age in range(min(rage + 1, ages - 1)):
        total = mean = squares = 0.0
        for y in range(years):
            if taper[y] > 0 and now.numbers[y, age + 1] > 0:
                gap = now.log_numbers[y, age + 1] - mean
                total += taper[y]
                mean += gap * taper[y] / total
                squares += taper[y] * gap * (now.log_numbers[y, age + 1] - mean)
        if total > 1:
            weight = (total - 1) / max(squares, 1e-20)
            sums[-1 - age, 0] += weight * mean
            sums[-1 - age, 1] += weight


@kernel
def _new_survivors(log_survivors: Floats, sums: Floats, seen: Observations, now: Population) -> None:
    """Step 5: each cohort's weighted mean of its shrinkage targets, in `sums`, and its observations."""
    oldest = now.f.shape[1] - 1
    for i in range(seen.year.size):
        y, a = seen.year[i], seen.age[i]
        weight = seen.weight[i] * now.escape[y, a]
        sums[oldest + y - a, 0] += weight * (seen.estimate[i] - now.to_end[y, a])
        sums[oldest + y - a, 1] += weight
    for cohort in range(len(sums)):
        # The bounds keep a run that diverges finite.
        mean = min(max(sums[cohort, 0] / sums[cohort, 1], -200.0), 200.0)
        log_survivors[cohort] = mean if sums[cohort, 1] > 0 else -np.inf


@kernel
def _with_plus_group(now: Population, catch: Floats, m: Floats, closed: Flags) -> tuple[Floats, Floats]:
    """N and F at every age. The plus group has the F and M of the oldest true age.

    Its numbers follow from its catch. In a closed year they are last year's survivors instead, and in closed
    years at the start they are worked back from the year after.
    """
    years, ages = now.f.shape
    numbers, f = np.empty((years, ages + 1)), np.empty((years, ages + 1))
    for y in range(years):
        for a in range(ages):
            numbers[y, a], f[y, a] = now.numbers[y, a], now.f[y, a]
        f[y, ages] = f[y, ages - 1] if f[y, ages - 1] > 0 else f[y, ages - 2]
        numbers[y, ages] = numbers_from_catch(catch[y, ages], f[y, ages], m[y, ages - 1])
    first_open = np.argmin(closed)
    for y in range(first_open + 1, years):
        if closed[y]:
            survival = math.exp(-f[y - 1, ages] - m[y - 1, ages - 1])
            numbers[y, ages] = numbers[y - 1, ages] * survival + now.numbers[y, ages]
    for y in range(first_open - 1, -1, -1):
        numbers[y, ages] = max(numbers[y + 1, ages] - now.numbers[y + 1, ages], 0) * math.exp(m[y, ages - 1])
    return numbers, f


@kernel
def iterate(
    catch: Floats, m: Floats, half: Floats, indices: Floats, timing: Floats, taper: Floats, rules: Rules
) -> tuple[Floats, Floats, int, float, Floats, Floats, Observations]:
    """Sweep until F in the last fished year settles, for one replicate.

    Gives N, F, the sweeps done, the last criterion, ln survivors by cohort, the observations' lines as
    (fleet, age, [intercept, slope, standard error, whether a power model]), and the observations.
    """
    years, ages = catch.shape[0], catch.shape[1] - 1
    edged, cohorts = (years + 1, ages + 1), years + ages - 1
    now = Population(
        np.zeros(edged), np.zeros(edged), np.zeros((years, ages)), np.zeros(edged), np.ones(edged)
    )
    seen, lines = _observe(indices, taper, ages), np.full((len(indices), ages, 4), np.nan)
    closed = catch.sum(axis=1) == 0
    last_open = years - 1 - np.argmin(closed[::-1])  # a closed year's F is zero from the first sweep
    log_survivors = _first_survivors(catch, m, closed)
    earlier, rage, sweep, criterion = np.zeros((2, ages)), rules.rage, 0, np.inf
    earlier[1] = 1.0
    while sweep < rules.maxit and criterion > rules.tol:
        sweep, criterion, sums = sweep + 1, 0.0, np.zeros((cohorts, 2))
        _back_calculate(now, log_survivors, catch, m, half, rules.vpa)
        for a in range(ages):  # against two sweeps ago
            criterion += (now.f[last_open, a] - earlier[sweep % 2, a]) ** 2 / ages
            earlier[sweep % 2, a] = now.f[last_open, a]
        _move_to_january(seen, now, m, timing)
        lowered = _calibrate(seen, lines, rules, rage, sweep > CONSTANT_SWEEPS)
        if rules.f_weight > 0:
            _shrink_to_f(sums, now.f, catch, m, closed, rules)
        if rules.shk_n:
            _shrink_to_population(sums, now, taper, rage)
        _new_survivors(log_survivors, sums, seen, now)
        rage = lowered
    numbers, f = _with_plus_group(now, catch, m, closed)
    return numbers, f, sweep, criterion, log_survivors, lines, seen
