"""How inefficient: all markets on one chart, or this one against another market or another time."""

from datetime import date
from functools import partial

import streamlit as st

from efficiency.core.errors import SettingsError
from efficiency.present.notes import listed
from efficiency.sources.comparing import parse_date
from efficiency.sources.study.finding import SHIPPED
from efficiency.ui import router
from efficiency.ui.blocks import controls
from efficiency.ui.content import compare as content
from efficiency.ui.content import rivals
from efficiency.ui.content.rivals import BEFORE, REST, SECTOR, Asked
from efficiency.ui.drawing import show
from efficiency.ui.link import navigation, params, state, widgets
from efficiency.ui.markets import sources

ALL, MARKETS, GROUPS = "all", "another", "groups"

view = router.enter()


def choose_kind(chosen: Asked) -> str:
    """Offer the kinds of comparison that this view allows."""
    firsts = rivals.first_groups(view)
    kinds = {ALL: "All markets", BEFORE: "Before and after", MARKETS: "Two markets"}
    kind = {None: ALL, BEFORE: BEFORE}.get(chosen.against, MARKETS)
    if rivals.is_group(chosen.against):
        kind = GROUPS
    if firsts or kind == GROUPS:
        kinds[GROUPS] = "Two sectors" if any(firsts) else "Two groups"

    def changed(new: str) -> None:
        state.reset(params.AT, params.GROUP, params.AGAINST)
        if new == BEFORE:
            state.put(params.AGAINST, BEFORE)
        elif new == MARKETS:
            studies = [*rivals.comparable(view), *rivals.other_studies(view)]
            state.put(params.AGAINST, studies[0])
        elif new == GROUPS and firsts:
            choose_first(next(iter(firsts)))

    binding = widgets.WidgetBinding("compared", kind, changed)
    widgets.buttons(st.segmented_control, "Compare", kinds, binding, label_visibility="collapsed")
    return kind


def choose_date(chosen: Asked) -> None:
    def typed(text: str) -> None:
        try:
            state.put(params.AT, parse_date(text))
        except SettingsError as error:
            state.note(str(error))

    # Streamlit's own field for dates takes no notice of Enter.
    widgets.text(
        "The date",
        widgets.WidgetBinding(params.AT.name, str(chosen.at or ""), typed),
        placeholder="YYYY-MM-DD",
        width=160,
        help="The first day of the later period, as YYYY-MM-DD. Name it for a reason: a date that "
        "is picked from a chart will look more unusual than it is.",
    )


def choose_first(group: str | None) -> None:
    """The second group stays if it can. The sidebar's tickers start against all the rest."""
    seconds = rivals.second_groups(view, rivals.first_groups(view)[group])
    state.put(params.GROUP, group)
    if state.get(params.AGAINST) not in seconds:
        state.put(params.AGAINST, next(iter(seconds)) if group else REST)


def choose_groups(chosen: Asked) -> None:
    def label(key: str | None, tickers: rivals.Tickers) -> str:
        names = {None: "The tickers in the sidebar", REST: "All the rest"}
        return f"{names.get(key) or str(key).removeprefix(SECTOR)} ({len(tickers)})"

    firsts, seconds = rivals.first_groups(view), rivals.second_groups(view, chosen.groups[0])
    widgets.select(
        "First group",
        {key: label(key, own) for key, own in firsts.items()},
        widgets.WidgetBinding(params.GROUP.name, state.get(params.GROUP), choose_first),
        width=230,
        help="A sector has all of its tickers, whichever are chosen in the sidebar.",
    )
    widgets.select(
        "Compare with",
        {key: label(key, own) for key, own in seconds.items()},
        widgets.to(params.AGAINST),
        width=230,
        help="Both groups are measured in the months of the sidebar.",
    )


def choose_market(chosen: Asked) -> list[str]:
    """Offer the studies that fit, and give the names of those that do not."""
    offered = rivals.comparable(view)
    widgets.select(
        "Compare with",
        offered,
        widgets.to(params.AGAINST),
        width=280,
        help="The tickers and months in the sidebar are the first group.",
    )
    shared = bool(chosen.other and rivals.shares_months(view, chosen.other))
    widgets.toggle(
        "Same months" if shared else "Same months (none in common)",
        widgets.to(params.SAME_MONTHS, shown=chosen.same_months),
        disabled=not shared,
        help="Keep only the months that both markets span.",
    )
    return [view.markets[key] for key in rivals.other_studies(view) if key not in offered]


def choose() -> Asked:
    chosen, unfit = rivals.asked(view), []
    with st.container(horizontal=True, vertical_alignment="bottom"):
        kind = choose_kind(chosen)
        if kind == BEFORE and view.tickers:
            choose_date(chosen)
        elif kind == MARKETS and view.tickers:
            unfit = choose_market(chosen)
        elif chosen.groups:
            choose_groups(chosen)
        if kind != ALL:
            controls.choose_fee()
    if unfit:
        st.caption(
            "Only studies with prices at the same interval can be compared, such as each minute "
            f"or each day. That leaves out {len(unfit)}.",
            help=show.plain(f"They are {listed([f'“{name}”' for name in unfit])}."),
        )
    return chosen


def open_study(study: str, months: str) -> None:
    """Go to that study's Overview, or the visitor's own market's, at those months if any."""
    if study in SHIPPED:
        sources.switch_to(sources.of_study(study))
    # A browser can send anything, so they pass the same check as a link's.
    names = params.FIRST.name, params.LAST.name
    for name, month in params.read_query(dict(zip(names, months.split(), strict=False)))[0].items():
        state.put(params.ALL[name], month)
    navigation.go_to("overview")


def draw_markets(found: content.Markets) -> None:
    show.notes(found.notes)
    show.chart(found.late, "markets", open_study, ["markets"])
    pattern = partial(show.chart, found.pattern, "deficits", open_study, ["markets"])
    show.fold("The paper's pattern in each market", "deficits", pattern)
    st.caption(show.plain(found.credit))


def draw_wider_samples(at: date) -> None:
    def go(market: str) -> None:
        sources.switch_to(market)
        state.put(params.AT, at)

    if not (samples := content.wider_samples(view, at)):
        return
    agreeing = sum(each.agrees for each in samples)
    outcome = {0: "disagree", len(samples): "agree"}.get(agreeing, "agree only in part")
    with st.container(border=True, gap="xsmall"):
        st.markdown(f"**Wider samples of Moscow {outcome}.**")
        for each in samples:
            name = show.plain(view.markets[each.market])
            st.button(
                name, type="tertiary", icon=":material/east:", on_click=go, args=[each.market]
            )
            st.caption(show.plain(each.finding))


def draw_side_by_side(found: content.SideBySide, at: date | None) -> None:
    show.name_files(found.subject)
    show.chart(found.chart, "comparison")
    st.caption(show.plain(found.legend))
    if at:
        show.later(partial(draw_wider_samples, at))
    st.markdown(show.plain(found.other_findings))
    show.charts(found.responses)

    st.subheader("What else differs", anchor=False)
    st.markdown(show.bullets(found.what_else))
    if rows := found.chart.rows:
        show.fold("The numbers", "comparison", lambda: show.table(rows(), "sizes"))
    if found.credit:
        st.caption(show.plain(found.credit))


st.title("How inefficient, and compared with what?", anchor=False)
if (asked := choose()).against:
    draw_side_by_side(content.side_by_side(view, asked), asked.at)
else:
    draw_markets(content.all_markets(view))
