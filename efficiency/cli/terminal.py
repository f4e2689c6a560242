"""Tables and progress bars for a person at a terminal. Pipes and files get plain text."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Literal

import pandas as pd

from efficiency.runtime.threads import Progress

_GAP = 2
_KEY_COLUMNS = ("ticker", "month", "measure", "group", "market", "sigma", "staleness", "variant")


def print_fitted(cells: pd.DataFrame) -> None:
    """Columns that do not fit go on in a further table, which repeats those that name the row."""
    from rich import box
    from rich.cells import cell_len
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    console = Console()
    columns = [[str(name), *cells.iloc[:, place]] for place, name in enumerate(cells.columns)]
    # A long text is folded, so that there is room beside it.
    widths = [min(max(map(cell_len, column)), console.width // 3) for column in columns]
    keys = next((i for i, column in enumerate(columns) if column[0] not in _KEY_COLUMNS), 0)
    for number, places in enumerate(_parts(widths, keys, console.width)):
        table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
        for place in places:
            side: Literal["left", "right"] = "left" if place < keys else "right"
            # Text, since rich would read a ticker's brackets as markup.
            heading = Text(columns[place][0])
            table.add_column(heading, justify=side, overflow="fold", max_width=widths[place])
        for row in range(1, len(cells) + 1):
            table.add_row(*(Text(columns[place][row]) for place in places))
        if number:
            console.line()
        console.print(table)


def _parts(widths: list[int], keys: int, room: int) -> Iterator[list[int]]:
    part = list(range(keys))
    for place in range(keys, len(widths)):
        if len(part) > keys and sum(widths[each] + _GAP for each in part) + widths[place] > room:
            yield part
            part = list(range(keys))
        part.append(place)
    yield part


@contextmanager
def progress_bar(task: str, otherwise: Progress | None = None) -> Iterator[Progress]:
    """A bar with the time left, which leaves no trace. Without a terminal, ``otherwise``."""
    if not sys.stderr.isatty():
        yield otherwise or (lambda done, total: None)
        return
    from rich import progress
    from rich.console import Console

    columns = (
        progress.TextColumn(task, markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeRemainingColumn(compact=True),
        progress.TextColumn("left"),
    )
    console = Console(stderr=True)
    with progress.Progress(*columns, console=console, transient=True, redirect_stdout=False) as bar:
        only = bar.add_task(task, total=None)
        yield lambda done, total: bar.update(only, completed=done, total=total)
