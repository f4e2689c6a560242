"""The sidebar's controls of the method. A saved study fixes all but α, which has a grid."""

import math
import statistics
from collections.abc import Iterable, Mapping, Sequence
from contextlib import nullcontext, suppress
from dataclasses import replace
from typing import Any, Literal

import streamlit as st

from efficiency.analysis.engine.stages import Stock
from efficiency.core.errors import SettingsError
from efficiency.core.period import CALENDAR, LONGEST_YEARS, Period, check_step
from efficiency.core.plurals import counted
from efficiency.core.settings import ONE_DAY, Bar, Estimator, Settings
from efficiency.method.filters.arma.model import ORDERS
from efficiency.present.notes import in_words
from efficiency.prices.common_bar import fit_to_bars
from efficiency.prices.grid import can_make
from efficiency.sources.catalog import Catalog, StudyScope
from efficiency.ui.host.server import turn
from efficiency.ui.link import params, state, widgets
from efficiency.ui.markets import lab
from efficiency.ui.view import View

_BARS = "1s 2s 5s 10s 15s 30s 1min 2min 3min 5min 10min 15min 20min 30min 1h 2h 1d 1w 1mo"
_MORE_INTRADAY, _MORE_OF_CLOSES = "1d 2w 6mo", "6mo 2y 3y 5y 20y"
_JOINED = (2, 3, 5, 6, 10, 12)
_ROLLING_MEANING = "The Ticker page then draws windows that overlap. No count or finding changes."
_ESTIMATORS = {Estimator.SIG1: "Absolute returns (Sig1)", Estimator.SIG2: "Squared returns (Sig2)"}
_PARAMS: dict[str, params.Param[Any]] = {
    "alpha": params.ALPHA,
    **lab.SETTINGS,
    "bars": params.BARS,
    "window": params.WINDOW,
    "weekends": params.WEEKENDS,
}
_ALPHA_LABEL = "Volatility speed α"
_ALPHA_MEANING = "How quickly the estimate of volatility follows new moves. The paper uses 0.05."


def settings(catalog: Catalog, tickers: Sequence[str], in_lab: bool) -> Settings:
    scope, bars = catalog.scope, catalog.bar_lengths(tickers)
    if bars and not scope:
        _drop_what_does_not_fit([catalog.stocks[ticker] for ticker in tickers], bars)
    asked = {name: state.get(param) for name, param in _PARAMS.items() if state.given(param)}
    if scope and state.get(params.STEP):
        asked.pop("window", None)  # It is the rolled one, and the study's own stay as they are.
    chosen = replace(scope.settings if scope else Settings(), **asked)
    if scope:
        for name, why in scope.lacks(chosen).items():
            if not (in_lab and name in lab.SETTINGS):
                state.drop(_PARAMS[name], why)
        own = scope.settings.alpha
        chosen = replace(scope.settings, alpha=_nearest_in_study(chosen.alpha, scope))
    else:
        chosen = fit_to_bars(chosen, bars)[0]
        own, (low, high) = params.ALPHA.default, params.ALPHA.limits
        if chosen.alpha == "best" or not low <= chosen.alpha <= high:
            state.drop(params.ALPHA, params.fallback_note(params.ALPHA, str(chosen.alpha)))
            chosen = replace(chosen, alpha=own)
    _drop_long_step(
        state.get(params.WINDOW) if scope and state.given(params.WINDOW) else chosen.window
    )
    state.keep(params.ALPHA, chosen.alpha)
    # Every link spells out α. A market's own is no choice, and must not follow to the next market.
    if chosen.alpha == own:
        state.drop(params.ALPHA)
    return chosen


def _drop_what_does_not_fit(stocks: Sequence[Stock], bars: Mapping[str, Bar]) -> None:
    """Choices for minutes must not follow to a market of days, nor the other way round."""
    if (bar := state.get(params.BARS)) and (unfit := _cannot_make(bar, stocks)):
        state.drop(params.BARS, f"Bars of {bar} cannot be made from {unfit.plural}.")
    asked = Settings(bars=state.get(params.BARS), window=state.get(params.WINDOW))
    try:
        unfit_window = [
            in_words(n) for n in fit_to_bars(asked, bars)[1] if n.code == "other_window"
        ]
    except SettingsError as error:
        unfit_window = [str(error)]
    for why in unfit_window:
        state.drop(params.WINDOW, why)


def _drop_long_step(window: Period) -> None:
    try:
        check_step(state.get(params.STEP) or window, window)
    except SettingsError as error:
        state.drop(params.STEP, str(error))


def _cannot_make(bar: Bar, stocks: Sequence[Stock]) -> Bar | None:
    """The first of the stocks' own bars that cannot make this one."""
    sources = (stock.source_of(bar)[0] for stock in stocks)
    return next((own for own in sources if not can_make(bar, own)), None)


def _nearest_in_study(alpha: float | Literal["best"], scope: StudyScope) -> float | Literal["best"]:
    if alpha == "best":
        return alpha if alpha in scope.alphas else scope.settings.alpha
    numbers = [each for each in scope.alphas if each != "best"]
    return min(numbers, key=lambda each: abs(math.log(each / alpha)))


