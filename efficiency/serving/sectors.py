"""Which sector a ticker belongs to."""

import csv
import io
from collections.abc import Iterable
from pathlib import Path

from efficiency.errors import Problem
from efficiency.paper.stocks import PAPER_STOCKS

SECTORS_FILE = "sectors.csv"


def find_sectors(paths: Iterable[str | Path] = ()) -> tuple[dict[str, str], list[Problem]]:
    """Those of the paper's stocks, overridden by the ``sectors.csv`` of any folder given."""
    sectors = {ticker: company.sector for ticker, company in PAPER_STOCKS.items()}
    problems = []
    for path in paths:
        if (file := Path(path, SECTORS_FILE)).is_file():
            try:
                sectors |= _read(file.read_text(encoding="utf-8-sig"))
            except (OSError, ValueError, KeyError, AttributeError, csv.Error):
                message = "It must be UTF-8 text with the columns ticker and sector in every row."
                problems.append(Problem(SECTORS_FILE, message))
    return sectors, problems


def _read(text: str) -> dict[str, str]:
    header, _, body = text.partition("\n")
    separator = ";" if ";" in header else ","
    names = [name.strip(' "').lower() for name in header.split(separator)]
    rows = csv.DictReader(io.StringIO(body), names, delimiter=separator)
    return {row["ticker"].strip(): row["sector"].strip() for row in rows}
