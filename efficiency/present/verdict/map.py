"""The map of verdicts, with a tile for each ticker and window."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from efficiency.analysis.hypotheses import FDR, LAG, OVERALL, PAPER, TESTS, tests_in
from efficiency.analysis.months import window_span, with_dates
from efficiency.analysis.results import KEYS, Results
from efficiency.core.arrays import Bools
from efficiency.present.charts import companies, style, traces
from efficiency.present.charts.companies import NO_NAMES, Names
from efficiency.present.charts.style import Chart, Spec
from efficiency.present.notes import GUESSES, rate_text
from efficiency.present.sentences import window_name
from efficiency.present.verdict import sentences
from efficiency.present.verdict.sentences import BOTH
from efficiency.prices.simulated import Spell


class _Tile(NamedTuple):
    """A kind of tile. Height and hatching repeat what the colour says."""

    name: str
    color: str
    height: float
    hatched: bool = False


_TALL, _FLAT, _SLIVER = 0.84, 0.36, 0.08
_FAR_BELOW = 0.995
_PALE, _MEDIUM, _DEEP = style.PAPER_ALARM_SHADES
_UNJUDGED = _Tile("No verdict", style.CHANCE, _SLIVER)
_NO_EVIDENCE = _Tile("No evidence", style.NO_ALARM, _FLAT)
_HATCH = {"shape": "x", "fillmode": "overlay", "size": 6, "solidity": 0.25}
_HATCH |= {"fgcolor": "white", "fgopacity": 0.9}


def _tiles(windows: pd.DataFrame, shown: str) -> dict[_Tile, Bools]:
    """Which windows get each kind, in the legend's order. More than four cannot be read at once."""
    test = OVERALL if shown == BOTH else TESTS[shown]
    flagged, judged = test.rejects(windows), test.judges(windows)
    calm = judged & ~flagged
    if test is PAPER:
        rates = windows["rate"].to_numpy()
        far = flagged & (rates < _FAR_BELOW)
        # An alarm that was put down to luck is drawn flat, and is not thereby efficient.
        name = "Not flagged, or could be luck" if any(rates[calm] < 1) else "Not flagged"
        return {
            _NO_EVIDENCE._replace(name=name): calm,
            _Tile("Flagged", _MEDIUM, _TALL): flagged & ~far,
            _Tile(f"Strongly: rate below {_FAR_BELOW}", _DEEP, _TALL): far,
            _UNJUDGED: ~judged,
        }
    paper_only = calm & PAPER.rejects(windows) if shown == BOTH else np.zeros_like(calm)
    return {
        _NO_EVIDENCE: calm & ~paper_only,
        _Tile(test.verdicts[0].capitalize(), style.ALARM, _TALL): flagged,
        _UNJUDGED: ~judged,
        _Tile("Paper's test only", _PALE, _TALL, hatched=True): paper_only,
    }


def describe(windows: pd.DataFrame, names: Names = NO_NAMES) -> list[str]:
    """What hovering over each window shows."""
    tests = [test for test in (OVERALL, PAPER) if test.column in windows]
    read = [*KEYS, "rate", "borderline", OVERALL.note_column]
    read += [test.column + end for test in tests for end in ("", FDR)]
    texts = []
    for window in windows.filter(read).to_dict("records"):
        stock = style.text(companies.in_full(window["ticker"], names))
        lines = [f"<b>{stock}, {window_name(window['month'])}</b>"]
        for test in tests:
            lines.append(f"{test.label}: {sentences.verdict(window, test)}")
            if test is PAPER and not np.isnan(window["rate"]):
                lines[-1] += f" (rate {rate_text(window['rate'])})"
            elif test is OVERALL and sentences.is_flagged(window, test):
                guess = GUESSES.get(str(window[test.note_column].values.get("guess")))
                lines[-1] += f", by {guess}" if guess else ""
        texts.append("<br>".join(lines))
    return texts


