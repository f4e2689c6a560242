"""The world's indices on one map, a country in detail, and a visitor's ticker among them."""

import streamlit as st

from efficiency.analysis.world import COUNTRIES, DECADES, NOW
from efficiency.present import world as charts
from efficiency.present.charts.style import source_line
from efficiency.present.notes import listed
from efficiency.sources.study.finding import MOSCOW
from efficiency.sources.study.world import shipped_world
from efficiency.ui import router
from efficiency.ui.blocks import ticker_box, uploader
from efficiency.ui.content import world as content
from efficiency.ui.drawing import show
from efficiency.ui.link import navigation, params, state, widgets
from efficiency.ui.markets import sources

RUSSIA = "RUS"

view = router.enter()
world, results = shipped_world()
show.name_files(["world"])

own_by_decade = {}
with show.or_why_not():
    own_by_decade = content.own_findings(view)
usual = NOW if NOW in own_by_decade else max(own_by_decade, default=NOW)
decade = state.one_of(params.DECADE, DECADES, usual)
code = state.one_of(params.COUNTRY, COUNTRIES, RUSSIA)
own, drawn = own_by_decade.get(decade, {}), content.country(code, decade)


def open_country(clicked: str, _: str) -> None:
    if clicked in COUNTRIES:
        state.put(params.COUNTRY, clicked)


def open_moscow() -> None:
    sources.switch_to(sources.of_study(MOSCOW))
    navigation.go_to("overview")


def draw_own(tickers: list[str]) -> None:
    most, placed_in = len(charts.OWN_PLACES), decade if own else usual
    if not tickers:
        st.caption("It takes daily prices, typed or uploaded, but no other bars and no study.")
    if placed := own_by_decade.get(placed_in):
        whose = view.catalog.credit or source_line(view.simulated)
        show.chart(charts.own_chart(world, placed_in, placed, content.credit()), "among")
        st.caption(show.plain(f"{listed([*placed])}. {whose}."))
    if missing := [ticker for ticker in tickers[:most] if ticker not in own]:
        days = f"the {decade}" if own_by_decade else "1980 to April 2023, when the countries end"
        st.info(show.plain(f"{listed(missing)}: there are too few daily moves in {days}."))
    if len(tickers) > most:
        st.caption(f"These are the first {most} of the tickers that are chosen in the sidebar.")


title, size = charts.headline(world)
st.title(title, anchor=False)
st.markdown(size)

left, right = st.columns([3, 2], gap="large")
with left:
    widgets.steps("Slide through the decades", DECADES, widgets.to(params.DECADE, shown=decade))
    tiles = charts.world_map(world, decade, code, own, content.credit()) if own else drawn.map
    show.chart(tiles, "world", on_click=open_country, of=["world", decade])
with right, show.brought_into_view("country", code):
    names = {each: country.name for each, country in COUNTRIES.items()}
    with st.container(horizontal=True, vertical_alignment="bottom"):
        widgets.select("Click the map, or choose", names, widgets.to(params.COUNTRY, shown=code))
        if code == RUSSIA:
            st.button("Moscow by the minute", icon=":material/east:", on_click=open_moscow)
    show.chart(drawn.course, "course", of=[names[code]])
    if code in charts.ODD_MOVES:
        st.caption(f"{charts.ODD_MOVES[code]} No move counts as more than five usual ones.")

left, right = st.columns([3, 2], gap="large")
with left:
    if drawn.funds:
        show.chart(drawn.funds, "funds", of=["world", decade])
    else:
        st.caption(f"An index cannot be bought, and no fund here goes back to the {decade}.")
with right:
    show.chart(drawn.rates, "rates", of=[names[code]])

st.header("And your ticker?", anchor=False)
with (own_prices := st.container(gap="xsmall", width=350)):
    ticker_box.draw()
uploader.drop_zone(own_prices, view.market)
with show.brought_into_view("own", tuple(daily := content.own_tickers(view))):
    draw_own(daily)

st.caption(
    show.plain(
        "Each country is judged on its own past, since they close at different hours. Luck alone "
        f"flags up to 1 in 100. {results.credit}. Countries, funds and places are model-labelled."
    )
)
