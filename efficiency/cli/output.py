"""Results go to standard output. Progress, notes and problems go to standard error."""

import argparse
import shutil
import sys
from collections.abc import Sequence
from itertools import takewhile

import pandas as pd

from efficiency.cli.layout import laid_out
from efficiency.core.errors import Problem
from efficiency.present.export import csv_text, dates_as_text, json_text, latex_text
from efficiency.present.labels import heading_of

_KEY_COLUMNS = ("ticker", "market", "sigma", "staleness", "variant")


def add_format_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--format", choices=["table", "csv", "json", "latex"], default="table")


def write_table(table: pd.DataFrame, form: str, caption: str = "") -> None:
    """Write every column. The ``caption`` is for LaTeX."""
    if form == "table":
        keys = len([*takewhile(_KEY_COLUMNS.__contains__, table.columns[:-1])])
        cells = dates_as_text(table).astype(object).map(_readable)
        text = laid_out(cells, keys, width(otherwise=sys.maxsize))
    elif form == "latex":
        text = latex_text(table.rename(columns=heading_of), f"{caption} N = {len(table):,} rows.")
    else:
        text = csv_text(table) if form == "csv" else json_text(table)
    sys.stdout.write(text)


def width(otherwise: int) -> int:
    """The terminal's, if standard output is one."""
    return shutil.get_terminal_size().columns if sys.stdout.isatty() else otherwise


def _readable(cell: object) -> str:
    if pd.isna(cell):
        return ""
    return f"{cell:.5f}" if isinstance(cell, float) else str(cell)


def note(text: object) -> None:
    sys.stdout.flush()  # Where both go to one file, the order holds.
    print(text, file=sys.stderr, flush=True)


def report_problems(problems: Sequence[Problem]) -> int:
    """Name what failed, and give the exit status: the results printed are then incomplete."""
    for problem in problems:
        note(f"efficiency: {problem}")
    return 1 if problems else 0
