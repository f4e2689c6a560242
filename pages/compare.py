"""How inefficient: all markets on one chart, or this one against another market or another time."""

import streamlit as st

from efficiency.analysis.comparison import comparison_table
from efficiency.present import comparison_sentences as said
from efficiency.present.charts import comparison as charts
from efficiency.present.charts import profiles
from efficiency.present.notes import in_words
from efficiency.serving.study.profiles import nearest_alpha, shipped_profiles
from efficiency.ui import compared, router
from efficiency.ui.blocks import comparing
from efficiency.ui.drawing import show
from efficiency.ui.markets import sources

view = router.enter()
st.title("How inefficient, and compared with what?", anchor=False)
comparing.choose(view)


def all_markets() -> None:
    alpha = nearest_alpha(view.settings.alpha)
    markets = shipped_profiles(alpha)
    if not sources.is_shipped(view.market):
        with show.or_why_not(), show.progress("Measuring") as progress:
            markets += (compared.own_profile(view, progress),)
            show.warnings(profiles.why_absent(markets[-1]))
    late, pattern = st.columns([3, 2], gap="large")
    with late:
        show.chart(profiles.markets_chart(markets), "markets", comparing.open_study, ["markets"])
    with pattern:
        drawn = profiles.deficits_chart(markets, alpha)
        show.chart(drawn, "deficits", comparing.open_study, ["markets"])
    st.caption(show.plain(profiles.credits(markets)))


def side_by_side() -> None:
    with show.progress("Measuring") as progress:
        found = compared.comparer(view)(progress)
    view.name_left_out(found.problems)
    show.warnings(said.warnings(found))
    show.name_files(said.subject(found, view.title))
    show.chart(charts.comparison_chart(found), "comparison")
    st.caption(show.plain(charts.legend_of(found)))
    st.markdown(show.plain(said.other_findings(found)))
    if responses := charts.response_charts(found):
        for column, name in zip(st.columns(len(responses), gap="large"), responses, strict=True):
            with column:
                show.chart(responses[name], name)

    st.subheader("What else differs", anchor=False)
    lines = [*said.extents(found), *said.what_differs(found), *said.unknowns(found)]
    st.markdown("\n".join(f"- {show.plain(line)}" for line in lines))
    numbers = show.folded("The numbers", "comparison")
    if numbers.open:
        with numbers:
            show.table(comparison_table(found, in_words), "sizes")


if compared.asked(view).against:
    side_by_side()
else:
    all_markets()
