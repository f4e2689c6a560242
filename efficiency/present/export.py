"""Tables as CSV and JSON text, and the names of files."""

import json
import re
from typing import Any

import pandas as pd

# A spreadsheet that assumes another separator starts cells within ours, and ignores their quotes.
_SIGN = "[=+@＝＋－＠-]"
_FORMULA_START = re.compile(
    rf"""^(?=[\t\r\n])
    | (?:^|(?<=[,;|\t\r\n])) (?=[\s"]*+{_SIGN})
    | (?<=[ ]) (?="*+{_SIGN}) (?![+-][\d.]*%?(?:[ ]|\Z))  # not "a - b" or "by -3%"
    """,
    re.VERBOSE,
)
# Unless commas part it, a row that starts with a negative number is one cell.
_NEGATIVE_BEFORE_TEXT = re.compile(r"^-(?![\d.,e+-]*$)", re.MULTILINE)
_LONGEST_PART = 64  # In bytes. A whole name may have 255.


def _as_text(cell: Any) -> Any:
    """A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first."""
    return _FORMULA_START.sub("'", cell) if isinstance(cell, str) else cell


def csv_text(table: pd.DataFrame) -> str:
    """CSV without the index, in which no cell is a formula, whichever separator is assumed."""
    safe = table.copy()
    for position, dtype in enumerate(table.dtypes):
        if not pd.api.types.is_numeric_dtype(dtype):
            safe.isetitem(position, table.iloc[:, position].map(_as_text))
    safe.columns = pd.Index([_as_text(name) for name in table.columns])
    return _NEGATIVE_BEFORE_TEXT.sub(" -", safe.to_csv(index=False, lineterminator="\n"))


def json_text(table: pd.DataFrame) -> str:
    """A list with one object per row, and null for what is missing."""
    rows = table.astype(object).where(table.notna(), None).to_dict("records")
    return json.dumps(rows, indent=1, ensure_ascii=False, allow_nan=False) + "\n"


def file_stem(*parts: str) -> str:
    """Letters and digits only, since a title or a ticker is users' text."""
    words = ("-".join(re.findall(r"[^\W_]+", part.lower())) for part in parts)
    short = (each.encode()[:_LONGEST_PART].decode(errors="ignore").rstrip("-") for each in words)
    return "_".join(filter(None, short))
