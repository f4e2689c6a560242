"""Which stocks behave alike, by both of the paper's measures."""

import math
from functools import partial

import streamlit as st

from efficiency.analysis.clusters.distances import Measure
from efficiency.analysis.clusters.trees import Tree
from efficiency.core.errors import NotEnoughDataError, SettingsError
from efficiency.present import clusters, sentences
from efficiency.present.caveats import caveats, is_caveat
from efficiency.present.notes import in_words
from efficiency.sources.study.finding import NEW_YORK
from efficiency.ui import router
from efficiency.ui.blocks import controls
from efficiency.ui.drawing import show
from efficiency.ui.link import params, state, widgets

QUESTIONS = {
    Measure.COMOVEMENT: "Which tickers move together?",
    Measure.KL: "Which tickers show the same patterns?",
}

view = router.enter()


def cut_controls(tree: Tree, count: int) -> None:
    widgets.slider(
        "Cut the tree into groups",
        (1, len(tree.order)),
        widgets.to(params.GROUPS[tree.distances.measure]),
        help="It starts where the groups are most clearly apart.",
    )
    agreement = tree.agreement(count, view.sectors)
    if not math.isnan(agreement):
        st.caption(f"Agreement with sectors: **{agreement:.2f}** (1 is a match, 0 is luck).")


def draw_trees() -> None:
    results = view.analysis()
    span, names = sentences.span_name(view.pair_span), view.catalog.names
    show.name_files(view.subject(sentences.span_code(view.pair_span)))
    if view.pair_span != view.months:
        show.info(f"These trees cover {span}: this study has none for just the months chosen.")
    for measure, question in QUESTIONS.items():
        st.header(f"{question} :gray[:small[{span}]]", anchor=False)
        try:
            tree = view.tree(measure, state.get(params.PER_PAIR_K))
        except (NotEnoughDataError, SettingsError) as error:
            show.info(f"{clusters.MEASURE_NAMES[measure]}: {error}")
            continue
        view.name_left_out(tree.distances.problems)
        show.caveats(caveats(results, tree.distances.notes), tuple(view.catalog.stocks))
        routine = [in_words(note) for note in tree.distances.notes if not is_caveat(note)]
        show.notes(show.unsaid({text: text for text in routine}))
        count = state.starting_at(
            params.GROUPS[measure], range(1, len(tree.order) + 1), tree.best_count()
        )
        left, right = st.columns([3, 2], gap="large")
        is_pair = len(tree.order) == 2  # It has nothing to cut or to map.
        with left:
            show.chart(
                clusters.tree_chart(tree, count, view.sectors, view.simulated, names),
                f"tree-{measure}",
            )
            if not is_pair:
                cut_controls(tree, count)
            st.caption(clusters.noise_floor(tree.distances))
            if measure is Measure.KL:
                widgets.toggle(
                    "The paper's pattern length for each pair",
                    widgets.to(params.PER_PAIR_K),
                    help="Each pair gets the longest patterns that its data allows. The distance "
                    "then mostly measures how much data there is.",
                )
        if is_pair:
            continue
        with right:
            show.chart(
                clusters.map_chart(tree, count, view.sectors, view.simulated, names),
                f"map-{measure}",
            )
            label = "Download the branches as CSV"
            show.download(partial(clusters.branch_table, tree), f"branches-{measure}", label)


if view.one_series:
    st.title("Which tickers behave alike?", anchor=False)
    st.markdown("This market is a single series, and a tree takes several.")
    controls.offer_market(view, "See the trees of", NEW_YORK)
elif len(view.stocks()) < 2:
    raise NotEnoughDataError("Clusters compare tickers. Choose at least two in the sidebar.")
else:
    draw_trees()
