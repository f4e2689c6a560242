"""Fit one order, or choose among all."""

import math

import numpy as np

from efficiency.arrays import Floats
from efficiency.compiled import kernel_input
from efficiency.errors import NotEnoughDataError, PriceDataError, SettingsError
from efficiency.filters.arma.descent import descend, new_scratch
from efficiency.filters.arma.kalman import exact_deviance
from efficiency.filters.arma.model import MAX_TERMS, ORDERS, ArmaFit, Order, OrderChoice
from efficiency.filters.arma.moments import summarize
from efficiency.filters.arma.parameters import SLOTS, to_coefficients, to_point

MIN_VALUES = 20


def fit_arma(x: Floats, order: Order) -> ArmaFit:
    if order not in ORDERS:
        raise SettingsError(f"An ARMA order needs P, Q ≥ 0 and P + Q ≤ {MAX_TERMS}, not {order}.")
    x = kernel_input(x)
    values = x[~np.isnan(x)]
    if len(values) < MIN_VALUES or values.min() == values.max():
        raise NotEnoughDataError("The returns are too few or too flat for an ARMA model.")
    if np.isinf(values).any():
        raise PriceDataError("A return is infinite.")
    p, q = order
    point = np.zeros(p + q)
    descend(summarize(x, 32), False, point, p, q, 1e-3, 50, math.inf, new_scratch())
    deviance, variance, _, _ = descend(x, True, point, p, q, 1e-3, 30, math.inf, new_scratch())
    ar, ma = tuple(to_coefficients(point[:p])), tuple(-c for c in to_coefficients(point[p:]))
    bic = deviance + (p + q + 1) * math.log(len(x))
    return ArmaFit(order, ar, ma, variance, -deviance / 2, bic, len(values))


def choose_order(x: Floats) -> OrderChoice:
    fits = sorted((fit_arma(x, order) for order in ORDERS), key=lambda fit: fit.bic)
    return OrderChoice(fits[0], tuple(fits))


def arma_residuals(x: Floats, fit: ArmaFit) -> Floats:
    errors = np.full(len(x), np.nan)
    point, slopes = to_point(fit.ar, fit.ma), np.empty((SLOTS, MAX_TERMS))
    exact_deviance(kernel_input(x), point, len(fit.ar), len(fit.ma), slopes, errors)
    return errors
