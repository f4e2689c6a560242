"""Results as the tables that users get. Their columns' names are a public interface."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from efficiency.analysis.clusters.distances import Distances
from efficiency.analysis.columns import LIQUIDITY_COLUMNS, RETIRED, STRATEGIES
from efficiency.analysis.entropy.rates import median_rates
from efficiency.analysis.forecast.pooled_trades import totals
from efficiency.analysis.forecast.response import Signal
from efficiency.analysis.hypotheses import DIRECTION, FDR, LAG, OVERALL, PAPER, tests_in
from efficiency.analysis.months import with_dates
from efficiency.analysis.results import KEYS, Results, Rolled, degree
from efficiency.analysis.verdict import span_verdicts
from efficiency.core.messages import Note
from efficiency.method.entropy.symbols import ALPHABETS
from efficiency.method.verdict.classic import FIGURES, HORIZONS, classic_tests
from efficiency.method.verdict.strategy import strategy_intervals

# Puts the reason for a verdict into words.
Explain = Callable[[Note], str]

CLASSIC_COLUMNS = (
    *(f"vr{lags}{end}" for lags in HORIZONS for end in ("", "_z")),
    *("vr_joint_p", "portmanteau", "portmanteau_lags", "portmanteau_p", "runs_z", "runs_p"),
)
_STRATEGY_COLUMNS = ("success", "success_low", "success_high", "gain")
_SIZE_COLUMNS = (
    *("spread", "spread_ceiling"),
    *(f"{signal}{end}" for signal in Signal for end in ("", "_se")),
)


def window_table(results: Results, explain: Explain, fee: float = 0.0) -> pd.DataFrame:
    """A row per ticker and window, with the columns of each part that was run.

    Where only the paper's test was, ``verdict`` is that. ``fee`` is taken off the net gain.
    """
    windows = results.windows.reset_index(drop=True)
    table = with_dates(windows[KEYS])
    parts = [table]
    if OVERALL.column in windows:
        parts += [_verdicts(windows, explain), _own_past(windows, explain)]
    elif PAPER.column in windows:
        own = windows.filter([PAPER.column, PAPER.column + FDR])
        parts.append(own.rename(columns=lambda name: name.replace(PAPER.column, OVERALL.column)))
    if LAG.column in windows:
        parts.append(_market(windows, fee))
    if PAPER.column in windows:
        simulated = windows["ticker"].map(results.stocks.set_index("ticker")["simulated"])
        parts += [_paper(windows), simulated.rename("simulated")]
    if len(results.twins):
        parts.append(_twins(results, table))
    retired = windows.filter(regex=f"^{RETIRED}").rename(columns=lambda n: n.removeprefix(RETIRED))
    return pd.concat([*parts, retired, windows.filter(regex=f"{FDR}$")], axis=1)


def rolled_table(rolled: Rolled) -> pd.DataFrame:
    """A row per ticker and rolled window. With the paper's test alone, ``verdict`` is that."""
    table = rolled.rows.reset_index(drop=True)
    if OVERALL.column not in table:
        table.insert(table.columns.get_loc(PAPER.column), OVERALL.column, table[PAPER.column])
    return table


def _verdicts(rows: pd.DataFrame, explain: Explain) -> pd.DataFrame:
    notes = rows[OVERALL.note_column]
    return rows[[OVERALL.column, OVERALL.p_column, "autocorrelation", "autocorrelation_se"]].assign(
        guess=pd.array([note.values.get("guess") for note in notes], "str"),
        reason=pd.array([*map(explain, notes)], "str"),
    )


def _own_past(windows: pd.DataFrame, explain: Explain) -> pd.DataFrame:
    classics = windows.assign(
        **classic_tests(windows), portmanteau_lags=_counts(windows["portmanteau_lags"])
    )
    reasons = pd.array([*map(explain, windows[DIRECTION.note_column])], "str")
    own = classics[[DIRECTION.column, DIRECTION.p_column, *CLASSIC_COLUMNS, *LIQUIDITY_COLUMNS]]
    return own.assign(direction_reason=reasons)


def _market(windows: pd.DataFrame, fee: float) -> pd.DataFrame:
    trades, gross, cost = (totals(windows[f"{n}_by_fold"]) for n in ("trades", "gross", "cost"))
    made = np.where(trades > 0, trades, np.nan)
    # Without a spread or a fee, nothing says what a trade costs.
    cost_known = (windows["paid_spread_basis"] != "") | (fee > 0)
    return windows[[LAG.column, LAG.p_column, "lag_z", *_SIZE_COLUMNS]].assign(
        spread_basis=windows["spread_basis"].replace("", np.nan),
        trades=pd.Series(trades, dtype="Int64").where(windows["spread_seconds"] > 0),
        gross_gain=gross / made,
        net_gain=pd.Series((gross - cost) / made - fee).where(cost_known),
    )


