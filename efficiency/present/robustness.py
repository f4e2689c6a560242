"""Whether a finding depends on the lengths of bars and windows: a sentence, a table, a figure."""

import math

import pandas as pd

from efficiency.analysis.columns import Row
from efficiency.analysis.hypotheses import COULD_BE_LUCK
from efficiency.analysis.robustness.cells import SEEN, TOO_FEW, cell_table
from efficiency.analysis.robustness.run import Tried
from efficiency.core.plurals import counted
from efficiency.core.settings import Bar, Period, Settings, in_words
from efficiency.present.charts import style
from efficiency.present.charts.style import Chart, Spec
from efficiency.present.sentences import p_value_text, percent, subject_name
from efficiency.present.tables import Shown, credit_line, with_margin

_TESTS = {
    "verdict": ("Verdict", style.ALARM),
    "paper": ("Paper's test", style.PAPER_ALARM),
    "vr": ("Variance ratio", style.SECOND),
}
_ROW_HEIGHT = 38
# In rows: a panel's heading, and the names of its columns.
_HEAD = 1.4


def finding(cells: pd.DataFrame) -> str:
    """Whether what is seen depends on the lengths, in one sentence."""
    judged = cells[cells["pattern"] != TOO_FEW]
    if judged.empty:
        return "The verdict can judge these prices at none of these lengths of bar and window."
    seen = judged["pattern"] == SEEN
    if len(judged) == 1:
        found = "a" if seen.all() else "no"
        return (
            f"Only one choice of bar and window has enough data, and {found} pattern is seen in it."
        )
    choices = f"{len(judged)} choices of bar and window"
    if seen.all():
        return f"The finding holds at every length tried: a pattern is seen in each of {choices}."
    if not seen.any():
        return f"Allowing for luck, no pattern is seen in any of {choices}."
    shares = seen.groupby(judged["bar"], sort=False).mean()
    causes = {"bars": shares.nunique() > 1, "windows": not shares.isin([0, 1]).all()}
    what = " and ".join(name for name, matters in causes.items() if matters)
    bars = shares.index[shares > 0]
    ends = " to ".join(dict.fromkeys(str(Bar.parse(code)) for code in bars[[0, -1]]))
    where = f", only with bars of {ends}" if (shares == 0).any() else ""
    return f"The {what} matter: a pattern is seen in {seen.sum()} of {len(judged)} choices{where}."


def limits(cells: pd.DataFrame) -> str:
    """What "seen" means, and how large a pattern could hide where none is."""
    said, tickers = "“Seen” allows for luck over all choices", cells["tickers"].max()
    if tickers > 1:
        said += " and tickers"
        if 0 < (most := cells["tickers_seen"].max()) < tickers:
            said += f", and needs one ticker: at most {most} of {tickers} have it"
    if alone := (cells["pattern"] == COULD_BE_LUCK).sum():
        said += f". Taken alone, {counted(alone, 'other choice')} would show a pattern"
    # Each bar's longest window leaves the fewest moves unread.
    unseen = cells[~cells["bar"].isin(cells.loc[cells["pattern"] == SEEN, "bar"])]
    if (highs := unseen.groupby("bar")["autocorrelation_high"].last()).max() > 0:
        bar, size = Bar.parse(highs.idxmax()), math.ceil(1000 * highs.max()) / 1000
        mean = "a mean" if tickers > 1 else "an"
        said += f". With bars of {bar}, {mean} autocorrelation of up to {size:g} could hide"
    return f"{said}."


def sizes_meaning(cells: pd.DataFrame) -> str:
    return (
        f"{limits(cells)} The autocorrelation is the tickers' mean, with its 95% interval. Below 0 "
        "prices turn back, which is not counted."
    )


def _subject(tried: Tried) -> str:
    return subject_name([*tried.rows["ticker"].unique()], tried.span, Settings())


def _meaning(tried: Tried) -> str:
    return (
        "Each test has the share of windows that it flags, and in brackets that of simulated "
        "twins. Only the verdict decides what is seen: ticks and the spread set off the variance "
        f"ratio and the paper's test ({in_words(tried.settings, 'alpha')})."
    )


def _share(cell: Row, test: str, between: str = " ") -> str:
    own, twins = (
        percent(cell[f"{name}_flagged"] / judged) if (judged := cell[f"{name}_judged"]) else ""
        for name in (test, f"twins_{test}")
    )
    return f"{own}{between}({twins})" if own and twins else own


def _size(cell: Row) -> str:
    value = cell["autocorrelation"]
    return with_margin(value, cell["autocorrelation_high"] - value)


def _duration(code: str) -> str:
    return Period(code).duration.removeprefix("a ")


def shown_cells(tried: Tried) -> Shown:
    cells = cell_table(tried.rows)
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
        for cell in cells.to_dict("records")
    ]
    legend = f"{_meaning(tried)} {sizes_meaning(cells)}"
    return Shown(pd.DataFrame(rows), f"{_subject(tried)}.", legend, credit_line([tried]))


def _hover(cell: Row, test: str) -> str:
    lines = [f"<b>{Bar.parse(cell['bar']).plural}, by {Period(cell['window'])}</b>"]
    if not cell[f"{test}_judged"]:
        return f"{lines[0]}<br>Too little data"
    for name, whose in ((test, "Flagged"), (f"twins_{test}", "Twins")):
        lines.append(f"{whose}: {cell[f'{name}_flagged']:,} of {cell[f'{name}_judged']:,}")
    if test == "verdict":
        lines.append(f"Seen in {cell['tickers_seen']} of {counted(cell['tickers'], 'ticker')}")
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
        "opacity": 0.08 + 0.4 * math.sqrt(cell[f"{test}_flagged"] / max(judged, 1)),
    }


def grid_chart(tried: Tried) -> Chart:
    """A panel for each test, one below the other, with bars down and windows across."""
    cells = cell_table(tried.rows)
    bars, windows = ([*cells[name].unique()] for name in ("bar", "window"))
    texts, ticks = list[tuple[float, float, str, str]](), dict[float, str]()
    shapes, headings = [], []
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
    subtitle = f"{_subject(tried)}. {_meaning(tried)} A frame marks where a pattern is seen."
    return Chart(finding(cells).removesuffix("."), subtitle, drawn, cells.copy)
