"""Slow blocks that hold the paper's verdicts against twins and other α."""

import statistics
from collections.abc import Sequence

import streamlit as st

from efficiency.analysis.results import StockResult, WindowResult
from efficiency.experiments.twins import MOST_TWINS_SHOWN, enough_twins
from efficiency.present import sentences
from efficiency.present.charts.alpha import alpha_chart
from efficiency.present.twin_sentences import beside_own_twins, beside_twins
from efficiency.ui import show
from efficiency.ui.view import View


def market_twins(view: View, stocks: Sequence[StockResult]) -> None:
    twinned = view.with_twins(stocks, enough_twins(stocks))
    st.markdown(show.plain(beside_twins(twinned, view.period)))


def stock_twins(view: View, stock: StockResult) -> None:
    (twinned,) = view.with_twins([stock], MOST_TWINS_SHOWN)
    st.info(show.plain(beside_own_twins(twinned, view.period)), icon=":material/science:")


def alpha_curve(view: View, stocks: Sequence[StockResult]) -> None:
    curve, best = view.alpha_curve(stocks), view.best_alphas([stock.ticker for stock in stocks])
    drawn = alpha_chart(
        curve,
        stocks[0].alpha,
        statistics.median(best) if best else None,
        view.period,
        stocks[0].ticker if len(stocks) == 1 else "",
        view.simulated,
    )
    show.chart(drawn, "share-by-alpha")


def firmness(view: View, stock: StockResult, window: WindowResult) -> None:
    holds = view.alpha_curve([stock], window.label).agreeing(window.verdict)
    st.caption(sentences.across_alphas(holds))
