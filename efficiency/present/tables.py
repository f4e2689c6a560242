"""The main columns of results, as text under readable headers, for a terminal or a paper."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import pandas as pd

from efficiency.analysis.clusters.distances import Distances
from efficiency.analysis.compare.comparison import Comparison
from efficiency.analysis.compare.measures import MEASURES
from efficiency.analysis.forecast.pooled_response import Responses
from efficiency.analysis.forecast.response import Signal
from efficiency.analysis.hypotheses import (
    FALSE_DISCOVERY_RATE,
    FDR,
    LAG,
    OVERALL,
    PAPER,
    HypothesisTest,
)
from efficiency.analysis.intervals import Estimate
from efficiency.analysis.results import Results, Rolled
from efficiency.analysis.robustness.run import Tried
from efficiency.analysis.tables import window_table
from efficiency.analysis.verdict import autocorrelations
from efficiency.core.plurals import counted
from efficiency.method.entropy.symbols import ALPHABETS
from efficiency.method.verdict.classic import HORIZONS
from efficiency.present.clusters import MEASURE_NAMES
from efficiency.present.compare.sentences import WORDS, gap
from efficiency.present.estimates import GROWTH, SHARE, interval, share
from efficiency.present.forecast.catching_up import duration
from efficiency.present.notes import in_words, rate_text
from efficiency.present.rolling import overlap
from efficiency.present.sentences import number, span_name
from efficiency.present.summary import subject_of
from efficiency.present.verdict.sentences import PAPER_WORDS

COUNT = "N"
_UNJUDGED = "cannot tell"
_Columns = dict[str, Iterable[str]]


class Shown(NamedTuple):
    """``rows`` are text, which is empty for what is unknown.

    about: what the table is of, which a caption begins with.
    legend: what its columns mean.
    credit: whose the prices are, or that they are simulated.
    counts: what its column N counts.
    keys: how many of its first columns name a row.
    """

    rows: pd.DataFrame
    about: str
    legend: str
    credit: str
    counts: str = ""
    keys: int = 2

    def for_paper(self) -> tuple[pd.DataFrame, str]:
        """The rows that have a result, and their caption."""
        results = self.rows.iloc[:, self.keys :]
        results = results.drop(columns=COUNT) if self.counts else results
        rows = self.rows[~results.isin(["", _UNJUDGED]).all(axis=1)]
        said = [self.about, self.legend, f"{COUNT} counts {self.counts}." if self.counts else ""]
        if empty := len(self.rows) - len(rows):
            said.append(f"Left out for want of data: {counted(empty, 'row')}.")
        return rows, " ".join(filter(None, [*said, self.credit]))


def shown_windows(results: Results, classic: bool = False) -> Shown:
    """A row per ticker and window, for the parts that were run, or of the ``classic`` tests."""
    subject = subject_of(results)
    if results.rolled:
        return _shown_rolled(results.rolled, subject, credit_line([results]))
    table, windows = window_table(results, in_words), results.windows.reset_index(drop=True)
    rows = table.join(windows[windows.columns.difference(table.columns)])
    if OVERALL.column in windows:
        columns, legend = _classics(rows) if classic else _verdicts(rows)
        count, counts = rows["direction_n"], "the moves that the verdict read"
    elif PAPER.column in windows:
        columns, legend = _paper(rows)
        count, counts = rows["blocks4"], "the sequences of 4 symbols"
    else:
        columns, legend = _market(rows)
        count, counts = rows[f"{Signal.OWN}_days"], "the days with moves"
    if windows.columns.str.endswith(FDR).any():
        legend += (
            f" “Could be luck” does not survive a false discovery rate of "
            f"{FALSE_DISCOVERY_RATE:.0%}. The p-values are as before that correction."
        )
    first = {"Ticker": rows["ticker"], results.settings.window.capitalize(): rows["month"]}
    first[COUNT] = _written(count, "{:,.0f}")
    cells = pd.DataFrame({name: [*each] for name, each in (first | columns).items()})
    about = f"{subject}: {counted(len(rows), 'window')}."
    told = ~cells.isin(["", _UNJUDGED]).all()
    # Where no column has a result, the one that says so stays.
    kept = told if told.iloc[len(first) :].any() else (cells != "").any()
    return Shown(
        cells.loc[:, kept | (cells.columns == COUNT)], about, legend, credit_line([results]), counts
    )


def _shown_rolled(rolled: Rolled, subject: str, credit: str) -> Shown:
    rows, legend = rolled.rows, overlap(rolled)
    columns: _Columns = {"Ticker": rows["ticker"], "Window": rows["month"]}
    if OVERALL.column in rows:
        sizes = rows["autocorrelation"], rows["autocorrelation_high"] - rows["autocorrelation"]
        columns |= {"Verdict": _words(rows, OVERALL), "p-value": _p_values(rows[OVERALL.p_column])}
        columns["Autocorrelation"] = [*map(with_margin, *sizes)]
        legend += " The ± gives a 95% interval."
    if PAPER.column in rows:
        columns["Paper's test"] = _words(rows, PAPER).replace(PAPER_WORDS)
        columns["Efficiency rate"] = _rates(rows["rate"])
    else:
        legend += " A saved study holds no prices, so it cannot roll the efficiency rate."
    if "twins_rate" in rows:
        columns["Twins' rate"] = _rates(rows["twins_rate"])
    cells = pd.DataFrame({name: [*each] for name, each in columns.items()})
    about = f"{subject}: {counted(len(rows), 'rolled window')}."
    return Shown(cells, about, legend, credit)


def with_margin(value: float, margin: float) -> str:
    return f"{number(value, 3)} ± {margin:.3f}" if margin >= 0 else ""


def _verdicts(rows: pd.DataFrame) -> tuple[_Columns, str]:
    columns: _Columns = {
        "Verdict": _words(rows, OVERALL),
        "p-value": _p_values(rows[OVERALL.p_column]),
        "Autocorrelation": [
            with_margin(size.value, size.margin_of_error) for size in autocorrelations(rows)
        ],
        "Paper's test": _words(rows, PAPER).replace(PAPER_WORDS),
        "Paper's p-value": _p_values(rows[PAPER.p_column]),
        "Efficiency rate": _rates(rows["rate"]),
    }
    if "twins" in rows:
        # There is room for one yardstick, and the twins are the better.
        del columns["Paper's p-value"]
        columns["Twins flagged"] = _of_twins(rows, "twins_inefficient")
    return columns, (
        f"The verdict is “inefficient” where {OVERALL.alternative}, and ± gives a 95% interval. "
        "The paper's test flags an efficiency rate below 1."
    )


def _paper(rows: pd.DataFrame) -> tuple[_Columns, str]:
    columns: _Columns = {
        "Paper's test": _words(rows, PAPER),
        "p-value": _p_values(rows[PAPER.p_column]),
        **{f"Efficiency rate ({n})": _rates(rows[f"rate{n}"]) for n in ALPHABETS},
        "Pattern strength": _written(rows["deficit"], "{:z.1f}"),
    }
    if "twins" in rows:
        columns["Twins' strength"] = _written(rows["twins_deficit"], "{:z.1f}")
        columns["Twins flagged"] = _of_twins(rows, "twins_inefficient")
    return columns, (
        "The paper's test flags an efficiency rate below 1, with 3 symbols or with 4. Pattern "
        "strength is the entropy short of pure chance, in thousandths of a bit a move."
    )


def _classics(rows: pd.DataFrame) -> tuple[_Columns, str]:
    columns: _Columns = {"Verdict": _words(rows, OVERALL)}
    columns |= {f"VR {steps}": _written(rows[f"vr{steps}"], "{:.2f}") for steps in HORIZONS}
    if "twins_vr5" in rows:
        columns["Twins' VR 5"] = _written(rows["twins_vr5"], "{:.2f}")
    for name, column in (("VR", "vr_joint_p"), ("Q", "portmanteau_p"), ("Runs", "runs_p")):
        columns[f"{name} p-value"] = _p_values(rows[column])
    return columns, (
        "VR is the variance ratio over so many bars, which is 1 for a random walk, and Q the "
        "portmanteau test. Ticks and the spread move these tests too, so they are no verdict."
    )


def _market(rows: pd.DataFrame) -> tuple[_Columns, str]:
    def shares(signal: Signal) -> list[str]:
        cells = rows[[signal.value, f"{signal}_se", f"{signal}_days"]].itertuples(index=False)
        sizes = (
            (SHARE if signal is Signal.MARKET else GROWTH).told(Estimate(value, se, days - 1))
            for value, se, days in cells
        )
        return [f"{share(s.value)} ({interval(s, _points)})" if s.known else "" for s in sizes]

    spreads = zip(*(_written(rows[n], "{:.1f}") for n in ("spread", "spread_ceiling")), strict=True)
    columns: _Columns = {
        "Follows the rest": _words(rows, LAG),
        "p-value": _p_values(rows[LAG.p_column]),
        "Late share": shares(Signal.MARKET),
        "Momentum": shares(Signal.OWN),
        "Spread (bp)": ["–".join(filter(None, dict.fromkeys(ends))) for ends in spreads],
    }
    if "twins" in rows:
        del columns["p-value"]
        columns["Twins flagged"] = _of_twins(rows, "twins_lags")
    return columns, (
        "The late share is the part of a market-wide move that arrives late, and momentum how far "
        "a price's own move goes on. Each has its 95% interval, or is left out if that says "
        "nothing. A basis point (bp) is 0.01%."
    )


def shown_comparison(found: Comparison) -> Shown:
    """A row for each measure and group that can be told."""
    counts = {group.name: f"{len(group.results.windows):,}" for group in found.groups}
    rows, meanings = [], {}
    for name, compared in found.measures.items():
        words, tested = WORDS[name], MEASURES[name].efficient_at_0
        label = f"{words.label} ({words.unit})" if words.unit else words.label
        sizes = [
            (group.name, words.quantity, size, "", size.p_value if tested else math.nan)
            for group, size in zip(found.groups, compared.sizes, strict=True)
        ]
        points = "" if words.unit else " points"
        sizes += [
            (row, words.gap, gap(pair, name), points, pair.measures[name].p_value)
            for row, pair in found.pairs.items()
        ]
        for group, quantity, size, unit, p_value in sizes:
            if (size := quantity.told(size)).known:
                figures = quantity.write(size.value) + unit, interval(size, quantity.write)
                rows.append([label, group, counts.get(group, ""), *figures, *_p_values([p_value])])
                meanings[name] = f"{words.label}: {words.meaning}."
    headers = ["Measure", "Group", COUNT, "Value", "95% interval", "p-value"]
    extents = (
        f"{g.name}: {counted(len(g.results.stocks), 'ticker')}, {span_name(g.results.months)}"
        for g in found.groups
    )
    about = f"Groups compared ({'; '.join(extents)})."
    legend = " ".join([*meanings.values(), "A p-value is of a true value of 0."])
    if len(found.groups) == 2:
        legend += " The difference is the second group less the first, before rounding."
    elif found.changes:
        legend += " A change is a period less the one before, and its p-value allows for all dates."
    credit = credit_line(group.results for group in found.groups)
    return Shown(pd.DataFrame(rows, columns=headers), about, legend, credit, "a group's windows")


def shown_horizons(results: Results, found: Responses) -> Shown:
    """A row for each horizon at which the late share can be told."""
    rows = [
        [duration(seconds, found.bar), share(size.value), interval(size, share)]
        for seconds, each in found.by_horizon().items()
        if (size := SHARE.told(each)).known
    ]
    table = pd.DataFrame(rows, columns=["After", "Late share", "95% interval"])
    tickers = counted(len(results.stocks), "ticker")
    about = f"Catching up ({tickers}, {span_name(results.months)}, N = {sum(found.days):,} days)."
    legend = (
        "Of all that has followed a move by then, the part that came after the price first "
        "changed. Long horizons are mostly noise."
    )
    return Shown(table, about, legend, credit_line([results]), keys=1)


def shown_distances(found: Distances) -> Shown:
    rows = found.table().map("{:.5f}".format).rename_axis("Ticker")
    about = f"{MEASURE_NAMES[found.measure]} of N = {counted(len(rows), 'ticker')}."
    legend = "The lower a distance, the more alike the two."
    return Shown(
        rows.reset_index(allow_duplicates=True), about, legend, credit_line([found]), keys=1
    )


def credit_line(results: Iterable[Results | Distances | Tried]) -> str:
    lines = ("Simulated prices" if each.simulated else each.credit for each in results)
    return " ".join(f"{line.rstrip('.')}." for line in dict.fromkeys(lines) if line)


def _words(rows: pd.DataFrame, test: HypothesisTest) -> pd.Series:
    return test.shown(rows).str.replace("_", " ").where(test.judges(rows), _UNJUDGED)


def _written(values: Iterable[float], form: str) -> list[str]:
    return ["" if pd.isna(value) else form.format(value).replace("-", "−") for value in values]


def _points(value: float) -> str:
    return number(100 * value, 0)


def _p_values(values: Iterable[float]) -> list[str]:
    return ["" if pd.isna(p) else "<0.0001" if p < 1e-4 else f"{p:.4f}" for p in values]


def _rates(values: Iterable[float]) -> list[str]:
    return ["" if pd.isna(rate) else rate_text(rate) for rate in values]


def _of_twins(rows: pd.DataFrame, flagged: str) -> list[str]:
    counts = zip(rows[flagged], rows["twins"], strict=True)
    return [f"{some} of {every}" if every else "" for some, every in counts]
