"""Whether a finding depends on the lengths of bars and windows: a sentence, a table, a figure."""

import math

import pandas as pd

from efficiency.analysis.columns import Row
from efficiency.analysis.hypotheses import COULD_BE_LUCK
from efficiency.analysis.robustness.cells import SEEN, TOO_FEW, cell_table
from efficiency.analysis.robustness.run import Tried
from efficiency.core.plurals import counted
from efficiency.core.settings import Bar, Period, in_words
from efficiency.present.charts import style
from efficiency.present.charts.style import Chart, Spec
from efficiency.present.notes import listed
from efficiency.present.sentences import number, p_value_text, percent, subject_name
from efficiency.present.tables import Shown

_TESTS = {
    "verdict": ("Verdict", style.ALARM),
    "paper": ("Paper's test", style.PAPER_ALARM),
    "vr": ("Variance ratio", style.SECOND),
}
_ROW_HEIGHT = 38
# In rows: a panel's heading, and the names of its columns.
_HEAD = 1.4


def finding(cells: pd.DataFrame) -> str:
    """Where a pattern is seen. Where none is, it says how large a one could have been missed."""
    judged = cells[cells["pattern"] != TOO_FEW]
    if judged.empty:
        return "The verdict can judge these prices at none of these lengths of bar and window."
    seen = judged["pattern"] == SEEN
    shares = seen.groupby(judged["bar"], sort=False).mean()
    tried = f"{counted(len(judged), 'choice')} with enough data"
    always, never = shares.index[shares == 1], shares.index[shares == 0]
    hidden = _could_hide(judged[judged["bar"].isin(never)])
    if not seen.any():
        said = f"No pattern is seen, allowing for luck over the {tried}{hidden}"
        if alone := int((judged["pattern"] == COULD_BE_LUCK).sum()):
            said += f"; {alone} of the choices would show one if taken alone"
        return f"{said}."
    found = f"allowing for luck over the {tried}, a pattern is seen"
    if (tickers := judged["tickers"].max()) > 1:
        found += f" in up to {judged['tickers_seen'].max()} of {tickers} tickers"
    if len(judged) == 1:
        return f"There is nothing to compare: {found}."
    if seen.all():
        return f"The finding holds at every length tried: {found} with {_bars(always)}."
    partly = shares.index.difference([*always, *never], sort=False)
    places = (("", always), ("in some windows only ", partly), ("not ", never))
    where = [f"{how}with {_bars(bars)}" for how, bars in places if len(bars)]
    causes = {"bars": shares.nunique() > 1, "windows": len(partly) > 0}
    what = " and ".join(name for name, matters in causes.items() if matters)
    told = ", and ".join(filter(None, [", ".join(where[:-1]), where[-1]]))
    return f"What is found depends on the length of the {what}: {found} {told}{hidden}."


def _bars(codes: pd.Index) -> str:
    return f"bars of {listed([*map(Bar.parse, codes)])}"


def _could_hide(unseen: pd.DataFrame) -> str:
    """From each bar's longest window, which leaves the fewest moves unread."""
    highs = unseen.groupby("bar")["autocorrelation_high"].last().dropna()
    if highs.empty:
        return ""
    if highs.max() <= 0:
        return ", where prices turn back, which the verdict does not count"
    most, bar = math.ceil(1000 * highs.max()) / 1000, Bar.parse(highs.idxmax())
    return f", though at {bar} the data leave room for an autocorrelation of up to {most:g}"


def _subject(tried: Tried) -> str:
    return subject_name([*tried.rows["ticker"].unique()], tried.span, Period.MONTH)


def _meaning(tried: Tried) -> str:
    alpha = in_words(tried.settings, "alpha")
    return (
        "Each test has the share of windows that it flags, and in brackets that of simulated "
        "twins, which nobody could predict. The same pattern is flagged more often in longer "
        "windows and with more moves, so shares are no sizes, and “not seen” is not “absent”. "
        f"Ticks and the spread set off the variance ratio and the paper's test ({alpha}), so only "
        "the verdict decides what is seen."
    )


def _share(cell: Row, test: str, between: str = " ") -> str:
    own, twins = (
        percent(cell[f"{name}_flagged"] / judged) if (judged := cell[f"{name}_judged"]) else ""
        for name in (test, f"twins_{test}")
    )
    return f"{own}{between}({twins})" if own and twins else own


def _size(cell: Row) -> str:
    value, high = cell["autocorrelation"], cell["autocorrelation_high"]
    return "" if math.isnan(high) else f"{number(value, 3)} ± {high - value:.3f}"


