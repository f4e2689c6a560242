"""What holds between stocks as rows, and back. Reading raises ValueError when rows contradict."""

from dataclasses import asdict, astuple, fields
from itertools import islice

import numpy as np

from efficiency.analysis.distances import Distances, Measure
from efficiency.analysis.forecasts import WindowForecast
from efficiency.analysis.leads import Lead
from efficiency.errors import EfficiencyError, Problem
from efficiency.forecasting.forecaster import WAITS, Bets
from efficiency.forecasting.lag import Lag, LagTest
from efficiency.forecasting.spread import Spread
from efficiency.runtime.arrays import Floats, frozen
from efficiency.serving.study.format import TABLES
from efficiency.serving.study.stock_rows import named, place_row, read_place, require
from efficiency.serving.study.table import Row

_LAG = ("lag", "lag_z", "lag_p", "lag_reason", "lag_offset")
_BETS = ("wait", "bets", "hits", "total_gain", "days", "hits_variance", "gain_variance")


def forecast_row(window: WindowForecast) -> Row:
    return {
        **place_row(window.label, window.months),
        **named(_LAG, astuple(window.lag)),
        **named(("spread", "spread_ceiling"), (window.spread.value, window.spread.ceiling)),
        **{name: [getattr(bets, name) for bets in window.bets] for name in _BETS},
    }


def read_forecast(row: Row) -> WindowForecast:
    verdict, *rest = (row[name] for name in _LAG)
    bets = tuple(Bets(*each) for each in zip(*(row[name] for name in _BETS), strict=True))
    require(row["wait"] == WAITS and all(b.hits <= b.bets for b in bets), "the bets are wrong")
    spread = Spread(row["spread"], row["spread_ceiling"])
    return WindowForecast(*read_place(row), LagTest(Lag(verdict), *rest), spread, bets)


def lead_row(lead: Lead) -> Row:
    return asdict(lead)


def read_lead(row: Row) -> Lead:
    values: Row = {field.name: row[field.name] for field in fields(Lead)}
    values["verdict"] = Lag(row["verdict"])
    return Lead(**values)


def distances_row(found: Distances | EfficiencyError) -> Row:
    """Pairs come in the order of SciPy's condensed form."""
    if isinstance(found, EfficiencyError):
        lists = (name for name, column in TABLES["distances"].items() if column.items)
        return {"error": str(found), **dict.fromkeys(lists, ())}
    pairs = np.triu_indices(len(found.tickers), 1)
    return {
        "error": "",
        "tickers": found.tickers,
        "distance": found.matrix[pairs],
        "k": found.k[pairs],
        "noise": found.noise[pairs],
        "branch_sizes": [len(members) for members, _ in found.support],
        "branch_members": [ticker for members, _ in found.support for ticker in members],
        "support": [share for _, share in found.support],
        "notes": found.notes,
        "left_out": [problem.subject for problem in found.problems],
        "why_left_out": [problem.message for problem in found.problems],
    }


def read_distances(row: Row) -> Distances:
    tickers, members = row["tickers"], iter(row["branch_members"])
    stocks = len(tickers)
    require(1 < stocks == len(set(tickers)), "a tree's stocks are wrong")

    def square(name: str) -> Floats:
        whole = len(row[name]) == stocks * (stocks - 1) // 2 and np.isfinite(row[name]).all()
        require(whole, "a tree's distances are incomplete")
        upper = np.zeros((stocks, stocks))
        upper[np.triu_indices(stocks, 1)] = row[name]
        return frozen(upper + upper.T)

    branches = [tuple(islice(members, size)) for size in row["branch_sizes"]]
    problems = zip(row["left_out"], row["why_left_out"], strict=True)
    return Distances(
        Measure(row["measure"]),
        tickers,
        square("distance"),
        square("k").astype(np.int64),
        square("noise"),
        tuple(Problem(*each) for each in problems),
        row["notes"],
        tuple(zip(branches, row["support"], strict=True)),
    )
