"""Zero-mean AR models by exact likelihood, with the order chosen by a stepwise search on AIC.

The search takes the best of orders 0, 1 and 2, then climbs while AIC falls, to a quarter of the years at
most. It refuses a model with a root near the unit circle. Innovations are standardised: the first p, which
are predicted from fewer than p years, are scaled to the variance of the rest.

A model is held as its filter b = (1, -phi_1, ..., -phi_p). Up to a constant, -2 log L is
n log(b' D b) - log det M(b), where D holds lagged products of the series and M is the inverse covariance
of p successive years for unit innovations. M is positive definite just when the model is stationary.
"""

import warnings
from functools import cache

import numpy as np

from fishref.core.arrays import Floats, Ints

_FIRST_ORDER = 2
_LARGEST_INVERSE_ROOT = 0.99  # pmdarima's limit


def pmdarima_innovations(series: Floats) -> tuple[Floats, int]:
    """The innovations and order of one series, by pmdarima."""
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
    return scale * np.sqrt(fit.params[-1]) * fit.standardized_forecasts_error[0], model.order[0]


def batched_innovations(series: Floats) -> tuple[Floats, Ints]:
    """`pmdarima_innovations` of (replicate, year) series."""
    count, years = series.shape
    innovations, orders = series.copy(), np.zeros(count, dtype=np.int64)
    lowest = years * np.log(np.square(series).sum(axis=-1))
    climbing, filters = np.arange(count), np.ones((count, 1))
    for order in range(1, years // 4 + 1):
        start = np.pad(filters, [(0, 0), (0, 1)])
        filters, deviance = _maximise(start, _lagged_products(series[climbing], order), years)
        aic = np.where(_largest_inverse_root(filters) > _LARGEST_INVERSE_ROOT, np.inf, deviance + 2 * order)
        better = aic < lowest[climbing]
        rows = climbing[better]
        innovations[rows] = _whiten(series[rows], filters[better])
        orders[rows], lowest[rows] = order, aic[better]
        if order >= _FIRST_ORDER:
            climbing, filters = rows, filters[better]
        if not climbing.size:
            break
    return innovations, orders


def _lagged_products(series: Floats, order: int) -> Floats:
    """D, as (replicate, i, j): the sum of x(t + i) x(t + j) over the first n - i - j years."""
    years = series.shape[-1]
    products = np.empty((len(series), order + 1, order + 1))
    for i, j in zip(*np.triu_indices(order + 1), strict=True):
        products[:, i, j] = products[:, j, i] = np.vecdot(series[:, i : years - j], series[:, j : years - i])
    return products


@cache
def _precision_hessian(order: int) -> Floats:
    """Second derivatives of M in b, as (i, j, row, column).

    M = A A' - B B', for lower Toeplitz A and B with first columns (b_0, ..., b_p-1) and (b_p, ..., b_1).
    """
    shifts = np.array([np.eye(order, k=-lag) for lag in range(order + 1)])
    pairs = shifts[:, None] @ shifts[None].mT
    terms = pairs - pairs[::-1, ::-1]
    return terms + terms.swapaxes(0, 1)


def _precision(filters: Floats) -> tuple[Floats, Floats]:
    """M, and its derivative in each element of b."""
    hessian = _precision_hessian(filters.shape[-1] - 1)
    # A product for each row: one over the whole batch would round differently as its size changed.
    slopes = (filters[:, None] @ hessian.reshape(len(hessian), -1)).reshape(len(filters), *hessian.shape[1:])
    return np.einsum("ri,riab->rab", filters, slopes) / 2, slopes


def _deviance(filters: Floats, products: Floats, years: int) -> Floats:
    """-2 log L, which is infinite for a model that is not stationary."""
    eigenvalues = np.linalg.eigvalsh(_precision(filters)[0])
    squares = np.einsum("ri,rij,rj->r", filters, products, filters)
    with np.errstate(divide="ignore", invalid="ignore"):
        deviance = years * np.log(squares) - np.log(eigenvalues).sum(axis=-1)
    return np.where(np.isfinite(deviance), deviance, np.inf)


def _newton_step(filters: Floats, products: Floats, years: int) -> Floats:
    """A downhill step in b: Newton's, with log(b' D b) taken as linear in b' D b."""
    precision, slopes = _precision(filters)
    covariance = np.linalg.pinv(precision, hermitian=True)
    relative = covariance[:, None] @ slopes
    pull = np.einsum("rij,rj->ri", products, filters)
    weight = 2 * years / np.vecdot(filters, pull)[:, None]
    gradient = weight * pull - np.einsum("riaa->ri", relative)
    hessian = (
        weight[..., None] * products
        + np.einsum("riab,rjba->rij", relative, relative)
        - np.einsum("rab,ijab->rij", covariance, _precision_hessian(filters.shape[-1] - 1))
    )
    curvatures, axes = np.linalg.eigh(hessian[:, 1:, 1:])
    along = np.einsum("rij,ri->rj", axes, gradient[:, 1:]) / np.maximum(np.abs(curvatures), 1e-8)
    return np.pad(-np.einsum("rij,rj->ri", axes, along), [(0, 0), (1, 0)])


def _maximise(start: Floats, products: Floats, years: int) -> tuple[Floats, Floats]:
    """The filters of highest likelihood and their deviances. A step that goes uphill is halved."""
    filters, deviance = start.copy(), _deviance(start, products, years)
    moving, length = np.arange(len(filters)), np.ones(len(filters))
    for _ in range(200):
        trial = filters[moving] + length[moving, None] * _newton_step(
            filters[moving], products[moving], years
        )
        reached = _deviance(trial, products[moving], years)
        gain = deviance[moving] - reached
        taken = gain > 0
        filters[moving[taken]], deviance[moving[taken]] = trial[taken], reached[taken]
        length[moving] = np.where(taken, 1, length[moving] / 2)
        moving = moving[(np.abs(gain) > 1e-8) & (length[moving] > 1e-6)]
        if not moving.size:
            break
    return filters, deviance


def _largest_inverse_root(filters: Floats) -> Floats:
    companion = np.tile(np.eye(filters.shape[-1] - 1, k=-1), (len(filters), 1, 1))
    companion[:, 0] = -filters[:, 1:]
    return np.abs(np.linalg.eigvals(companion)).max(axis=-1)


def _whiten(series: Floats, filters: Floats) -> Floats:
    order = filters.shape[-1] - 1
    # Factoring M backwards in time gives the triangle that uses only each year's past.
    triangle = np.linalg.cholesky(_precision(filters)[0]).mT[:, ::-1, ::-1]
    windows = np.lib.stride_tricks.sliding_window_view(series, order + 1, axis=-1)
    return np.hstack(
        [np.vecdot(triangle, series[:, None, :order]), np.vecdot(windows, filters[:, None, ::-1])]
    )
