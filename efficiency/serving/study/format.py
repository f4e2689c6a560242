"""The tables of format version 1, and what each column may hold. No cell is ever null."""

import math
from dataclasses import dataclass, replace

from efficiency.entropy.symbols import ALPHABETS

VERSION = 1
MONTH = r"[12]\d{3}-(0[1-9]|1[0-2])"
STRATEGIES = ("filtered", "raw")
_MINUTES_OF_A_YEAR = 366 * 24 * 60
_HUGE = 1e30


@dataclass(frozen=True)
class Column:
    """``low`` and ``high`` bound a number, which may be NaN, or the length of a text.

    With ``items``, a cell is a list of so many at least and at most.
    """

    kind: str
    low: float = -_HUGE
    high: float = _HUGE
    pattern: str = ""
    items: tuple[int, int] | None = None

    def listed(self, most: int, fewest: int = 0) -> "Column":
        return replace(self, items=(fewest, most))


def _words(pattern: str) -> Column:
    return Column("string", 0, 40, pattern)


_TEXT, _NAME = Column("string", 0, 4000), Column("string", 0, 500)
_FLAG, _NUMBER, _COUNT = Column("bool"), Column("float64"), Column("int64", 0, 1e12)
_SIZE, _SHARE = Column("float64", 0), Column("float64", 0, 1)
_BLOCKS = Column("int64", 0, _MINUTES_OF_A_YEAR)
_UNBOUNDED = Column("float64", -math.inf, math.inf)
# For numbers that only a chart or a folded table shows.
_ROUGH = Column("float32")
_VERDICT_OF_LAG = _words("lags|no_evidence|cannot_tell")
_ALPHA = {"alpha": _words(r"best|[\d.e-]+")}
_SPAN = {"first_month": _words(MONTH), "last_month": _words(MONTH)}
_WINDOW = {"window": _words(rf"{MONTH}|[12]\d{{3}}(-Q[1-4]|-W\d\d)?"), **_SPAN}
_MANY = 1_000_000


def _entropy_test(alphabet: int) -> dict[str, Column]:
    columns = {
        "k": Column("int64", 0, 12),
        "blocks": _BLOCKS,
        "entropy": Column("float64", 0, 2),
        "bound": Column("float64", 0.1, 2),
        "chance_mean": Column("float64", 0, 2),
        "chance_spread": Column("float64", 1e-12, 1),
        "chance_skew": Column("float64", -100, 100),
        "top_blocks": _words(f"[0-{alphabet - 1}]{{2,12}}").listed(20),
        "top_counts": _BLOCKS.listed(20),
    }
    return {f"{name}{alphabet}": column for name, column in columns.items()}


def _strategy(on: str) -> dict[str, Column]:
    columns = {"trades": _COUNT, "successes": _COUNT, "gain": _NUMBER, "gain_error": _SIZE}
    return {f"{name}_{on}": column for name, column in columns.items()}


