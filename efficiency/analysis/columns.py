"""The columns of all results, which prices and saved studies both give.

No cell is null. What was not measured is NaN, 0, an empty text or an empty list, and a missing
note is None. A study is checked against these ranges when it is opened.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from efficiency.analysis.hypotheses import DIRECTION, LAG, OVERALL, HypothesisTest
from efficiency.core.settings import SECONDS_PER_DAY
from efficiency.method.entropy.blocks import DEFICIT_DECIMALS
from efficiency.method.entropy.symbols import ALPHABETS
from efficiency.method.verdict.classic import FIGURES, HORIZONS

Row = dict[str, Any]
MONTH = r"[12]\d{3}-(0[1-9]|1[0-2])"
STRATEGIES = ("filtered", "raw")
# Starts the name of a column that only an earlier release measured.
RETIRED = "retired_"
_BLANKS = {"string": "", "note": None, "bool": False, "int64": 0}


@dataclass(frozen=True)
class Column:
    """What a column holds: one of Arrow's types, or a ``note``.

    low, high: they bound a number, or the length of a text.
    items: a cell is a list of up to so many.
    decimals: all that a number has, so that single precision loses none.
    """

    kind: str
    low: float = -1e30
    high: float = 1e30
    pattern: str = ""
    items: int = 0
    decimals: int | None = None

    def listed(self, items: int) -> "Column":
        return replace(self, items=items)

    @property
    def blank(self) -> Any:
        return () if self.items else _BLANKS.get(self.kind, math.nan)

    def array(self, cells: Any) -> Any:
        """These cells as a column of a table."""
        dtype = object if self.kind in ("string", "note") else self.kind
        if self.items:
            return np.fromiter((np.asarray(cell, dtype) for cell in cells), object, len(cells))
        if self.kind == "string":
            return pd.array(cells, "str")
        values: NDArray[Any] = np.asarray(cells, dtype)
        if self.kind == "float32":
            values = values.astype(float)
        return values if self.decimals is None else values.round(self.decimals)


Columns = Mapping[str, Column]


def frame(rows: Iterable[Row], columns: Columns) -> pd.DataFrame:
    """A table of those columns, which is blank wherever a row lacks one."""
    rows = list(rows)
    cells = {
        name: [row.get(name, column.blank) for row in rows] for name, column in columns.items()
    }
    return pd.DataFrame({name: column.array(cells[name]) for name, column in columns.items()})


def words(pattern: str) -> Column:
    return Column("string", 0, 40, pattern)


TEXT, NAME, NOTE = Column("string", 0, 4000), Column("string", 0, 500), Column("note", 0, 4000)
FLAG, NUMBER, COUNT = Column("bool"), Column("float64"), Column("int64", 0, 1e12)
POSITIVE, SHARE = Column("float64", 0), Column("float64", 0, 1)
_UNBOUNDED = Column("float64", -math.inf, math.inf)
_ROUGH = Column("float32")
_DEFICIT = Column("float32", -2000, 2100, decimals=DEFICIT_DECIMALS)

SPAN = {"first_month": words(MONTH), "last_month": words(MONTH)}
# A window of any length has its label under "month", and its first and last month of trading.
_END = rf"{MONTH}(-\d\d)?|[12]\d{{3}}"
LABEL = {"ticker": NAME, "month": words(rf"({_END})( to ({_END}))?|[12]\d{{3}}(-Q[1-4]|-W\d\d|s)")}
WINDOW = LABEL | SPAN


def _test(test: HypothesisTest) -> dict[str, Column]:
    kinds = words("|".join(test.verdicts)), SHARE, _UNBOUNDED, COUNT, NOTE
    return dict(zip(test.columns, kinds, strict=True))


def _entropy(alphabet: int) -> dict[str, Column]:
    columns = {
        "k": Column("int64", 0, 12),
        "blocks": COUNT,
        "entropy": Column("float64", 0, 2),
        "bound": Column("float64", 0.1, 2),
        "chance_mean": Column("float64", 0, 2),
        "chance_sd": Column("float64", 1e-12, 1),
        "chance_skew": Column("float64", -100, 100),
        "top_blocks": words(f"[0-{alphabet - 1}]{{2,12}}").listed(20),
        "top_counts": COUNT.listed(20),
    }
    return {f"{name}{alphabet}": column for name, column in columns.items()}


def _strategy(on: str) -> dict[str, Column]:
    columns = {"trades": COUNT, "successes": COUNT, "gain": NUMBER, "gain_error": POSITIVE}
    return {f"{name}_{on}": column for name, column in columns.items()}


def _spread(name: str) -> dict[str, Column]:
    basis = words("quoted|estimated|floor|")
    return {name: POSITIVE, f"{name}_ceiling": POSITIVE, f"{name}_basis": basis}


def _response(name: str) -> dict[str, Column]:
    sums = NUMBER.listed(300)
    return {name: NUMBER, f"{name}_se": POSITIVE, f"{name}_days": COUNT, f"{name}_sums": sums}


# The three parts of a window. Ticks, spreads and gains are in basis points.
PAPER_COLUMNS = {
    "alpha": Column("float64", 1e-300, 1),
    "arma": words(r"\(\d,\d\)"),
    "tick": POSITIVE,
    "deficit": _DEFICIT,
    **{name: each for size in ALPHABETS for name, each in _entropy(size).items()},
    **{name: each for on in STRATEGIES for name, each in _strategy(on).items()},
}
LIQUIDITY_COLUMNS = {"volatility": POSITIVE, "unmoved_share": SHARE, "turnover": POSITIVE}
OWN_PAST_COLUMNS = {
    **_test(OVERALL),
    **_test(DIRECTION),
    "autocorrelation": NUMBER,
    "autocorrelation_se": POSITIVE,
    # Each list has the number of blocks, and then the sums and the squares.
    "own_scores": _ROUGH.listed(1000),
    "own_moments": _ROUGH.listed(1000),
    "variance": POSITIVE,
    **{f"vr{lags}{end}": POSITIVE for lags in HORIZONS for end in ("", "_se")},
    "portmanteau": POSITIVE,
    "portmanteau_lags": Column("int64", 0, 100),
    "runs_z": NUMBER,
    **LIQUIDITY_COLUMNS,
}
RESPONSE_COLUMNS = {
    **_response("late_share"),
    **_response("carry_on"),
    # The share of trades that leave the price as it was.
    "repeats": Column("float32", 0, 1),
    "next_bar_sums": NUMBER.listed(100),
    # With each horizon as its half-life, the part of a delay that outlasts the wait for a change.
    "seen": Column("float32", 0, 1, decimals=3).listed(100),
    # The length of the bars, and 0 where none is measured.
    "response_seconds": COUNT,
}
MARKET_COLUMNS = {
    # False for a copy of another stock, and where the market was not read.
    "in_market": FLAG,
    **_test(LAG),
    "others_scores": _ROUGH.listed(1000),
    **_spread("spread"),
    **RESPONSE_COLUMNS,
    # The length of the bars that gave the spread, and 0 where none is measured.
    "spread_seconds": COUNT,
    "trader_days": COUNT,
    "trades_by_fold": POSITIVE.listed(10),
    "gross_by_fold": NUMBER.listed(10),
    "cost_by_fold": POSITIVE.listed(10),
    "best_days": NUMBER.listed(10),
    **_spread("paid_spread"),
}

# Of a stock. ``bars`` counts its prices within trading hours, and ``notes`` are the filters'.
STOCK_COLUMNS = {
    "ticker": NAME,
    "simulated": FLAG,
    "digest": Column("string", 0, 64, "[0-9a-f]*"),
    "alpha": PAPER_COLUMNS["alpha"],
    "moves": FLAG,
    "bars": COUNT,
    "outliers": COUNT,
    "notes": NOTE.listed(1000),
}
TWIN_COLUMNS = {
    **WINDOW,
    "twin": COUNT,
    **{f"rate{size}": Column("float64", 0, 20) for size in ALPHABETS},
    "deficit": _DEFICIT,
    **dict.fromkeys(FIGURES, _ROUGH),
}
TWIN_LAG_COLUMNS = {**WINDOW, "twin": COUNT, **_test(LAG)}
LEAD_COLUMNS = {"leader": NAME, "follower": NAME, **_test(LAG)}

# Of a ticker at one length of bar and of window. The p-value and the size are of its whole span.
GRID_TESTS = [f"{whose}{test}" for test in ("verdict", "paper", "vr") for whose in ("", "twins_")]
GRID_COUNTS = [f"{test}_{count}" for test in GRID_TESTS for count in ("judged", "flagged")]
GRID_COLUMNS = {
    "ticker": NAME,
    **dict.fromkeys(("bar", "window"), words("[0-9a-z]+")),
    "p_value": SHARE,
    "autocorrelation": NUMBER,
    "autocorrelation_se": POSITIVE,
    **dict.fromkeys(("blocks", *GRID_COUNTS), COUNT),
    **dict.fromkeys(("vr5_sum", "twins_vr5_sum"), POSITIVE),
}

# What the filters did to a stock: in all, in each year and in each window.
FILTER_COLUMNS = {
    "ticker": NAME,
    "stale": FLAG,
    "steps": NAME.listed(50),
    "lost": Column("int64").listed(50),
    "left": Column("int64").listed(50),
    **{f"autocorrelation_{when}": _ROUGH.listed(100) for when in ("before", "after")},
    **{f"band_{when}": POSITIVE for when in ("before", "after")},
}
MODEL_COLUMNS = {
    "ticker": NAME,
    "year": Column("int64", 1000, 2999),
    **dict.fromkeys("pq", Column("int64", 0, 5)),
    "chosen_by": words("fixed|previous_year|first_year"),
    "observations": COUNT,
    **dict.fromkeys(("ar", "ma"), NUMBER.listed(5)),
    **dict.fromkeys(("variance", "log_likelihood", "bic"), _UNBOUNDED),
}
STEP_COLUMNS = {
    **LABEL,
    **dict.fromkeys(("zeros_kept", "zeros_removed", "returns"), COUNT),
    "steps": NAME.listed(50),
    **{f"step_rates{size}": _ROUGH.listed(50) for size in ALPHABETS},
}
SEASONALITY_COLUMNS = {
    "ticker": NAME,
    "seconds": Column("int64", -SECONDS_PER_DAY, 2 * SECONDS_PER_DAY).listed(SECONDS_PER_DAY),
    "factor": POSITIVE.listed(SECONDS_PER_DAY),
}
BEST_ALPHA_COLUMNS = {
    "ticker": NAME,
    "best_alpha": SHARE,
    "best_error": POSITIVE,
    "tried_alphas": SHARE.listed(100),
    "tried_errors": POSITIVE.listed(100),
}
