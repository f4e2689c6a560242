"""Tables as LaTeX, for a paper that loads booktabs."""

import math
import re
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

_DIGITS = 5
_SPELLINGS = {
    **{mark: "\\" + mark for mark in "&%$#_{}"},
    # After a row's end, a bracket or a star would be an argument of it.
    **{mark: f"{{{mark}}}" for mark in "[*"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "`": r"\textasciigrave{}",
    '"': r"\texttt{\char34}",
    **{"−": "$-$", "≤": r"$\le$", "≥": r"$\ge$", "≈": r"$\approx$"},
    **{"α": r"$\alpha$", "σ": r"$\sigma$", "ξ": r"$\xi$"},
}
_LIGATURE = re.compile(r"([-',])(?=\1)")
_BEYOND_ASCII = re.compile(r"[^\x00-\x7f–—‘’“”…€±×]")
_NEEDS_FONTS = "% Some letters here may need XeLaTeX or LuaLaTeX, and a font that has them.\n"


def latex_text(table: pd.DataFrame) -> str:
    """A ``tabular`` without the index, in which no cell is a command."""
    columns = [list(table.iloc[:, place].astype(object)) for place in range(table.shape[1])]
    sides = "".join("r" if any(map(_is_number, cells)) else "l" for cells in columns)
    header = [_escaped(str(name)) for name in table.columns]
    rows = (header, *zip(*map(_cells, columns), strict=True))
    head, *body = (" & ".join(row) + r" \\" for row in rows)
    lines = [r"\toprule", head, r"\midrule", *body, r"\bottomrule"]
    text = "\n".join([rf"\begin{{tabular}}{{{sides}}}", *lines, r"\end{tabular}", ""])
    return _NEEDS_FONTS + text if _BEYOND_ASCII.search(text) else text


def _escaped(text: str) -> str:
    line = "".join(filter(str.isprintable, " ".join(text.split())))
    return _LIGATURE.sub(r"\1{}", line.translate(str.maketrans(_SPELLINGS)))


def _is_number(cell: Any) -> bool:
    return isinstance(cell, Real) and not isinstance(cell, bool) and not math.isnan(cell)


def _cells(column: list[Any]) -> list[str]:
    """A column's numbers share their decimals: five digits of the largest, or all that any has."""
    numbers = [abs(cell) for cell in column if _is_number(cell) and math.isfinite(cell)]
    most = max(_DIGITS - len(str(int(max(numbers, default=0))).lstrip("0")), 0)
    exact = (d for d in range(most) if np.allclose(np.round(numbers, d), numbers, 1e-9, 0))
    decimals = next(exact, most)
    return [_cell(cell, decimals) for cell in column]


def _cell(cell: Any, decimals: int) -> str:
    if isinstance(cell, bool | np.bool_):
        return "yes" if cell else "no"
    if not _is_number(cell):
        return "--" if pd.isna(cell) is True else _escaped(str(cell))
    if math.isinf(cell):
        return r"$\infty$" if cell > 0 else r"$-\infty$"
    if cell and abs(cell) < 10.0**-decimals:  # A small p is not 0.
        digits, power = f"{cell:.1e}".split("e")
        return rf"${digits} \times 10^{{{int(power)}}}$"
    text = str(cell) if isinstance(cell, Integral) else f"{cell:z.{decimals}f}"
    return text.replace("-", "$-$")
