"""How inefficient, against another market or another time."""

import streamlit as st

from efficiency.analysis.comparison import comparison_table
from efficiency.present import comparison_sentences as said
from efficiency.present.charts import comparison as charts
from efficiency.present.notes import in_words
from efficiency.ui import compared, router
from efficiency.ui.blocks import comparing
from efficiency.ui.drawing import show

view = router.enter()
st.title("How inefficient, and compared with what?", anchor=False)
view.require_stocks()
comparing.choose(view)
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
