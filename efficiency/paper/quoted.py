"""Figures quoted from the paper. Nothing here is computed: label it as quoted wherever it is shown.

Each function gives a new table. Columns that ``efficiency analyze`` or ``efficiency simulate``
also gives have the same names here, so that the two can be merged.
"""

from dataclasses import dataclass
from importlib import resources

import pandas as pd

from efficiency.paper.stocks import PAPER_STOCKS


@dataclass(frozen=True)
class Headlines:
    """The figures in the paper's running text."""

    inefficient_share: float = 0.823  # of all months of the 18 stocks
    us_etf_inefficient_share: float = 0.11  # the authors' earlier study, with 3 symbols alone
    months: int = 120
    trading_days: int = 2520
    least_efficient: tuple[str, str] = ("MTLR", "RSTI")
    # The lowest efficiency rates among the other 16 stocks, both of them AFLT's.
    lowest_other_rate3: float = 0.933
    lowest_other_rate4: float = 0.964
    kl_cut: float = 0.035  # where the trees are cut into clusters
    comovement_cut: float = 0.989
    simulated_paths: int = 1000
    hidden_pattern_h1: float = 0.946  # Appendix C
    hidden_pattern_h2: float = 0.944


HEADLINES = Headlines()


def table1() -> pd.DataFrame:
    """The stocks: ``ticker, company, sector, size`` (minutes with a price) and ``outliers``."""
    table = _read(1)
    companies = [PAPER_STOCKS[ticker] for ticker in table["ticker"]]
    table.insert(1, "company", [company.name for company in companies])
    table.insert(2, "sector", [company.sector for company in companies])
    return table


def table2() -> pd.DataFrame:
    """The error of σ̄ in the 16 simulated models, with the columns of ``efficiency simulate``."""
    return _read(2)


def table3() -> pd.DataFrame:
    """The fitted α and the zeros removed in those models, likewise."""
    return _read(3)


def table4() -> pd.DataFrame:
    """Shares of months by ``ticker``: ``inefficient`` (either), ``inefficient3, inefficient4``."""
    return _read(4)


def table5() -> pd.DataFrame:
    """The least efficient months of MTLR, which the paper misprints as "MLTR".

    The columns are ``ticker, month, top_block3, top_block4, success_filtered, success_raw``.
    """
    return _read(5)


def table6() -> pd.DataFrame:
    """The least efficient months of RSTI, with the columns of ``table5``."""
    return _read(6)


def _read(number: int) -> pd.DataFrame:
    with (resources.files("efficiency.paper") / "tables" / f"table{number}.csv").open("rb") as file:
        return pd.read_csv(file, dtype={"top_block3": str, "top_block4": str})