def verdict_table(results: Results) -> pd.DataFrame:
    """A row per ticker and window, with its rates and what each test found."""
    windows = results.windows.reset_index(drop=True)
    found = [name for test in tests_in(windows) for name in (test.column, test.p_column)]
    table = windows.filter([*KEYS, "rate3", "rate4", *found]).assign(simulated=results.simulated)
    return with_dates(table.join(windows.filter(regex=f"{FDR}$")))


def verdict_map(
    results: Results,
    shown: str,
    spells: Sequence[Spell] = (),
    leaders: Mapping[str, str] | None = None,
    names: Names = NO_NAMES,
) -> Chart:
    """Draw tiles as bars: unlike a heatmap they report clicks, and unlike markers they scale.

    ``leaders`` puts, beside a ticker's row, the stock that it follows.
    """
    windows, period = results.windows, results.settings.window
    row = {ticker: index for index, ticker in enumerate(windows["ticker"].unique())}
    rows, labels = windows["ticker"].map(row).to_numpy(), windows["month"].to_numpy()

    def tiles(kind: _Tile, among: Bools | slice, width: float) -> Spec:
        bases = (rows[among] - kind.height / 2).tolist()
        bars = traces.window_bars(labels[among], [kind.height] * len(bases), width, kind.color)
        bars["marker"] |= {"line": {"width": 0}} | ({"pattern": _HATCH} if kind.hatched else {})
        return bars | {"name": kind.name, "base": bases}

    inert = {"unselected": {"marker": {"opacity": 1}}}
    seen = [tiles(k, own, 0.9) | inert for k, own in _tiles(windows, shown).items() if own.any()]
    # Unseen bars fill each cell, so that a flat tile is as easy to tap as a tall one.
    targets = tiles(_Tile("", "rgba(0,0,0,0)", 1), slice(None), 1)
    targets |= traces.clickable(windows["ticker"].tolist(), labels, describe(windows, names))
    row_height = 44 if len(row) <= 4 else 26 if len(row) <= 20 else 19
    drawn = style.figure(
        [*seen, targets | {"hoverlabel": {"align": "left"}}],
        style.source_line(results.simulated),
        height=150 + companies.rows_height(list(row), names, row_height),
        barmode="overlay",
        xaxis=style.time_axis(labels.tolist()),
        yaxis=companies.rows_axis(list(row), names),
        shapes=_outlines(spells, row, "Planted lag" if shown == LAG.name else "Planted pattern"),
        **_leader_notes(leaders or {}, row),
    )
    meaning = "Cross-hatched ones are flagged by the paper's test, but not by the verdict"
    meaning = meaning if shown == BOTH else f"Where tall, {TESTS[shown].alternative}"
    each = f"ticker and {period}" if len(row) > 1 else period
    return Chart(
        sentences.tally(results, shown),
        f"One mark per {each}. {meaning}.",
        drawn,
        lambda: verdict_table(results),
    )


def _leader_notes(leaders: Mapping[str, str], row: dict[str, int]) -> Spec:
    notes = {row[t]: f"after {style.label(leader)}" for t, leader in leaders.items() if t in row}
    if not notes:
        return {}
    return {
        "annotations": [style.row_note(text, y) for y, text in notes.items()],
        "margin": style.MARGIN | {"r": 8 + 6 * min(max(map(len, notes.values())), 20)},
    }


def _outlines(spells: Sequence[Spell], row: dict[str, int], name: str) -> list[Spec]:
    shown = [spell for spell in spells if spell.ticker in row]
    return [
        {
            "type": "rect",
            "x0": str(window_span(spell.first)[0]),
            "x1": str(window_span(spell.last)[1]),
            "y0": row[spell.ticker] - 0.48,
            "y1": row[spell.ticker] + 0.48,
            "line": {"color": style.TRUTH, "width": 3},
            "name": name,
            "showlegend": index == 0,
        }
        for index, spell in enumerate(shown)
    ]
