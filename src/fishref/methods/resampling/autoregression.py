"""Zero-mean AR models by exact likelihood, with the order chosen by a stepwise search on AIC.

The search takes the best of orders 0, 1 and 2, then climbs while AIC falls, to a quarter of the years at
most. It refuses a model with a root near the unit circle. Innovations are standardised: the first p, which
are predicted from fewer than p years, are scaled to the variance of the rest.

A model is held as its filter b = (1, -phi_1, ..., -phi_p). Its deviance, -2 log L up to a constant, is
n log(b' D b) - log det M(b). D holds the lagged products of the series. M is the precision, or inverse
covariance, of p successive years for unit innovations. M is positive definite just when the model is
stationary.

In the subscripts of `einsum`, r is the replicate, i and j are elements of b, and a and b are the rows and
columns of M.
"""

import warnings
from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from fishref.core.arrays import Floats, Ints

_FIRST_ORDER = 2  # every order up to this one is tried
_LARGEST_INVERSE_ROOT = 0.99  # pmdarima's limit
_MOST_STEPS = 200
_DEVIANCE_TOLERANCE = 1e-8
_SHORTEST_STEP = 1e-6  # as a fraction of Newton's step
_LEAST_CURVATURE = 1e-8


def pmdarima_innovations(series: Floats) -> tuple[Floats, int]:
    """Return the innovations and the AR order of one series, by pmdarima."""
    from pmdarima import auto_arima

    # The optimiser's tolerances are absolute, and suit innovations of about one.
    scale = np.diff(series).std()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about candidate orders, which the search goes on to judge
        model = auto_arima(
            series / scale,
            start_p=_FIRST_ORDER,
            max_p=len(series) // 4,
            d=0,
            start_q=0,
            max_q=0,
            seasonal=False,
            with_intercept=False,
            information_criterion="aic",
            maxiter=500,
            error_action="ignore",
        )
    fit = model.arima_res_
    innovation_variance = fit.params[-1]
    innovations = scale * np.sqrt(innovation_variance) * fit.standardized_forecasts_error[0]
    ar_order, _, _ = model.order
    return innovations, ar_order


