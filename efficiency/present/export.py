"""Tables as CSV, JSON and LaTeX text, and the names of files."""

import json
import re
import textwrap
from collections.abc import Iterable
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
_LATEX_SPELLINGS = str.maketrans(
    {sign: f"\\{sign}" for sign in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "^": r"\textasciicircum{}", "~": r"\textasciitilde{}"}
    # The usual font lacks these, and after a row's end a bracket or a star would be its argument.
    | {"<": "$<$", ">": "$>$", "|": "$|$", "−": "$-$", "≤": r"$\le$", "≥": r"$\ge$", "±": r"$\pm$"}
    | {"α": r"$\alpha$", "σ": r"$\sigma$", "[": "{[}", "*": "{*}"}
    | {"–": "--", "“": "``", "”": "''"}
)
_ROWS_ON_A_PAGE = 40
_LONGEST_PART = 64  # In bytes. A whole name may have 255.


def _as_text(cell: Any) -> Any:
    """A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first."""
    return _FORMULA_START.sub("'", cell) if isinstance(cell, str) else cell


def dates_as_text(table: pd.DataFrame) -> pd.DataFrame:
    """A copy in which a column of midnights is YYYY-MM-DD."""
    return table.astype(dict.fromkeys(table.select_dtypes("datetime"), "str"))


def csv_text(table: pd.DataFrame) -> str:
    """CSV without the index, in which no cell is a formula, whichever separator is assumed."""
    safe = dates_as_text(table)
    for position, dtype in enumerate(safe.dtypes):
        if not pd.api.types.is_numeric_dtype(dtype):
            safe.isetitem(position, safe.iloc[:, position].map(_as_text))
    safe.columns = pd.Index([_as_text(name) for name in table.columns])
    return _NEGATIVE_BEFORE_TEXT.sub(" -", safe.to_csv(index=False, lineterminator="\n"))


def json_text(table: pd.DataFrame) -> str:
    """A list with one object per row, and null for what is missing."""
    rows = dates_as_text(table).astype(object).where(table.notna(), None).to_dict("records")
    return json.dumps(rows, indent=1, ensure_ascii=False, allow_nan=False) + "\n"


def latex_text(table: pd.DataFrame, caption: str) -> str:
    """A booktabs table in which no cell is a command. One of several pages is a ``longtable``."""

    def row(cells: Iterable[str]) -> str:
        return " & ".join(cells) + r" \\"

    columns = "{@{}l" + "r" * (table.shape[1] - 1) + "@{}}"
    head = [r"\toprule", row(map(_latex_header, table.columns)), r"\midrule"]
    cells = dates_as_text(table).itertuples(index=False)
    body = [*(row(map(_latex_cell, each)) for each in cells), r"\bottomrule"]
    title = rf"\caption{{{_latex_cell(caption)}}}"
    small = rf"\scriptsize\tabcolsep={2 if table.shape[1] < 10 else 1.5}pt"
    if len(table) > _ROWS_ON_A_PAGE:
        lines = ["{" + small, r"\begin{longtable}" + columns, row([title]), *head, r"\endfirsthead"]
        lines += [*head, r"\endhead", *body, r"\end{longtable}}"]
    else:
        lines = [r"\begin{table}", r"\centering" + small, title, r"\begin{tabular}" + columns]
        lines += [*head, *body, r"\end{tabular}", r"\end{table}"]
    return "\n".join(lines) + "\n"


def _latex_header(name: str) -> str:
    """A long one takes several lines, so that the table fits a page."""
    parts = textwrap.wrap(name, 8, break_long_words=False, break_on_hyphens=False)
    stacked = r"\\".join(map(_latex_cell, parts))
    return rf"\shortstack[r]{{{stacked}}}" if len(parts) > 1 else stacked


def _latex_cell(cell: Any) -> str:
    """Five significant digits keep a small p from being 0."""
    if isinstance(cell, str):
        return " ".join(cell.split()).translate(_LATEX_SPELLINGS) or "--"
    if pd.isna(cell):
        return "--"
    return f"{cell:z.5g}" if isinstance(cell, float) else str(cell)


def file_stem(*parts: str) -> str:
    """Letters and digits only, since a title or a ticker is users' text."""
    words = ("-".join(re.findall(r"[^\W_]+", part.lower())) for part in parts)
    short = (each.encode()[:_LONGEST_PART].decode(errors="ignore").rstrip("-") for each in words)
    return "_".join(filter(None, short))
