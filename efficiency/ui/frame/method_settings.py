"""The sidebar's controls of the method. A saved study fixes all but α, which has a grid."""

import math
import statistics
from dataclasses import replace
from typing import Any

import streamlit as st

from efficiency.filters.arma.model import ORDERS
from efficiency.runtime.plurals import counted
from efficiency.serving.catalog import Kept
from efficiency.settings import Estimator, Period, Settings
from efficiency.ui.link import params, state
from efficiency.ui.view import View

_BAR_LENGTHS = (1, 2, 3, 5, 10, 15, 20, 30, 60)
_ESTIMATORS = {Estimator.SIG1: "Absolute returns (Sig1)", Estimator.SIG2: "Squared returns (Sig2)"}
_PARAMS: dict[str, params.Param[Any]] = {
    "alpha": params.ALPHA,
    "estimator": params.ESTIMATOR,
    "staleness": params.STALENESS,
    "arma": params.ARMA,
    "bar_minutes": params.BAR_MINUTES,
    "window": params.WINDOW,
    "weekends": params.WEEKENDS,
}
_ALPHA_LABEL = "Volatility speed α"
_ALPHA_MEANING = "How quickly the estimate of volatility follows new moves. The paper uses 0.05."


def settings(kept: Kept | None) -> Settings:
    asked = {name: state.get(param) for name, param in _PARAMS.items() if state.given(param)}
    chosen = replace(kept.settings if kept else Settings(), **asked)
    if kept:
        for name, why in kept.lacks(chosen).items():
            state.overrule(_PARAMS[name], why)
        wanted = Settings().alpha if chosen.alpha == "best" else chosen.alpha
        chosen = replace(kept.settings, alpha=_nearest_kept(float(wanted), kept))
    state.pin(params.ALPHA, chosen.alpha)
    return chosen


def _grid(kept: Kept) -> list[float]:
    """Those that a link can name."""
    low, high = params.ALPHA.limits
    return [alpha for alpha in kept.alphas if alpha != "best" and low <= alpha <= high]


def _nearest_kept(alpha: float, kept: Kept) -> float:
    return min(_grid(kept), key=lambda each: abs(math.log(each / alpha)))


def choose_alpha(view: View) -> None:
    (low, high), kept = params.ALPHA.limits, view.catalog.kept
    if kept:

        def changed(alpha: float) -> None:
            state.put(params.ALPHA, alpha)

        mirror = state.mirror("alpha_kept", view.settings.alpha, changed)
        st.select_slider(_ALPHA_LABEL, _grid(kept), help=_ALPHA_MEANING, **mirror)
    else:
        bound = state.bind(params.ALPHA)
        st.slider(_ALPHA_LABEL, low, high, step=0.001, format="%.3f", help=_ALPHA_MEANING, **bound)
    wanted = st.button(
        "Find the best α",
        icon=":material/auto_fix_high:",
        disabled=not view.tickers,
        help="Finds each stock's best α for forecasting volatility, and takes their median.",
    )
    if wanted:
        best = view.best_alphas()
        message = "These prices move too little to fit α."
        if best:
            median = min(max(round(statistics.median(best), 3), low), high)
            state.put(params.ALPHA, _nearest_kept(median, kept) if kept else median)
            message = (
                f"α is now {state.get(params.ALPHA)}. The best values of "
                f"{counted(len(best), 'stock')} run from {min(best):.3f} to {max(best):.3f}."
            )
        st.session_state["best_alpha"] = message
        st.rerun()
    st.caption(st.session_state.pop("best_alpha", ""))


def choose_the_rest(view: View) -> None:
    fixed = view.catalog.kept is not None
    if fixed:
        st.caption(":material/lock: These were fixed when the study was saved.")

    def bound(name: str, *resets: params.Param[Any]) -> dict[str, Any]:
        shown = getattr(view.settings, name)
        return state.bind(_PARAMS[name], *resets, shown=shown) | {"disabled": fixed}

    st.selectbox(
        "Volatility from",
        list(Estimator),
        format_func=_ESTIMATORS.__getitem__,
        help="The paper tries both, and prefers absolute returns.",
        **bound("estimator"),
    )
    st.toggle(
        "Remove stale zeros",
        help="Drop unchanged prices that rounding cannot explain. Off gives the plain EWMA.",
        **bound("staleness"),
    )
    st.selectbox(
        "ARMA order",
        sorted(ORDERS),
        index=None,
        format_func=lambda order: "P = {}, Q = {}".format(*order),
        placeholder="By BIC, a year ahead",
        help="The size of the model that removes simple links between neighbouring moves.",
        **bound("arma"),
    )
    st.selectbox(
        "Bar length",
        sorted({*_BAR_LENGTHS, view.settings.bar_minutes or 1}),
        index=None,
        format_func=lambda minutes: counted(minutes, "minute"),
        placeholder="As loaded",
        help="Longer bars suffer less from sticky prices, and leave fewer moves to test.",
        **bound("bar_minutes"),
    )
    st.toggle(
        "Keep weekends",
        help="Brokers' weekend quotes and weekend trading are thin, so they are left out. Official "
        "working Saturdays always count, and so do all days of a round-the-clock market.",
        **bound("weekends"),
    )
    st.selectbox(
        "Judge each",
        list(Period),
        help="Longer windows find fainter patterns, and say less about when they came.",
        **bound("window", params.MONTH),
    )
