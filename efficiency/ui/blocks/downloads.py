"""The Data page's part for downloads. Visitors name tickers and months, never an address."""

import threading
from collections.abc import Callable
from dataclasses import dataclass

import streamlit as st

from efficiency.data.providers.download import Progress, download
from efficiency.data.providers.job import Outcome
from efficiency.data.providers.months import month_range, shift_month
from efficiency.data.providers.plan import DownloadPlan, plan_download
from efficiency.data.providers.registry import PROVIDERS
from efficiency.data.providers.store import Store
from efficiency.errors import EfficiencyError, LimitError
from efficiency.paper.stocks import LAST_MONTH, PAPER_STOCKS
from efficiency.runtime.plurals import counted
from efficiency.ui.drawing import show
from efficiency.ui.host.server import HOSTING
from efficiency.ui.markets import sources

_TICKERS, _QUOTA, _MESSAGES = "download_tickers", "download_quota", "download_messages"
# The provider sees one client, however many visitors there are.
_ONE_AT_A_TIME = threading.Lock()
_SECONDS_TO_WAIT_FOR_A_TURN = 3


@dataclass
class _Quota:
    """An object, because a page that has been stopped can no longer reach the session's state."""

    used: int = 0


def form() -> None:
    name = st.segmented_control(
        "Provider",
        list(PROVIDERS),
        default=next(iter(PROVIDERS)),
        required=True,
        format_func=lambda each: PROVIDERS[each].label,
        help="Where the prices come from. You need no account.",
    )
    provider = PROVIDERS[name]
    st.caption(show.plain(provider.terms))
    text = st.text_input(
        "Tickers",
        key=f"{_TICKERS}_{name}",
        placeholder=", ".join(provider.example_tickers),
        max_chars=2000,
        help="The provider's short names, with commas or spaces between them.",
    )
    if provider.hours.in_moscow:
        st.button(
            "Use the paper's 18 stocks",
            type="tertiary",
            icon=":material/playlist_add:",
            on_click=st.session_state.update,
            args=({f"{_TICKERS}_{name}": ", ".join(PAPER_STOCKS)},),
        )
    months = month_range(provider.first_month, provider.last_finished_month())
    last = LAST_MONTH if provider.hours.in_moscow else months[-1]
    row = st.container(horizontal=True, wrap=False)
    first = row.selectbox(
        "From", months, months.index(shift_month(last, -1)), help="The first month to fetch."
    )
    last = row.selectbox("To", months, months.index(last), help="The last month to fetch.")

    plan = _plan(name, text, first, last) if text.strip() else None
    # Never disabled: the click itself is what sends tickers that have just been typed.
    if st.button("Download", type="primary", icon=":material/download:"):
        if plan:
            _run(plan)
        elif not text.strip():
            show.warnings(["Type at least one ticker first."])
    for failed, message in st.session_state.pop(_MESSAGES, []):
        (st.error if failed else st.success)(show.plain(message))


def _plan(provider: str, text: str, first: str, last: str) -> DownloadPlan | None:
    try:
        store = Store(megabytes=HOSTING.store_megabytes)
        plan = plan_download(provider, text.replace(",", " ").split(), first, last, store)
        left = HOSTING.download_months - st.session_state.setdefault(_QUOTA, _Quota()).used
        if plan.months_to_fetch > left:
            raise LimitError(
                f"That is {plan.months_to_fetch:,} ticker-months. This server fetches up to "
                f"{HOSTING.download_months:,} in a visit, and you have {left:,} left."
            )
    except EfficiencyError as error:
        show.warnings([error])
        return None
    st.caption(show.plain(" ".join([*plan.notes, str(plan)])))
    return plan


def _run(plan: DownloadPlan) -> None:
    if not _ONE_AT_A_TIME.acquire(timeout=_SECONDS_TO_WAIT_FOR_A_TURN):
        show.warnings(["Another download is running on this server. Try again in a moment."])
        return
    try:
        bar = st.progress(0.0)
        # Any click starts the page anew, which ends the download from within its callback.
        st.button("Stop", help="Finished months stay stored, and the next download goes on there.")

        def report(now: Progress) -> None:
            bar.progress(now.fraction, str(now))

        outcomes = _download_on_quota(plan, report)
    except EfficiencyError as error:
        st.session_state[_MESSAGES] = [(True, str(error))]
        st.rerun()
    finally:
        _ONE_AT_A_TIME.release()

    tickers_by_message: dict[tuple[bool, str], list[str]] = {}
    for outcome in outcomes:
        stored = len(outcome.fetched) + len(outcome.already_stored)
        ready = [f"{counted(stored, 'month')} ready.", *outcome.notes]
        messages = [(False, " ".join(ready))] if stored else []
        if outcome.error:
            hints = () if stored else outcome.notes
            messages.insert(0, (True, " ".join([str(outcome.error), *hints])))
        for message in messages:
            tickers_by_message.setdefault(message, []).append(outcome.ticker)
    st.session_state[_MESSAGES] = [
        (failed, f"{', '.join(tickers)}: {text}")
        for (failed, text), tickers in tickers_by_message.items()
    ]
    has_months = any(not failed for failed, _ in tickers_by_message)
    if has_months and plan.provider.name in sources.offered():
        sources.switch_to(plan.provider.name)
    st.rerun()


def _download_on_quota(
    plan: DownloadPlan, report: Callable[[Progress], None]
) -> tuple[Outcome, ...]:
    """Only the months that it adds to the store count, however it ends."""

    def stored() -> int:
        return sum(len(plan.store.months(plan.provider.name, ticker)) for ticker in plan.months)

    quota, before = st.session_state[_QUOTA], stored()
    try:
        return download(plan, report)
    finally:
        quota.used += max(stored() - before, 0)