def _duration(code: str) -> str:
    return Period(code).duration.removeprefix("a ")


def shown_cells(tried: Tried) -> Shown:
    rows = [
        {
            "Bar": cell["bar"],
            "Window": cell["window"],
            "Pattern": "too little data"
            if cell["pattern"] == TOO_FEW
            else cell["pattern"].replace("_", " "),
            "Tickers": f"{cell['tickers_seen']} of {cell['tickers']}" if cell["tickers"] else "",
            "Autocorrelation": _size(cell),
            **{label: _share(cell, test) for test, (label, _) in _TESTS.items()},
        }
        for cell in cell_table(tried.rows).to_dict("records")
    ]
    legend = f"The autocorrelation is the tickers' mean, and ± a 95% interval. {_meaning(tried)}"
    credit = "Simulated prices" if tried.simulated else tried.credit
    return Shown(pd.DataFrame(rows), f"{_subject(tried)}.", legend, credit and f"{credit}.")


def _hover(cell: Row, test: str) -> str:
    lines = [f"<b>{Bar.parse(cell['bar']).plural}, by {Period(cell['window'])}</b>"]
    if not cell[f"{test}_judged"]:
        return f"{lines[0]}<br>Too little data"
    for name, whose in ((test, "Flagged"), (f"twins_{test}", "Twins")):
        lines.append(f"{whose}: {cell[f'{name}_flagged']:,} of {cell[f'{name}_judged']:,}")
    if test == "verdict":
        lines.append(f"Allowing for luck, {p_value_text(cell['p_value'])}")
        lines.append(f"Autocorrelation {_size(cell)}")
    elif test == "vr":
        lines.append(f"Mean ratio over 5 bars {cell['vr5']:.2f}")
    return "<br>".join(lines)


def _tile(cell: Row, test: str, x: float, y: float) -> Spec:
    """See-through, so that the page's own colour of text reads on it."""
    judged = cell[f"{test}_judged"]
    return {
        **{"type": "rect", "x0": x - 0.48, "x1": x + 0.48, "y0": y - 0.46, "y1": y + 0.46},
        "layer": "below",
        "line": {"width": 0},
        "fillcolor": _TESTS[test][1] if judged else style.CHANCE,
        "opacity": 0.08 + 0.6 * math.sqrt(cell[f"{test}_flagged"] / max(judged, 1)),
    }


def grid_chart(tried: Tried) -> Chart:
    """A panel for each test, one below the other, with bars down and windows across."""
    cells = cell_table(tried.rows)
    bars, windows = ([*cells[name].unique()] for name in ("bar", "window"))
    texts, shapes, headings, ticks = list[tuple[float, float, str, str]](), [], [], {}
    for panel, (test, (label, _)) in enumerate(_TESTS.items()):
        top = panel * (len(bars) + _HEAD) + _HEAD
        heading = {"text": f"<b>{label}</b>", "x": -0.48, "y": top - 1.15, "xanchor": "left"}
        headings.append(heading | {"showarrow": False})
        texts += ((x, top - 0.7, _duration(code), "") for x, code in enumerate(windows))
        ticks |= {top + row: str(Bar.parse(code)) for row, code in enumerate(bars)}
        for cell in cells.to_dict("records"):
            x, y = windows.index(cell["window"]), top + bars.index(cell["bar"])
            texts.append(
                (x, y, _share(cell, test, "<br>") or "too little<br>data", _hover(cell, test))
            )
            shapes.append(tile := _tile(cell, test, x, y))
            if test == "verdict" and cell["pattern"] == SEEN:
                frame = {"color": style.ALARM, "width": 2.5}
                shapes.append(tile | {"line": frame, "fillcolor": None, "opacity": 1})
    xs, ys, words, hovers = map(list, zip(*texts, strict=True))
    labels = {"type": "scatter", "mode": "text", "x": xs, "y": ys, "text": words}
    rows = len(_TESTS) * (len(bars) + _HEAD)
    drawn = style.figure(
        [labels | {"textfont": {"size": 12}} | style.hover(hovers)],
        style.source_line(tried.simulated),
        height=round(40 + _ROW_HEIGHT * rows),
        xaxis={"visible": False, "range": [-0.5, len(windows) - 0.5]},
        yaxis=style.rows_axis([*ticks.values()], tickvals=[*ticks], range=[rows - 0.4, -0.1]),
        shapes=shapes,
        annotations=headings,
    )
    reading = "Bars go down and windows across, and a frame marks where a pattern is seen."
    subtitle = f"{_subject(tried)}. {reading} {_meaning(tried)}"
    return Chart(finding(cells), subtitle, drawn, cells.copy)
