"""The section that ranks the chosen tickers."""

from typing import NamedTuple

import streamlit as st

from efficiency.analysis.ranking.run import sizes_offered
from efficiency.present import ranking
from efficiency.present.charts.style import Chart
from efficiency.ui.caching import cached_for_studies
from efficiency.ui.drawing import show
from efficiency.ui.link import params, state, widgets
from efficiency.ui.view import View


class _Content(NamedTuple):
    """Without two ranks, ``chart`` is a sentence that says so."""

    by: str
    chart: Chart | str
    findings: list[str]
    notes: list[str]
    relations: dict[str, Chart]


@cached_for_studies
def _content(view: View, by: str | None) -> _Content:
    found, names = ranking.ranking_of(view.analysis(), by), view.catalog.names
    related = (name for name, each in found.relations.items() if each.correlation.known)
    return _Content(
        found.by,
        ranking.ranking_chart(found, names) if len(found.places) > 1 else ranking.headline(found),
        ranking.findings(found, names),
        ranking.ranking_notes(found),
        {name: ranking.relation_chart(found, name, names) for name in related},
    )


def draw(view: View) -> None:
    offered, asked = sizes_offered(view.settings.cadence), state.get(params.BY)
    found = _content(view, asked if asked in offered else None)
    sizes = {name: ranking.SIZE_WORDS[name].name.capitalize() for name in offered}
    widgets.select("Rank by", sizes, widgets.to(params.BY, shown=found.by), width=240)
    left, right = st.columns(2, gap="large")
    with left:
        if isinstance(found.chart, str):
            st.markdown(show.plain(f"{found.chart}."))
        else:
            show.chart(found.chart, "ranking")
        show.notes(found.notes)
    with right:
        st.markdown(show.bullets(found.findings))
        if found.relations:
            labels = {n: ranking.RELATION_WORDS[n][0].capitalize() for n in found.relations}
            name = widgets.pick("Draw it against the", "relation", labels, width=280)
            show.chart(found.relations[name], f"ranking-and-{name.replace('_', '-')}")
