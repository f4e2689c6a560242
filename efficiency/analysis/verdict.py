"""The verdict on each window, and on each stock's whole span and its latest part."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from operator import itemgetter

import numpy as np
import pandas as pd

from efficiency.analysis import columns
from efficiency.analysis.columns import Row, frame
from efficiency.analysis.hypotheses import DIRECTION, LAG, OVERALL, adjusted_p_values
from efficiency.analysis.intervals import Estimate
from efficiency.analysis.liquidity import liquidity_rows
from efficiency.analysis.months import window_row
from efficiency.analysis.results import Results, stacked
from efficiency.core.grouping import grouped
from efficiency.core.messages import Note
from efficiency.core.settings import Period
from efficiency.method.filters.pipeline import Prepared
from efficiency.method.others.lag import offset_of, trade_returns
from efficiency.method.others.moves import scaled_moves
from efficiency.method.verdict.classic import classic_statistics
from efficiency.method.verdict.guesses import Scores
from efficiency.method.verdict.predictability import (
    LEVEL,
    OwnPast,
    joined,
    judge,
    judge_others,
    own_past,
)
from efficiency.prices.table import Prices

_SPAN_COLUMNS = {"ticker": columns.NAME, "part": columns.NAME, **columns.SPAN} | {
    name: columns.OWN_PAST_COLUMNS[name]
    for name in (*OVERALL.columns, "autocorrelation", "autocorrelation_se", "own_moments")
}


def lag_cells(others: Scores | Note) -> Row:
    """The verdict from the other stocks' moves alone, with the scores that it read."""
    scores = others.values if isinstance(others, Scores) else ()
    return LAG.cells(judge_others(others)) | {"others_scores": scores}


def verdict_rows(
    prices: Prices, prepared: Prepared, period: Period, market: Mapping[str, Row]
) -> list[Row]:
    """Judge a stock's unfiltered prices. ``market`` has the rows that hold it against others."""
    grid, rows = prepared.grid, []
    moves = scaled_moves(prepared.recorded, utc=False)
    samples, liquidity = dict(trade_returns(moves, period)), liquidity_rows(prices, moves, period)
    alone = Note("no_other_stock" if grid.cadence.intraday else "closes_at_any_hour")
    for label, months, steps in grid.windows(period):
        own = Note("index") if prepared.is_index else own_past(samples[label].sample)
        row = market.get(label) or lag_cells(Note("index") if prepared.is_index else alone)
        rows.append(
            row
            | window_row(prepared.ticker, label, months)
            | DIRECTION.cells(judge(own))
            | OVERALL.cells(judge(own, _others(row)))
            | _own_cells(own)
            | liquidity[label]
            | classic_statistics(prepared.returns[steps])
        )
    return rows


def _own_cells(own: OwnPast | Note) -> Row:
    if isinstance(own, Note):
        return {}
    return {
        "autocorrelation": own.autocorrelation.value,
        "autocorrelation_se": own.autocorrelation.error,
        "own_scores": own.scores.values,
        "own_moments": own.moments.values,
        "variance": own.variance,
    }


def _own(row: Row) -> OwnPast | Note:
    if not len(row.get("own_scores", ())):
        return row[DIRECTION.note_column]
    scores, moments = Scores(row["own_scores"]), Scores(row["own_moments"])
    return OwnPast(scores, moments, row["direction_n"], row["variance"])


def _others(row: Row) -> Scores | Note:
    return Scores(row["others_scores"]) if len(row["others_scores"]) else row[LAG.note_column]


def autocorrelations(rows: pd.DataFrame) -> list[Estimate]:
    """The first autocorrelation of each window or span, with its interval."""
    cells = rows[["autocorrelation", "autocorrelation_se", "own_moments"]].itertuples(index=False)
    return [Estimate(r, se, int(m[0]) - 1) if len(m) else Estimate() for r, se, m in cells]


def heed_clocks(market: Mapping[str, Sequence[Row]]) -> dict[str, list[Row]]:
    """Leave the others out wherever one clock is early, in all a market's windows by ticker.

    The guesses absorb a clock that is one bar early. From two on, every other stock seems late.
    """
    early = {
        row["month"]: Note("other_clock_differs", {"ticker": ticker, "bars": bars})
        for ticker, rows in market.items()
        for row in rows
        if (bars := offset_of(row.get(LAG.note_column))) < -1
    }

    def alone(row: Row) -> Row:
        if row["month"] not in early or not len(row["others_scores"]):
            return row
        overall = OVERALL.cells(judge(_own(row))) if OVERALL.column in row else {}
        return row | lag_cells(early[row["month"]]) | overall

    return {ticker: [*map(alone, rows)] for ticker, rows in market.items()}


def span_verdicts(results: Results) -> pd.DataFrame:
    """Judge each stock's windows together, as the ``part`` "whole" and as the "latest".

    The latest part is the last year, or decade of days, but at most the later half. The p-values
    allow for the number of stocks. A study of an earlier release has no rows.
    """
    windows = results.windows
    if OVERALL.column not in windows or windows.empty or _lacks_scores(windows):
        return frame([], _SPAN_COLUMNS)
    starts = windows.groupby("month")["first_month"].last()
    months = np.timedelta64(12 if results.settings.cadence.intraday else 120, "M")
    later_half = starts.iloc[(len(starts) + 1) // 2 :]
    latest = later_half.index[later_half > str(np.datetime64(results.months[1]) - months)]
    parts = {"whole": windows, "latest": windows[windows["month"].isin(latest)]}
    # The first days of one more window say nothing about "lately".
    steps = windows.groupby("month")["direction_n"].sum()
    if steps[latest].sum() < steps.median() / 4:
        parts["latest"] = windows[:0]
    return stacked(_judged(own, part) for part, own in parts.items())


def _lacks_scores(windows: pd.DataFrame) -> bool:
    return bool(windows.loc[DIRECTION.judges(windows), "variance"].isna().any())


def _judged(windows: pd.DataFrame, part: str) -> pd.DataFrame:
    read = [*columns.WINDOW, "own_scores", "own_moments", "direction_n", "variance"]
    read += [DIRECTION.note_column, "others_scores", LAG.note_column]
    rows, results = [], []
    for ticker, own in grouped(windows[read].to_dict("records"), itemgetter("ticker")).items():
        past = joined([*map(_own, own)])
        span = {"first_month": own[0]["first_month"], "last_month": own[-1]["last_month"]}
        rows.append({"ticker": ticker, "part": part} | span | _own_cells(past))
        results.append(judge(past, joined([*map(_others, own)])))
    # The false discovery rate is held at the test's level, so one stock alone loses nothing.
    q_values = adjusted_p_values([result.p_value for result in results]).tolist()
    for row, result, q_value in zip(rows, results, q_values, strict=True):
        if result.rejected and q_value >= LEVEL:
            result = replace(
                result, rejected=False, reason=Note("not_foretold", result.reason.values)
            )
        row |= OVERALL.cells(replace(result, p_value=q_value))
    return frame(rows, _SPAN_COLUMNS)