TABLES: dict[str, dict[str, Column]] = {
    "stocks": {
        "ticker": _NAME,
        "name": _NAME,
        "sector": _NAME,
        "simulated": _FLAG,
        "moves": _FLAG,
        "bars": _COUNT,
        "outliers": _COUNT,
        "bar_minutes": Column("int64", 1, 60),
        **_SPAN,
        "rhythm_minutes": Column("int64", -1440, 2880).listed(1440, 1),
        "rhythm": _SIZE.listed(1440, 1),
        "best_alpha": _SHARE,
        "best_error": _SIZE,
        "tried_alphas": _SHARE.listed(100),
        "tried_errors": _SIZE.listed(100),
    },
    "filters": {
        "ticker": _NAME,
        **_ALPHA,
        "alpha_used": Column("float64", 1e-300, 1),
        "notes": _TEXT.listed(1000),
        "stale": _FLAG,
        "steps": _NAME.listed(50, 1),
        "lost": Column("int64").listed(50, 1),
        "left": Column("int64").listed(50, 1),
        "autocorrelation_before": _ROUGH.listed(100, 1),
        "autocorrelation_after": _ROUGH.listed(100, 1),
        "band_before": _SIZE,
        "band_after": _SIZE,
    },
    "models": {
        "ticker": _NAME,
        **_ALPHA,
        "year": Column("int64", 1000, 2999),
        "p": Column("int64", 0, 5),
        "q": Column("int64", 0, 5),
        "chosen_by": _words("fixed|last year's BIC|first year"),
        "observations": _COUNT,
        "ar": _NUMBER.listed(5),
        "ma": _NUMBER.listed(5),
        "variance": _UNBOUNDED,
        "log_likelihood": _UNBOUNDED,
        "bic": _UNBOUNDED,
    },
    "windows": {
        "ticker": _NAME,
        **_WINDOW,
        **_ALPHA,
        "tick": _SIZE,
        **{name: each for size in ALPHABETS for name, each in _entropy_test(size).items()},
        **{name: each for on in STRATEGIES for name, each in _strategy(on).items()},
        "direction": _words("predictable|no_evidence|cannot_tell"),
        "direction_p": _SHARE,
        "direction_reason": _TEXT,
        "direction_moves": _COUNT,
        "direction_reversal": _NUMBER,
    },
    "details": {
        "ticker": _NAME,
        "window": _WINDOW["window"],
        **_ALPHA,
        "zeros_kept": _COUNT,
        "zeros_removed": _COUNT,
        "returns": _COUNT,
        "steps": _NAME.listed(50, 2),
        **{f"step_rates{size}": _ROUGH.listed(50, 2) for size in ALPHABETS},
        "opinion_tests": _NAME.listed(50),
        "opinion_returns": _NAME.listed(50),
        "opinion_statistics": _ROUGH.listed(50),
        "opinion_p_values": _ROUGH.listed(50),
        "opinion_claims": _TEXT.listed(50),
    },
    "twins": {
        "ticker": _NAME,
        "twin": _COUNT,
        **_WINDOW,
        **_ALPHA,
        **{f"rate{size}": Column("float64", 0, 20) for size in ALPHABETS},
    },
    "forecasts": {
        "ticker": _NAME,
        "twin": _FLAG,
        **_WINDOW,
        "lag": _VERDICT_OF_LAG,
        "lag_z": _NUMBER,
        "lag_p": _SHARE,
        "lag_reason": _TEXT,
        "lag_offset": Column("int64", -100, 100),
        "spread": _SIZE,
        "spread_ceiling": _SIZE,
        **{name: _COUNT.listed(4, 4) for name in ("wait", "bets", "hits", "days")},
        "total_gain": _NUMBER.listed(4, 4),
        "hits_variance": _SIZE.listed(4, 4),
        "gain_variance": _SIZE.listed(4, 4),
    },
    "leads": {
        **_SPAN,
        "leader": _NAME,
        "follower": _NAME,
        "verdict": _VERDICT_OF_LAG,
        "z": _NUMBER,
        "q_value": _SHARE,
        "reason": _TEXT,
        "offset": Column("int64", -100, 100),
    },
    "distances": {
        **_SPAN,
        "measure": _words("kl|comovement"),
        "per_pair_k": _FLAG,
        **_ALPHA,
        "error": _TEXT,
        "tickers": _NAME.listed(1000),
        "distance": _NUMBER.listed(_MANY),
        "k": Column("int64", 0, 31).listed(_MANY),
        "noise": _NUMBER.listed(_MANY),
        "branch_sizes": _COUNT.listed(1000),
        "branch_members": _NAME.listed(_MANY),
        "support": _SHARE.listed(1000),
        "notes": _TEXT.listed(1000),
        "left_out": _NAME.listed(1000),
        "why_left_out": _TEXT.listed(1000),
    },
    "messages": {
        "kind": _words("note|problem|forecast_note|forecast_problem|forecast_error"),
        "subject": _NAME,
        "text": _TEXT,
    },
}
