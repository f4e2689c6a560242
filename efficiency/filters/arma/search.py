"""Fit one ARMA order exactly, choose among all of them, and take a model's residuals."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from efficiency.arrays import Floats
from efficiency.compiled import kernel_input
from efficiency.errors import PriceDataError, SettingsError
from efficiency.filters.arma.descent import Optimum, descend_exactly
from efficiency.filters.arma.kalman import exact_deviance
from efficiency.filters.arma.lags import lag_sums
from efficiency.filters.arma.model import MAX_TERMS, ORDERS, ArmaFit, Order, OrderChoice
from efficiency.filters.arma.moments import MAX_BLOCKS
from efficiency.filters.arma.parameters import SLOTS, to_coefficients, to_point
from efficiency.filters.arma.screen import inner_starts, screen

# An order is fitted to the end if its BIC may come this close to the best.
_CLOSE = 2.0

# The rough ranking is not trusted on a shorter series, nor when the model leaves less than this
# share of the variance unexplained. Bid-ask bounce at its worst leaves one half.
_SHORT = 4000
_PREDICTABLE = 0.4


def fit_arma(x: Floats, order: Order) -> ArmaFit:
    """The maximum-likelihood ARMA(P, Q) model, without a constant, of a series with NaN gaps."""
    p, q = _checked(order)
    inside = [inner for inner in ORDERS if inner[0] <= p and inner[1] <= q]
    # Only a mixed model can have a long memory that its first lags do not show.
    search = _Search(x, inside, MAX_BLOCKS if p and q else 1)
    fits = search.fit_contenders([(p, q)], search.margin() / 2)
    return fits[0] if search.is_trusted(fits) else search.fit_all()[p, q]


def choose_order(x: Floats) -> OrderChoice:
    """The model with the lowest BIC among all ``ORDERS``, for a series with NaN gaps."""
    search = _Search(x, ORDERS, MAX_BLOCKS)
    fits = search.fit_contenders(ORDERS, search.margin())
    if not search.is_trusted(fits):
        fits = _ranked(search.fit_all())
    return OrderChoice(fits[0], fits)


def arma_residuals(x: Floats, fit: ArmaFit) -> Floats:
    """One-step prediction errors, NaN where x is. The fit may come from other data."""
    p, q = _checked((len(fit.ar), len(fit.ma)))
    if np.isinf(x).any():
        raise PriceDataError("ARMA residuals cannot be taken: a return is infinite.")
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


def _ranked(fits: Mapping[Order, ArmaFit]) -> tuple[ArmaFit, ...]:
    return tuple(sorted(fits.values(), key=lambda fit: fit.bic))


class _Search:
    """One series, its rough fits, and the exact fits that start from them."""

    def __init__(self, x: Floats, orders: Sequence[Order], lag_blocks: int) -> None:
        self.x = kernel_input(x)
        self.sums = lag_sums(self.x, lag_blocks)
        self.observations = int(self.sums.pairs[0])
        self.rough = screen(self.sums, orders)

    def margin(self) -> float:
        """How far the rough deviance may misjudge one model against another.

        Autocorrelations lose information when strong dependence meets many gaps.
        """
        deviances = [optima[0].deviance for optima in self.rough.values()]
        missing = 1 - self.observations / len(self.x)
        return min(7 + 0.4 * math.sqrt((max(deviances) - min(deviances)) * missing), 25)

    def fit_contenders(self, orders: Sequence[Order], margin: float) -> tuple[ArmaFit, ...]:
        """Go down the rough ranking until it is ``margin`` behind the best exact fit."""
        starts = [
            (start.deviance + self._penalty(order), start)
            for order in orders
            for start in self.rough[order]
        ]
        fits: dict[Order, ArmaFit] = {}
        best_bic = rough_limit = math.inf
        for rough_bic, start in sorted(starts, key=lambda pair: pair[0]):
            if rough_bic > rough_limit:
                break
            order = start.order
            earlier = fits[order].bic if order in fits else math.inf
            rival = min(best_bic + _CLOSE, earlier) - self._penalty(order)
            fit = self._describe(order, descend_exactly(self.x, start.point, order, rival))
            if fit.bic < earlier:
                fits[order] = fit
            if fit.bic < best_bic:
                best_bic, rough_limit = fit.bic, rough_bic + margin
        return _ranked(fits)

    def is_trusted(self, fits: Sequence[ArmaFit]) -> bool:
        if len(self.x) < _SHORT or not fits:
            return False
        return bool(fits[0].variance * self.observations > _PREDICTABLE * self.sums.products[0])

    def fit_all(self) -> dict[Order, ArmaFit]:
        """Fit every order exactly, from its rough optima and from the exact fits inside it."""
        best: dict[Order, Floats] = {}
        fits = {}
        for order, optima in self.rough.items():
            starts = [*inner_starts(order, best), *(start.point for start in optima)]
            found = [descend_exactly(self.x, start, order) for start in starts]
            optimum = min(found, key=lambda each: each.deviance)
            best[order], fits[order] = optimum.point, self._describe(order, optimum)
        return fits

    def _penalty(self, order: Order) -> float:
        return (sum(order) + 1) * math.log(len(self.x))

    def _describe(self, order: Order, optimum: Optimum) -> ArmaFit:
        free = optimum.point.tolist()
        return ArmaFit(
            order=order,
            ar=tuple(to_coefficients(free[: order[0]])),
            ma=tuple(-term for term in to_coefficients(free[order[0] :])),
            variance=optimum.variance,
            log_likelihood=-optimum.deviance / 2,
            bic=optimum.deviance + self._penalty(order),
            observations=self.observations,
        )