def _paper(windows: pd.DataFrame) -> pd.DataFrame:
    found = {name: windows[name] for name in (PAPER.column, PAPER.p_column, "borderline")}
    for n in ALPHABETS:
        found |= {name: _counts(windows[name]) for name in (f"k{n}", f"blocks{n}")}
        found |= {name: windows[name] for name in (f"entropy{n}", f"bound{n}", f"rate{n}")}
        commonest = [next(iter(blocks), None) for blocks in windows[f"top_blocks{n}"]]
        found[f"top_block{n}"] = pd.array(commonest, "str")
    for on in STRATEGIES:
        bets = windows.assign(**strategy_intervals(windows, f"_{on}"))
        found[f"trades_{on}"] = _counts(windows[f"trades_{on}"])
        found |= {f"{name}_{on}": bets[f"{name}_{on}"] for name in _STRATEGY_COLUMNS}
    return pd.DataFrame(found).join(windows[["deficit", "tick", "alpha", "arma"]])


def _counts(numbers: pd.Series) -> pd.Series:
    """A count of 0 stands for something that was not measured."""
    return numbers.astype("Int64").where(numbers > 0)


def _twins(results: Results, table: pd.DataFrame) -> pd.DataFrame:
    """The twins of each of the table's windows, in a few figures."""
    twins = results.twins
    if LAG.column in twins:
        flags = twins[KEYS].assign(twins=LAG.judges(twins), twins_lags=LAG.rejects(twins))
        counts = flags.groupby(KEYS).sum()
        figures = twins.drop_duplicates(KEYS).set_index(KEYS).filter(like=RETIRED)
        figures.columns = figures.columns.str.replace(RETIRED, "twins_")
    else:
        judged = results.judged_twins()
        by_window = judged.assign(flagged=judged["rate"] < 1).groupby(KEYS)
        counts = by_window.agg(twins=("rate", "size"), twins_inefficient=("flagged", "sum"))
        figures = by_window.agg(
            twins_lowest_rate=("rate", "min"), twins_deficit=("deficit", "mean")
        )
        if OVERALL.column in results.windows:
            figures = figures.join(twins_classics(twins).add_prefix("twins_"), how="outer")
    places = pd.MultiIndex.from_frame(table[KEYS])
    counts = counts.reindex(places, fill_value=0).astype("Int64")
    return counts.join(figures).reset_index(drop=True)


def twins_classics(twins: pd.DataFrame) -> pd.DataFrame:
    """The twins' mean of each classic statistic, by ticker and window."""
    return twins.groupby(KEYS)[[*FIGURES]].mean()


def span_table(results: Results, explain: Explain) -> pd.DataFrame:
    """A row per ticker for all its windows together, and one for the latest of them."""
    spans = span_verdicts(results).rename(columns={"first_month": "from", "last_month": "to"})
    return spans[["ticker", "part", "from", "to"]].join(_verdicts(spans, explain))


def degree_table(results: Results) -> pd.DataFrame:
    """The paper's Table 4 and Figure 1. ``months`` counts the windows with enough data."""
    rows = []
    for ticker in results.tickers:
        own = results.of([ticker])
        row = {"ticker": ticker, "months": own.windows["rate"].count()}
        row |= {f"degree{n or ''}": own.degree(n) for n in (None, *ALPHABETS)}
        row |= {f"lowest_rate{n}": own.windows[f"rate{n}"].min() for n in ALPHABETS}
        row["simulated"] = own.simulated
        if len(results.twins):
            row["degree_twins"] = degree(own.judged_twins())
        if PAPER.column + FDR in own.windows:
            row["degree" + FDR] = PAPER.tally(own.windows).share
        rows.append(row)
    return pd.DataFrame(rows)


def history_table(windows: pd.DataFrame) -> pd.DataFrame:
    """A row per window: the share of stocks that each test flags, and the median rate."""
    found = {}
    for test in tests_in(windows):
        flags = windows[["month"]].assign(flag=test.rejects(windows))[test.judges(windows)]
        by_label = flags.groupby("month")["flag"]
        found[f"{test.name}_share"] = by_label.mean()
        found[f"{test.name}_stocks"] = by_label.size().astype("Int64")
    found |= {"median_rate": median_rates(windows), "rate_stocks": found["paper_stocks"]}
    return with_dates(pd.DataFrame(found).sort_index().reset_index(names="month"))


def distance_table(distances: Distances) -> pd.DataFrame:
    """The matrix, with the tickers as its first column."""
    return distances.table().reset_index(allow_duplicates=True)