def choose_alpha(view: View) -> None:
    (low, high), scope = params.ALPHA.limits, view.catalog.scope
    binding = widgets.to(params.ALPHA, shown=view.settings.alpha)
    if scope:
        widgets.steps(
            _ALPHA_LABEL, scope.alphas, binding._replace(name="alpha_kept"), help=_ALPHA_MEANING
        )
    else:
        widgets.slider(
            _ALPHA_LABEL, (low, high), binding, step=0.001, format="%.3f", help=_ALPHA_MEANING
        )
    wanted = st.button(
        "Find the best α",
        icon=":material/auto_fix_high:",
        disabled=not view.tickers,
        help="Finds each ticker's best α for forecasting volatility, and takes their median.",
    )
    if wanted:
        with nullcontext() if scope else turn():
            best = view.best_alphas()["best_alpha"].tolist()
        message = "These prices move too little to fit α."
        if best:
            median = min(max(round(statistics.median(best), 3), low), high)
            state.put(params.ALPHA, _nearest_in_study(median, scope) if scope else median)
            message = (
                f"α is now {state.get(params.ALPHA)}. The best values of "
                f"{counted(len(best), 'ticker')} run from {min(best):.3f} to {max(best):.3f}."
            )
        st.session_state["best_alpha"] = message
        st.rerun()
    st.caption(st.session_state.pop("best_alpha", ""))


def choose_the_rest(view: View, in_lab: bool) -> None:
    fixed = view.catalog.scope is not None
    shown = lab.settings(view.settings) if in_lab else view.settings
    if fixed and in_lab:
        st.caption("The first three apply to the Lab alone: the study's were fixed when saved.")
    elif fixed:
        st.caption(":material/lock: These were fixed when the study was saved.")

    def binding(name: str, *resets: params.Param[Any]) -> widgets.WidgetBinding:
        return widgets.to(_PARAMS[name], *resets)._replace(shown=getattr(shown, name))

    widgets.select(
        "Volatility from",
        _ESTIMATORS,
        binding("estimator"),
        help="The paper tries both, and prefers absolute returns.",
        disabled=fixed and not in_lab,
    )
    widgets.toggle(
        "Remove stale zeros",
        binding("staleness"),
        help="Drop unchanged prices that rounding cannot explain. Off gives the plain EWMA.",
        disabled=fixed and not in_lab,
    )
    cadence = view.settings.cadence
    own_order = "None" if cadence.arma and not in_lab else "By BIC, a year ahead"
    widgets.select(
        "ARMA order",
        {None: own_order, **{(p, q): f"P = {p}, Q = {q}" for p, q in sorted(ORDERS)}},
        binding("arma"),
        help="The size of the model that removes simple links between neighbouring moves.",
        disabled=fixed and not in_lab,
    )
    offered = (bar for bar in map(Bar.parse, _BARS.split()) if not _cannot_make(bar, view.stocks()))
    lengths = sorted({*offered, *filter(None, [view.settings.bars])})
    of_days = any(bar >= ONE_DAY for bar in view.catalog.bar_lengths(view.tickers).values())
    widgets.select(
        "Bar length",
        {None: "As loaded", **{each: str(each) for each in lengths}},
        binding("bars"),
        help="Longer bars suffer less from sticky prices, and leave fewer moves to test.",
        disabled=fixed,
    )
    widgets.toggle(
        "Keep weekends",
        binding("weekends"),
        help="Brokers' weekend quotes and weekend trading are thin, so they are left out. Official "
        "working Saturdays always count, and so do all days of a round-the-clock market.",
        disabled=fixed or of_days,
    )
    more = _MORE_INTRADAY if cadence.intraday else _MORE_OF_CLOSES
    windows = [*cadence.windows, *map(Period, more.split()), view.period]
    widgets.select(
        "Judge each",
        {each: str(each) for each in _by_length(windows) if _has_room(view, each)},
        binding("window", params.MONTH),
        help="Longer windows find fainter patterns, and say less about when they came.",
        disabled=fixed,
    )
    (_choose_rolled_window if fixed else _choose_step)(view)


def _by_length(periods: Iterable[Period | None]) -> list[Period]:
    return sorted(set(filter(None, periods)), key=lambda each: each.mean_days)


def _has_room(view: View, window: Period) -> bool:
    with suppress(SettingsError):
        fit_to_bars(replace(view.settings, window=window), view.catalog.bar_lengths(view.tickers))
        return True
    return False


def _choose_step(view: View) -> None:
    shorter = (each for each in (Period.DAY, *CALENDAR) if each.mean_days < view.period.mean_days)
    steps = _by_length([*shorter, state.get(params.STEP)])
    widgets.select(
        "Roll the window by",
        {None: "Do not roll", **{each: each.duration for each in steps}},
        widgets.to(params.STEP),
        help=_ROLLING_MEANING,
    )


def _choose_rolled_window(view: View) -> None:
    """A study can only join its own windows, so the choice is how many."""
    own, shown = view.period, view.rolled_window if state.get(params.STEP) else None

    def changed(window: Period | None) -> None:
        state.reset(params.WINDOW, params.STEP)
        if window:
            state.put(params.WINDOW, window)
            state.put(params.STEP, own)

    lengths = (
        f"{n * own.months}mo" if own.months else f"{n * own.days}d"
        for n in _JOINED
        if n * own.mean_months <= 12 * LONGEST_YEARS
    )
    widgets.select(
        "Roll a window of",
        {
            None: "Do not roll",
            **{p: p.duration for p in _by_length([*map(Period, lengths), shown])},
        },
        widgets.WidgetBinding("rolled", shown, changed),
        help=_ROLLING_MEANING,
    )