def batched_innovations(series: Floats) -> tuple[Floats, Ints]:
    """Return what `pmdarima_innovations` does, for all rows of (replicate, year) series at once."""
    replicates, years = series.shape
    # Every row starts at order 0, at which a series is its own innovations.
    innovations = series.copy()
    orders = np.zeros(replicates, dtype=np.int64)
    lowest_aic = years * np.log(np.square(series).sum(axis=-1))
    filters = np.ones((replicates, 1))
    climbing = np.arange(replicates)  # the rows whose search goes on

    for order in range(1, years // 4 + 1):
        start = np.pad(filters, [(0, 0), (0, 1)])  # the last order's model, with a new coefficient of zero
        products = _lagged_products(series[climbing], order)
        filters, deviance = _maximise_likelihood(start, products, years)
        near_unit_root = _largest_inverse_root(filters) > _LARGEST_INVERSE_ROOT
        aic = np.where(near_unit_root, np.inf, deviance + 2 * order)

        better = aic < lowest_aic[climbing]
        improved_rows = climbing[better]
        innovations[improved_rows] = _whiten(series[improved_rows], filters[better])
        orders[improved_rows] = order
        lowest_aic[improved_rows] = aic[better]
        if order >= _FIRST_ORDER:
            climbing = improved_rows
            filters = filters[better]
        if not climbing.size:
            break
    return innovations, orders


def _lagged_products(series: Floats, order: int) -> Floats:
    """Return D, as (replicate, i, j): the sum of x(t + i) x(t + j) over the first n - i - j years."""
    years = series.shape[-1]
    products = np.empty((len(series), order + 1, order + 1))
    for i in range(order + 1):
        for j in range(i, order + 1):
            product = np.vecdot(series[:, i : years - j], series[:, j : years - i])
            products[:, i, j] = product
            products[:, j, i] = product
    return products


@cache
def _precision_hessian(order: int) -> Floats:
    """Return the second derivatives of M in b, as (i, j, row, column). M is quadratic, so they are constant.

    M = A A' - B B', for lower Toeplitz A and B with first columns (b_0, ..., b_p-1) and (b_p, ..., b_1).
    """
    # A is the sum of b_i times shifts[i], and B is the same sum with the shifts in reverse order.
    shifts = np.array([np.eye(order, k=-lag) for lag in range(order + 1)])
    from_a = shifts[:, None] @ shifts[None].mT
    from_b = from_a[::-1, ::-1]
    terms = from_a - from_b
    return terms + terms.swapaxes(0, 1)


def _precision(filters: Floats) -> tuple[Floats, Floats]:
    """Return M, as (replicate, row, column), and its derivatives in b, as (replicate, i, row, column)."""
    replicates, length = filters.shape
    order = length - 1
    hessian = _precision_hessian(order)
    # A product for each row: one over the whole batch would round differently as its size changed.
    flat_slopes = filters[:, None] @ hessian.reshape(length, -1)
    slopes = flat_slopes.reshape(replicates, length, order, order)
    precision = np.einsum("ri,riab->rab", filters, slopes) / 2
    return precision, slopes


def _deviance(filters: Floats, products: Floats, years: int) -> Floats:
    """Return each model's deviance, which is infinite if the model is not stationary."""
    precision, _ = _precision(filters)
    eigenvalues = np.linalg.eigvalsh(precision)
    # In two steps, because einsum orders a sum over three arrays by their shapes, and so by the batch's size.
    sum_of_squares = np.vecdot(filters, np.einsum("rij,rj->ri", products, filters))
    with np.errstate(divide="ignore", invalid="ignore"):
        log_determinant = np.log(eigenvalues).sum(axis=-1)
        deviance = years * np.log(sum_of_squares) - log_determinant
    return np.where(np.isfinite(deviance), deviance, np.inf)


def _deviance_derivatives(filters: Floats, products: Floats, years: int) -> tuple[Floats, Floats]:
    """Return the deviance's gradient and Hessian in b, with log(b' D b) taken as linear in b' D b."""
    order = filters.shape[-1] - 1
    precision, slopes = _precision(filters)
    covariance = np.linalg.pinv(precision, hermitian=True)
    relative_slopes = covariance[:, None] @ slopes  # the trace of each is a derivative of log det M
    d_times_b = np.einsum("rij,rj->ri", products, filters)
    sum_of_squares = np.vecdot(filters, d_times_b)
    weight = 2 * years / sum_of_squares[:, None]
    gradient = weight * d_times_b - np.einsum("riaa->ri", relative_slopes)
    hessian = (
        weight[..., None] * products
        + np.einsum("riab,rjba->rij", relative_slopes, relative_slopes)
        - np.einsum("rab,ijab->rij", covariance, _precision_hessian(order))
    )
    return gradient, hessian


def _newton_step(filters: Floats, products: Floats, years: int) -> Floats:
    """Return Newton's step in b. It is zero for the first element, which is always 1."""
    gradient, hessian = _deviance_derivatives(filters, products, years)
    curvatures, axes = np.linalg.eigh(hessian[:, 1:, 1:])
    # With every curvature made positive, the step points downhill.
    positive_curvatures = np.maximum(np.abs(curvatures), _LEAST_CURVATURE)
    along_axes = np.einsum("rij,ri->rj", axes, gradient[:, 1:]) / positive_curvatures
    step = -np.einsum("rij,rj->ri", axes, along_axes)
    return np.pad(step, [(0, 0), (1, 0)])


def _maximise_likelihood(start: Floats, products: Floats, years: int) -> tuple[Floats, Floats]:
    """Return the filters of highest likelihood and their deviances. A step that goes uphill is halved."""
    filters = start.copy()
    deviance = _deviance(start, products, years)
    step_length = np.ones(len(filters))
    moving = np.arange(len(filters))  # the rows that have not converged
    for _ in range(_MOST_STEPS):
        step = _newton_step(filters[moving], products[moving], years)
        trial = filters[moving] + step_length[moving, None] * step
        trial_deviance = _deviance(trial, products[moving], years)
        gain = deviance[moving] - trial_deviance

        accepted = gain > 0
        filters[moving[accepted]] = trial[accepted]
        deviance[moving[accepted]] = trial_deviance[accepted]
        step_length[moving] = np.where(accepted, 1, step_length[moving] / 2)
        still_moving = (np.abs(gain) > _DEVIANCE_TOLERANCE) & (step_length[moving] > _SHORTEST_STEP)
        moving = moving[still_moving]
        if not moving.size:
            break
    return filters, deviance


def _largest_inverse_root(filters: Floats) -> Floats:
    """Return the largest modulus of each model's inverse roots, which is under 1 if it is stationary."""
    order = filters.shape[-1] - 1
    # The inverse roots are the eigenvalues of the companion matrix, whose first row is phi.
    companion = np.tile(np.eye(order, k=-1), (len(filters), 1, 1))
    companion[:, 0] = -filters[:, 1:]
    return np.abs(np.linalg.eigvals(companion)).max(axis=-1)


def _whiten(series: Floats, filters: Floats) -> Floats:
    """Return the (replicate, year) innovations of each series under its own filter."""
    order = filters.shape[-1] - 1
    precision, _ = _precision(filters)
    # Factoring M backwards in time gives the triangle that uses only each year's past.
    triangle = np.linalg.cholesky(precision).mT[:, ::-1, ::-1]
    first_years = np.vecdot(triangle, series[:, None, :order])
    windows = sliding_window_view(series, order + 1, axis=-1)
    later_years = np.vecdot(windows, filters[:, None, ::-1])
    return np.hstack([first_years, later_years])
