"""Fit one ARMA order exactly, choose among all of them, and take a model's residuals."""

import math

import numpy as np

from efficiency.arrays import Floats
from efficiency.compiled import kernel_input
from efficiency.errors import SettingsError
from efficiency.filters.arma.descent import descend_exactly
from efficiency.filters.arma.kalman import exact_deviance
from efficiency.filters.arma.lags import LagSums, lag_sums
from efficiency.filters.arma.model import MAX_TERMS, ORDERS, ArmaFit, Order, OrderChoice
from efficiency.filters.arma.moments import MAX_BLOCKS
from efficiency.filters.arma.parameters import SLOTS, to_coefficients, to_point
from efficiency.filters.arma.screen import RoughFit, screen

# An order is fitted to the end if its BIC may come this close to the best.
_CLOSE = 2.0


def fit_arma(x: Floats, order: Order) -> ArmaFit:
    """The maximum-likelihood ARMA(P, Q) model, without a constant, of a series with NaN gaps."""
    p, q = _checked(order)
    x = kernel_input(x)
    # Only a mixed model can have a long memory that its first lags do not show.
    sums = lag_sums(x, MAX_BLOCKS if p and q else 1)
    rough = screen(sums, [inner for inner in ORDERS if inner[0] <= p and inner[1] <= q])
    first, *others = rough[p, q]
    best = _fit_exactly(x, sums, first, math.inf)
    for start in others:
        if start.deviance < first.deviance + _margin(x, sums, rough) / 2:
            best = min(best, _fit_exactly(x, sums, start, best.bic), key=lambda fit: fit.bic)
    return best


def choose_order(x: Floats) -> OrderChoice:
    """The model with the lowest BIC among all ``ORDERS``, for a series with NaN gaps."""
    x = kernel_input(x)
    sums = lag_sums(x, MAX_BLOCKS)
    rough = screen(sums, ORDERS)
    margin = _margin(x, sums, rough)
    starts = [(s.deviance + _penalty(x, s.order), s) for each in rough.values() for s in each]
    fits: dict[Order, ArmaFit] = {}
    best_bic = rough_limit = math.inf
    for rough_bic, start in sorted(starts, key=lambda pair: pair[0]):
        if rough_bic > rough_limit:
            break
        earlier = fits[start.order].bic if start.order in fits else math.inf
        fit = _fit_exactly(x, sums, start, min(best_bic + _CLOSE, earlier))
        if fit.bic < earlier:
            fits[start.order] = fit
        if fit.bic < best_bic:
            best_bic, rough_limit = fit.bic, rough_bic + margin
    contenders = tuple(sorted(fits.values(), key=lambda fit: fit.bic))
    return OrderChoice(contenders[0], contenders)


def arma_residuals(x: Floats, fit: ArmaFit) -> Floats:
    """One-step prediction errors, NaN where x is. The fit may come from other data."""
    p, q = _checked((len(fit.ar), len(fit.ma)))
    errors = np.full(len(x), np.nan)
    slopes = np.empty((SLOTS, MAX_TERMS))
    exact_deviance(kernel_input(x), to_point(fit.ar, fit.ma), p, q, slopes, errors)
    return errors


def _checked(order: Order) -> Order:
    if tuple(order) not in ORDERS:
        raise SettingsError(
            f"An ARMA order is two whole numbers with a sum of at most {MAX_TERMS}, not {order}."
        )
    return int(order[0]), int(order[1])


def _penalty(x: Floats, order: Order) -> float:
    return (sum(order) + 1) * math.log(len(x))


def _margin(x: Floats, sums: LagSums, rough: dict[Order, list[RoughFit]]) -> float:
    """How far the rough deviance may misjudge one model against another.

    Autocorrelations lose information when strong dependence meets many gaps.
    """
    dependence = rough[0, 0][0].deviance - min(each[0].deviance for each in rough.values())
    missing = 1 - sums.pairs[0] / len(x)
    return min(7 + 0.4 * math.sqrt(dependence * missing), 25)


def _fit_exactly(x: Floats, sums: LagSums, start: RoughFit, rival_bic: float) -> ArmaFit:
    """The BIC is infinite if the fit was given up."""
    penalty, p = _penalty(x, start.order), start.order[0]
    point, deviance, variance = descend_exactly(x, start.point, start.order, rival_bic - penalty)
    return ArmaFit(
        order=start.order,
        ar=tuple(to_coefficients(point[:p])),
        ma=tuple(-term for term in to_coefficients(point[p:])),
        variance=variance,
        log_likelihood=-deviance / 2,
        bic=deviance + penalty,
        observations=int(sums.pairs[0]),
    )
