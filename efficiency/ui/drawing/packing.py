"""A value with charts in it, as bytes: their size is known, and no reader can change them."""

import io
import json
import pickle
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import pandas as pd
import plotly.graph_objects as go
import plotly.io as pio

from efficiency.present.charts import style
from efficiency.present.charts.style import Chart


class Finished(go.Figure):
    """A figure that can only be shown. Plotly's own copies all its points in, and out again."""

    def __init__(self, spec: style.Spec) -> None:
        self._spec = spec

    def to_dict(self) -> style.Spec:
        return self._spec


class Packed(NamedTuple):
    value: bytes
    charts: bytes


def credited(chart: Chart, credit: str) -> go.Figure:
    finished = isinstance(chart.figure, Finished)
    return chart.figure if finished else style.credit(chart, credit).figure


def pack(value: object, credit: str) -> Packed:
    rest, charts = _without_charts(value)
    fields = [
        vars(chart)
        | {"figure": json.loads(pio.to_json(credited(chart, credit), validate=False))}
        | {"rows": chart.rows is not None}
        for chart in charts
    ]
    return Packed(rest, pickle.dumps(fields))


def unpack(packed: Packed, make_again: Callable[[], object]) -> Any:
    """A copy of the value. A chart's rows would hold all its results, so they are made again."""
    charts = pickle.loads(packed.charts)

    def rows(place: int) -> pd.DataFrame:
        found = _without_charts(make_again())[1][place].rows
        assert found is not None
        return found()

    def chart(place: int) -> Chart:
        fields = charts[place]
        own_rows = partial(rows, place) if fields["rows"] else None
        return Chart(**fields | {"figure": Finished(fields["figure"]), "rows": own_rows})

    return _Reader(packed.value, chart).load()


def _without_charts(value: object) -> tuple[bytes, list[Chart]]:
    writer = _Writer(file := io.BytesIO())
    writer.dump(value)
    return file.getvalue(), writer.charts


class _Writer(pickle.Pickler):
    """It writes a chart's place among ``charts`` instead of the chart."""

    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file)
        self.charts: list[Chart] = []

    def persistent_id(self, part: object) -> int | None:
        if not isinstance(part, Chart):
            return None
        self.charts.append(part)
        return len(self.charts) - 1


class _Reader(pickle.Unpickler):
    def __init__(self, content: bytes, chart_at: Callable[[int], Chart]) -> None:
        super().__init__(io.BytesIO(content))
        self._chart_at = chart_at

    def persistent_load(self, place: int) -> Chart:
        return self._chart_at(place)
