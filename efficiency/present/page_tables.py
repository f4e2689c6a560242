"""The tables that only pages show."""

from collections.abc import Iterable, Mapping, Sequence

import pandas as pd

from efficiency.analysis.filter_effects import Loss
from efficiency.analysis.leads import Lead
from efficiency.analysis.opinions import Opinion
from efficiency.analysis.results import StockResult
from efficiency.serving.workbench import Stock


def model_table(stock: StockResult) -> pd.DataFrame:
    def listed(values: tuple[float, ...]) -> str | None:
        return f"({', '.join(f'{value:.3f}' for value in values)})" if values else None

    rows = [
        (
            str(model.year),
            *model.order,
            *map(listed, (model.fit.ar, model.fit.ma) if model.fit else ((), ())),
            model.source.value,
        )
        for model in stock.models
    ]
    return pd.DataFrame(rows, columns=["year", "P", "Q", "AR", "MA", "order"])


def loss_table(losses: Sequence[Loss]) -> pd.DataFrame:
    return pd.DataFrame(map(vars, losses))


def tick_table(ticks: Mapping[str, float]) -> pd.DataFrame:
    return pd.DataFrame(ticks.items(), columns=["month", "tick"])


def opinion_table(opinions: Iterable[Opinion]) -> pd.DataFrame:
    rows = [vars(each) | {"result": each.result} for each in opinions]
    return pd.DataFrame(
        rows, columns=["test", "returns", "result", "p_value", "statistic", "claim"]
    )


def span_table(
    stocks: Iterable[Stock], names: Mapping[str, str], sectors: Mapping[str, str]
) -> pd.DataFrame:
    rows = [(s.ticker, names.get(s.ticker), sectors.get(s.ticker), *s.months) for s in stocks]
    return pd.DataFrame(rows, columns=["ticker", "name", "sector", "from", "to"])


def lead_table(leads: Iterable[Lead]) -> pd.DataFrame:
    """The clearest first."""
    columns = ["follower", "leader", "verdict", "z", "q_value", "reason"]
    rows = pd.DataFrame(map(vars, leads), columns=columns).astype({"verdict": "str"})
    return rows.sort_values("z", ascending=False, kind="stable")
