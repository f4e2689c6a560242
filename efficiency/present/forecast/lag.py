"""Who follows the others late, in sentences and on a map."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from efficiency.analysis.columns import MARKET_COLUMNS, WINDOW
from efficiency.analysis.hypotheses import FDR, LAG
from efficiency.analysis.months import in_spells
from efficiency.analysis.results import NO_PRICES, Results
from efficiency.analysis.tables import window_table
from efficiency.core.plurals import counted
from efficiency.method.others.lag import offset_of
from efficiency.present.charts.companies import NO_NAMES, Names
from efficiency.present.charts.style import Chart
from efficiency.present.notes import in_words
from efficiency.present.sentences import beside_luck, unit
from efficiency.present.verdict.map import verdict_map, verdict_table
from efficiency.prices.simulated import Spell


def clock_warnings(results: Results) -> list[str]:
    windows, period = results.windows, results.settings.window
    notes = zip(windows["ticker"].tolist(), windows[LAG.note_column], strict=True)
    return [
        f"{ticker} matches the other tickers better when shifted by a bar or so, in "
        f"{counted(count, period)}. Check its time stamps: a wrong clock can fake a lag, so there "
        "the verdict reads only its own past."
        for ticker, count in Counter(ticker for ticker, note in notes if offset_of(note)).items()
    ]


def lag_count(results: Results) -> str:
    """How many windows lag, beside what luck gives, for the command line."""
    if not (count := LAG.tally(results.windows)).judged:
        return lag_limits(results)
    unjudged = len(results.windows) - count.judged
    return (
        f"{LAG.finding.format(beside_luck(LAG, results))}."
        + (f" In {unjudged:,} more the test cannot tell." if unjudged else "")
        + " That holds for these tickers only, and prices do not show the cause."
    )


def _lag_finding(results: Results, followers: int) -> str:
    """The map's title, unless nothing was judged. ``followers`` counts the stocks with a leader."""
    windows, period = results.windows, results.settings.window
    if not (count := LAG.tally(windows)).judged:
        return ""
    flagged = f"{count.rejected:,} of {counted(count.judged, unit(results))}"
    if not count.beyond_luck:
        if followers:
            return (
                f"{counted(followers, 'ticker')} of {windows['ticker'].nunique()} may lag another "
                f"over these months together, but single {period}s show no more than luck"
            )
        return f"No clear lag: the test flags {flagged}"
    late, years = LAG.rejects(windows), windows["month"].str[:4]
    (ticker, times), *rest = Counter(windows["ticker"][late]).most_common()
    ((year, in_year),) = Counter(years[late]).most_common(1)
    part = "all" if in_year == count.rejected else f"{in_year:,}"
    mostly = years.nunique() > 1 and 2 * in_year > count.rejected
    when = f", {part} of them in {year}" if mostly else ""
    alone = rest and times > rest[0][1]
    most = f". {ticker} does most often, in {counted(times, period)}" if alone else ""
    who = "Prices follow" if rest else f"{ticker} follows"
    return f"{who} other tickers late in {flagged}{when}{most}"


def lag_against_truth(results: Results, lags: Sequence[Spell]) -> str:
    """The lag test's hits and false alarms in a simulated market."""
    inside, noun = in_spells(results.windows, lags), unit(results)
    planted, prompt = results.windows[inside], results.windows[~inside]
    false = f"{LAG.tally(prompt).rejected:,} of {counted(len(prompt), noun)} by mistake"
    if planted.empty:
        return f"No lag was planted here, and this test flags {false}."
    return (
        f"A lag was planted in {counted(len(planted), noun)}, and this test finds "
        f"{LAG.tally(planted).rejected:,}. Elsewhere it flags {false}."
    )


def lag_limits(results: Results) -> str:
    """What a finding of a lag is not, or why there is none."""
    if not LAG.tally(results.windows).judged:
        why = next(iter(results.windows[LAG.note_column].dropna()), NO_PRICES)
        return f"Cannot tell who follows whom. {in_words(why)}"
    return (
        f"The test flags {beside_luck(LAG, results)}. Each ticker is held against every "
        "other of its market in this source, even those not shown. They are not the whole "
        "exchange, and prices do not show why one lags."
    )


def lag_chart(
    results: Results,
    leads: pd.DataFrame | None = None,
    truth: Sequence[Spell] = (),
    names: Names = NO_NAMES,
) -> Chart:
    """The map of the lag test, with each stock's clearest leader among ``leads`` of its months."""
    leaders: dict[str, str] = {}
    if leads is not None:
        own = LAG.rejects(leads) & leads["follower"].isin(results.windows["ticker"])
        clearest_last = leads[own].sort_values("lag_z", kind="stable")
        leaders = dict(zip(clearest_last["follower"], clearest_last["leader"], strict=True))
    drawn = verdict_map(results, LAG.name, truth, leaders, names)
    beside = (
        " On the right is the one that it follows most clearly, over all these months. Two can "
        "follow each other, and all months together can show what no single one does."
    )
    return replace(
        drawn,
        rows=lambda: verdict_table(results).assign(leader=lambda rows: rows["ticker"].map(leaders)),
        title=_lag_finding(results, len(leaders)) or drawn.title,
        subtitle=drawn.subtitle + (beside if leaders else ""),
    )


def lead_table(leads: pd.DataFrame) -> pd.DataFrame:
    """Each pair's test for a lead, the clearest first."""
    names = {LAG.column: "verdict", "lag_z": "z", LAG.p_column: "q_value"}
    rows = leads[["follower", "leader", *names]].rename(columns=names)
    rows["reason"] = [in_words(note) if note else "" for note in leads[LAG.note_column]]
    return rows.sort_values("z", ascending=False, kind="stable")


def forecast_table(results: Results, fee: float) -> pd.DataFrame:
    """The columns of a whole analysis that ``efficiency forecast`` prints."""
    own = results.windows.filter([*WINDOW, *MARKET_COLUMNS, LAG.column + FDR])
    return window_table(replace(results, windows=own), in_words, fee)
