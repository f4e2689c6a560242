"""The World page's charts. Those without a visitor's prices are built once for all."""

from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from efficiency.analysis.world import COUNTRIES, DECADES, Finding, days_of, judge_days
from efficiency.core.settings import ONE_DAY
from efficiency.method.filters.pipeline import prepare
from efficiency.present import world as charts
from efficiency.present.charts import style
from efficiency.present.charts.style import Chart
from efficiency.present.entropy.timeline import history_chart
from efficiency.sources.study.world import shipped_world
from efficiency.ui.view import View


class Country(NamedTuple):
    """The 1980s have no ``funds``."""

    map: Chart
    course: Chart
    funds: Chart | None
    rates: Chart


def credit() -> str:
    return style.short_credit(shipped_world()[1].credit)


@lru_cache(maxsize=16)
def country(code: str, decade: str) -> Country:
    (world, results), name = shipped_world(), COUNTRIES[code].name
    rates = style.credit(history_chart(results.of([COUNTRIES[code].ticker])), credit())
    return Country(
        charts.world_map(world, decade, code, {}, credit()),
        charts.course_chart(world, code, credit()),
        charts.funds_chart(world, decade, code, credit()) if world.funds[decade] else None,
        replace(rates, title=f"{name}: t{rates.title[1:]}"),
    )


def own_tickers(view: View) -> list[str]:
    """The chosen tickers that have daily prices. A saved study has none to cut to a decade."""
    bars = {} if view.catalog.scope else view.catalog.bar_lengths(view.tickers)
    return [ticker for ticker, bar in bars.items() if bar == ONE_DAY]


def own_findings(view: View) -> dict[str, dict[str, Finding]]:
    """The first of those tickers in each decade, over no day that the countries lack."""
    found: dict[str, dict[str, Finding]] = {}
    for ticker in own_tickers(view)[: len(charts.OWN_PLACES)]:
        prepared = prepare(view.catalog.stocks[ticker].load())
        for decade in DECADES:
            if own := judge_days(prepared, *days_of(decade)):
                found.setdefault(decade, {})[ticker] = own
    return found
