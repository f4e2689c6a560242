"""The Compare page's controls: before and after a date, or against other stocks."""

import streamlit as st

from efficiency.ui import compared
from efficiency.ui.blocks import controls
from efficiency.ui.link import params, widgets
from efficiency.ui.view import View


def choose(view: View) -> None:
    chosen, others = compared.asked(view), compared.others(view)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        widgets.select(
            "Compare with",
            {None: "Itself, before and after a date", **others},
            widgets.to(params.AGAINST),
            width=320,
            help="The stocks and months in the sidebar are the first group.",
        )
        if not chosen.against:
            widgets.day(
                "The date",
                compared.days(view),
                widgets.to(params.AT, shown=chosen.at),
                width=160,
                help="The first day of the later period. Name it for a reason: a date that is "
                "picked from a chart will look more unusual than it is.",
            )
        controls.choose_fee()
        if chosen.against not in (None, compared.REST):
            widgets.toggle(
                "Same months",
                widgets.to(params.SAME_MONTHS),
                help="Keep only the months that both markets span.",
            )
