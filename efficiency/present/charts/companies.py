"""Company names beside tickers. Both are users' text."""

from collections.abc import Mapping, Sequence
from types import MappingProxyType

from efficiency.present.charts import style
from efficiency.present.charts.style import Spec

Names = Mapping[str, str]
NO_NAMES: Names = MappingProxyType({})
_MOST_ROWS_NAMED = 30
_TWO_LINES = 36
# In smaller type than a ticker, so more letters take the same room.
_NAME_LENGTH = 18


def name_of(ticker: str, names: Names) -> str:
    """Empty when there is none, or when it only repeats the ticker."""
    name = " ".join(names.get(ticker, "").split())
    return "" if name == ticker else name


def in_full(ticker: str, names: Names) -> str:
    """Plain text, for a title. It needs ``style.text`` on its way into a figure."""
    name = name_of(ticker, names)
    return f"{name} ({ticker})" if name else ticker


def name_or_ticker(ticker: str, names: Names) -> str:
    """A label that stands alone. Cut short, one company's name could pass for another's."""
    name = name_of(ticker, names)
    return style.label(name if 0 < len(name) <= style.LABEL_LENGTH else ticker)


def rows_axis(tickers: Sequence[str], names: Names, **more: object) -> Spec:
    """A name goes under its ticker: side by side, they would take half of a phone's width."""
    labels = [
        style.label(ticker)
        + f'<br><span style="font-size:10px">{style.label(name, _NAME_LENGTH)}</span>'
        if name
        else style.label(ticker)
        for ticker, name in zip(tickers, _row_names(tickers, names), strict=True)
    ]
    return style.rows_axis(labels, **more)


def rows_height(tickers: Sequence[str], names: Names, unnamed_row: int) -> int:
    return len(tickers) * max(unnamed_row, _TWO_LINES * any(_row_names(tickers, names)))


def _row_names(tickers: Sequence[str], names: Names) -> list[str]:
    """A long list leaves its names to the hover, or it would run over several screens."""
    shown = names if len(tickers) <= _MOST_ROWS_NAMED else NO_NAMES
    return [name_of(ticker, shown) for ticker in tickers]
