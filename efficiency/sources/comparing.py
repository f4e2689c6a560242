"""From sources to groups on equal terms: of several markets, or of one before and after a date."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import partial

import numpy as np
import pandas as pd

from efficiency.analysis.compare.comparison import (
    AFTER,
    BEFORE,
    DIFFERENCE,
    Comparison,
    compare_groups,
)
from efficiency.analysis.compare.measures import Group
from efficiency.analysis.engine.stages import Stock
from efficiency.analysis.months import Months, with_dates
from efficiency.analysis.results import Results
from efficiency.core.arrays import Bools, Times
from efficiency.core.errors import NotEnoughDataError, SettingsError
from efficiency.core.messages import Note
from efficiency.core.settings import Bar, Settings
from efficiency.core.threads import Progress
from efficiency.prices.common_bar import common_bar, fit_to_bars
from efficiency.prices.table import Prices
from efficiency.sources.catalog import Catalog
from efficiency.sources.price_source import PriceSource
from efficiency.sources.source import Source

# How many twins of each stock, from the source's catalog and the stocks' own results.
Twins = Callable[[Catalog, Results], int]


@dataclass(frozen=True)
class Choice:
    """Some stocks and months of a source. The late share is against all its stocks."""

    name: str
    source: Source
    settings: Settings
    tickers: tuple[str, ...]
    months: Months = (None, None)

    @property
    def bars(self) -> dict[str, Bar]:
        stocks = self.source.catalog.stocks
        return {t: self.settings.bars or stocks[t].layout[0] for t in self.tickers}


def parse_date(text: str | date) -> date:
    """A month stands for its first day."""
    written = text.isoformat()[:10] if isinstance(text, date) else str(text).strip()
    try:
        if not re.fullmatch(r"[12]\d{3}-\d\d(-\d\d)?", written, re.ASCII):
            raise ValueError(written)
        return date.fromisoformat(f"{written}-01"[:10])
    except ValueError:
        raise SettingsError(
            f"A date is written YYYY-MM-DD or YYYY-MM, such as 2022-02-24, not {written[:40]!r}."
        ) from None


def compare_markets(
    choices: Sequence[Choice],
    twins: Twins,
    same_months: bool = False,
    fee: float = 0.0,
    progress: Progress | None = None,
) -> Comparison:
    choices, notes = _on_one_bar(_named_apart(choices))
    found = [measure_group(choice, twins, progress) for choice in choices]
    groups = [_within(group, group.results.windows, "in the months chosen") for group in found]
    if same_months:
        spans = {group.name: group.results.months for group in groups}
        first, last = (
            max(span[0] for span in spans.values()),
            min(span[1] for span in spans.values()),
        )
        if first > last:
            listed = "; ".join(
                "{} has {} to {}".format(name, *span) for name, span in spans.items()
            )
            raise NotEnoughDataError(f"There is no month in common: {listed}.")
        when = f"from {first} to {last}"
        groups = [_within(g, g.results.between(first, last).windows, when) for g in groups]
    return _completed(compare_groups(groups, fee), found, notes)


def compare_periods(
    choice: Choice, at: date, twins: Twins, fee: float = 0.0, progress: Progress | None = None
) -> Comparison:
    """Prices are cut at the date and each period filtered alone, since the filters look ahead."""
    (choice,), notes = _on_one_bar([choice])
    if isinstance(source := choice.source, PriceSource):
        parts = [_period(choice, source, at, later) for later in (False, True)]
        found = [measure_group(part, twins, progress) for part in parts]
        sides = [(group, group.results.windows) for group in found]
    else:
        found = [measure_group(choice, twins, progress)]
        windows = found[0].results.windows
        dates = with_dates(windows[["month"]])
        before, after = dates["end"] < pd.Timestamp(at), dates["start"] >= pd.Timestamp(at)
        sides = [(found[0], windows[before]), (found[0], windows[after])]
        cut = sorted(set(windows.loc[~before & ~after, "month"]))
        notes += (*(Note("window_cut", {"window": each}) for each in cut), Note("filtered_as_one"))
    groups = [
        replace(_within(*side, f"{words} {at}"), name=name)
        for side, name, words in zip(sides, (BEFORE, AFTER), ("before", "from"), strict=True)
    ]
    return _completed(compare_groups(groups, fee, at, one_trader=len(found) == 1), found, notes)


def _named_apart(choices: Sequence[Choice]) -> list[Choice]:
    taken, named = {DIFFERENCE}, []
    for choice in choices:
        name, number = choice.name, 1
        while name in taken:
            name = f"{choice.name} ({(number := number + 1)})"
        taken.add(name)
        named.append(replace(choice, name=name))
    return named


def _on_one_bar(choices: Sequence[Choice]) -> tuple[list[Choice], tuple[Note, ...]]:
    """Prices are made into the longest bars. A study has only the bars that it was made with."""
    own = {each.name: common_bar(each.bars)[0] for each in choices}
    mixed = [each for each in choices if len(set(each.bars.values())) > 1]
    bar, notes = common_bar(own if len(set(own.values())) > 1 or not mixed else mixed[0].bars)
    fitted = []
    for choice in choices:
        settings = choice.settings
        if set(choice.bars.values()) != {bar}:
            if choice.source.catalog.scope:
                raise _unequal_bars(choice, own, bar)
            settings = replace(settings, bars=bar)
        fitted.append(replace(choice, settings=fit_to_bars(settings, choice.bars)[0]))
    return fitted, notes


def _unequal_bars(study: Choice, own: dict[str, Bar], bar: Bar) -> SettingsError:
    lengths = [f"{name} has {length.plural}" for name, length in own.items()]
    if len(set(study.bars.values())) > 1:
        lengths = [f"the tickers of {study.name} have bars of several lengths"]
    return SettingsError(
        f"These cannot be compared: {', and '.join(lengths)}. Every size depends on the length of "
        f"a bar, and a saved study has no prices from which to make {bar.plural}. Give the prices "
        f"of {study.name} instead, or publish them again with such bars."
    )


def _period(choice: Choice, source: PriceSource, at: date, later: bool) -> Choice:
    """Its stocks are those that have prices on that side of the date."""
    month, stocks = f"{at:%Y-%m}", {}
    for ticker, stock in source.catalog.stocks.items():
        first, last = stock.months
        months = (max(first, month), last) if later else (first, min(last, month))
        # Only in the month of the date itself does it take the prices to tell.
        if months[0] < months[1] or (
            months[0] == months[1] and _side(stock.load().times, at, later).any()
        ):
            content, load = (stock.content, at, later), partial(_cut, stock, at, later)
            stocks[ticker] = replace(stock, content=content, months=months, load=load)
    part = replace(source, catalog=replace(source.catalog, stocks=stocks))
    tickers = tuple(ticker for ticker in choice.tickers if ticker in stocks)
    if not tickers:
        raise NotEnoughDataError(
            f"{choice.name} has no prices {'from' if later else 'before'} {at}."
        )
    return replace(choice, source=part, tickers=tickers)


def _side(times: Times, at: date, later: bool) -> Bools:
    return (times >= np.datetime64(at)) == later


def _cut(stock: Stock, at: date, later: bool) -> Prices:
    return stock.load().where(lambda times: _side(times, at, later))


def measure_group(choice: Choice, twins: Twins, progress: Progress | None) -> Group:
    """Analyse the choice with its twins. Its results also have what reading had to say."""
    catalog, answers = choice.source.catalog, choice.source.at(choice.settings)
    count = twins(
        catalog, answers.analyze(choice.tickers, progress=progress).between(*choice.months)
    )
    found = answers.analyze(choice.tickers, twins=count, progress=progress).between(*choice.months)
    problems, notes = (
        (*catalog.problems, *found.problems),
        (*catalog.notes(choice.tickers), *found.notes),
    )
    results = replace(found, settings=choice.settings, problems=problems, notes=notes)
    return Group(choice.name, results, common_bar(choice.bars)[0])


def _within(group: Group, windows: pd.DataFrame, when: str) -> Group:
    """The group with only these of its windows, and the stocks that have any."""
    results = group.results
    if windows.empty:
        raise NotEnoughDataError(f"{group.name} has no whole {results.settings.window} {when}.")
    return replace(group, results=replace(results, windows=windows).of(windows["ticker"].unique()))


def _completed(comparison: Comparison, found: Sequence[Group], notes: Sequence[Note]) -> Comparison:
    problems = dict.fromkeys(problem for each in found for problem in each.results.problems)
    remarks = (
        *notes,
        *comparison.remarks,
        *(note for each in found for note in each.results.notes),
    )
    return replace(comparison, problems=tuple(problems), remarks=tuple(dict.fromkeys(remarks)))
