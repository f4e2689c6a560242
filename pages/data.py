"""Get real prices in, and check how they were understood."""

import streamlit as st

from efficiency.core.plurals import counted
from efficiency.present.coverage import coverage_chart, span_table, study_scope
from efficiency.present.notes import all_in_words
from efficiency.present.reading_labels import can_be_corrected, merged_notes
from efficiency.sources.inspection import summary_table
from efficiency.ui import router
from efficiency.ui.blocks import corrections, downloads, uploader
from efficiency.ui.drawing import show
from efficiency.ui.host.server import HOSTING
from efficiency.ui.link import navigation, widgets
from efficiency.ui.markets import sources

OF_CLOSES = ["ticker", "rows", "dropped", "bar", "first", "last"]
SUMMARY = [*OF_CLOSES, "finest_bar", "hours", "stamp", "tick"]

view = router.enter()
catalog = view.catalog
show.name_files(view.subject("whole history"))


def upload_form() -> None:
    show.heading(
        "Upload files",
        "Trades, quotes or bars from any usual source: CSV, Excel, Parquet, gzip, zip and more. "
        "Saved studies open here too. Only you see them, and they are gone when you close or "
        "reload the page.",
    )
    uploader.form()


def download_form() -> None:
    show.heading("Download prices", "Days or minutes. What is stored needs no network.")
    downloads.form()


# What became of an upload comes right below it, and the downloads wait at the foot.
downloads_last = HOSTING.downloads and sources.is_uploaded(view.market)
offered = {upload_form: HOSTING.uploads, download_form: HOSTING.downloads and not downloads_last}
forms = [form for form, is_offered in offered.items() if is_offered]
st.title("Bring your own prices" if forms else "Where the prices come from", anchor=False)
for column, form in zip(st.columns(len(forms) or 1, gap="large"), forms, strict=False):
    with column:
        form()
for kind, is_on in (("Uploads", HOSTING.uploads), ("Downloads", HOSTING.downloads)):
    if not is_on:
        st.caption(f"{kind} are turned off on this server.")

st.header(
    f"{show.plain(view.markets[view.market])}: {counted(len(catalog.stocks), 'ticker')}",
    anchor=False,
)
show.reading_problems(catalog.problems)
if catalog.scope:
    st.markdown(show.plain(f"{catalog.about.description} {catalog.about.source}"))
    st.caption(show.plain(study_scope(catalog.scope)))
show.notes(merged_notes(all_in_words(catalog.notes()), catalog.stocks))
if catalog.stocks:
    navigation.link("overview", "See the results")
files = [problem.subject for problem in catalog.problems]

if catalog.inspections:
    counts = {"rows": "localized", "dropped": "localized"}
    summary = summary_table(catalog.inspections.values())
    closes = all(each.of_closes for each in catalog.inspections.values())
    show.table(summary, "files-summary", counts, column_order=OF_CLOSES if closes else SUMMARY)
    ticker = widgets.pick(
        "How the files were understood",
        "inspected",
        {each: each for each in catalog.inspections},
        help="Choose a ticker to check.",
        width=320,
    )
    inspection, of_stock = catalog.inspections[ticker], view.subject(ticker, "whole history")
    left, right = st.columns(2, gap="large")
    with left:
        facts = inspection.facts().items()
        found = [f"{topic.capitalize()}: {'; '.join(lines)}" for topic, lines in facts]
        show.notes([*found, *inspection.report.notes])
    with right:
        if inspection.coverage:
            show.chart(coverage_chart(inspection), "coverage", of=of_stock)
    with st.expander("Every file of this ticker, with its columns"):
        show.table(inspection.files_table().dropna(axis=1, how="all"), "files", of=of_stock)
    everything = (inspection, *catalog.inspections.values())
    files += [file.name for each in everything for file in each.report.files]
elif catalog.stocks:
    show.table(span_table(catalog.stocks.values(), catalog.names, view.sectors), "stocks")

if files and view.correctable:
    with st.expander(
        "Correct how a file is read", expanded=any(map(can_be_corrected, catalog.problems))
    ):
        corrections.reading_form(files)
if catalog.stocks:
    with st.expander("Give tickers their sectors"):
        corrections.sectors_form(view)
if downloads_last:
    st.divider()
    download_form()
