"""No sentence says more than is known, whatever the source, the span and the switches."""

import html
import re
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import efficiency
from efficiency.analysis.forecast.pooled_response import market_or_own_response
from efficiency.analysis.forecast.pooled_trades import FEWEST_TRADES, pool_trades
from efficiency.analysis.hypotheses import FDR, LAG, OVERALL, PAPER
from efficiency.analysis.months import whole_windows
from efficiency.analysis.tables import span_table, window_table
from efficiency.api.distances import comparison
from efficiency.core.messages import Note
from efficiency.core.settings import Period
from efficiency.present.compare.sentences import headline, leading
from efficiency.present.entropy.degrees import degree_chart
from efficiency.present.entropy.sentences import beside_twins, degrees
from efficiency.present.entropy.strategy import payoff_chart, success_chart
from efficiency.present.entropy.timeline import history_chart
from efficiency.present.forecast.lag import lag_chart
from efficiency.present.forecast.trader import trader_chart
from efficiency.present.report import ReportChoices, render_report
from efficiency.present.sentences import Answer
from efficiency.present.summary import QUESTIONS, summarize
from efficiency.present.tables import shown_comparison
from efficiency.present.verdict.map import verdict_map
from efficiency.prices.simulated.daily import DailyModel, daily_prices
from efficiency.sources.study.finding import MOSCOW, SHIPPED
from tests.analysis.forecast.groups import group, only
from tests.ui.app import answers, follow_link, messages, prose, titles
from tests.ui.files import offered, unfold

PATTERN, SPEED, PAYOFF = QUESTIONS
COINS, US_STOCKS, US_MARKET = "crypto-2013-2019", "us-stocks-1990-2022", "us-market-1926-2024"
SIMULATED = {
    "70 days": lambda: only(daily_prices(DailyModel(), 1), slice(70)),
    "a year of days": lambda: [daily_prices(DailyModel(), 1, n, f"S{n}") for n in range(3)],
    "days that trend": lambda: daily_prices(DailyModel(correlation=0.4), 4),
    "a week of minutes": lambda: [only(each, slice(2600)) for each in group(months=1)[:2]],
    "a lag": lambda: group(lag=0.9, tick=1)[:2],
}
PERCENT = r"(−?[\d,.]+)%"
WITH_INTERVAL = rf"{PERCENT} \({PERCENT} to {PERCENT}\)"
COINAGES = re.compile(
    r"(?i)stock-(week|month|quarter|year|decade)|deficit|carry-on|alarm|discount|placebo|"
    r"look-alike|surrogate|guess famil|\bblocks?\b|second opinion|the others|bounds? of chance|"
    r"\bstocks?\b"
)


@cache
def results_of(name):
    source = SHIPPED.get(name) or SIMULATED[name]()
    if name in SHIPPED:
        return efficiency.analyze(source, twins=1).results
    return efficiency.analyze(source, efficiency.Settings(arma=(0, 1))).results


def agree(texts, values, scale):
    """Each text is its value, to the decimals that it shows."""
    return all(
        abs(float(text.replace("−", "-").replace(",", "")) - scale * value)
        <= 0.5001 * 10 ** -len(text.partition(".")[2])
        for text, value in zip(texts, values, strict=True)
    )


def check_estimate(answer, row, scale):
    """One estimate with its interval, as the table has it. Words may give its sign."""
    if answer.figure == "Cannot tell":
        assert np.isnan(row.value) and "%" not in answer.sentence
        return
    said = answer.sentence.partition("against costs of")[0]
    assert "%" not in re.sub(WITH_INTERVAL, "", said), "a figure without its interval"
    (texts,) = re.findall(WITH_INTERVAL, said)
    backwards = re.search("overshoot|undone|loses", said)
    ends = (-row.value, -row.high, -row.low) if backwards else (row.value, row.low, row.high)
    assert agree(texts, ends, scale), "a figure that disagrees with the table"


def check_speed(answer, row):
    assert not (row.low < -1 or row.high - row.low >= 0.9), "an interval that says nothing"
    assert not row.high > 1, "more than all of a move"
    check_estimate(answer, row, 100)


def check_pattern(answer, results, table):
    spans = span_table(results, str).query("part == 'whole' and verdict != 'not_enough_data'")
    flagged = (spans.verdict == "inefficient").sum()
    assert answer.figure.startswith("Yes") == (flagged > 0)
    if flagged and len(spans) > 1:
        assert answer.figure == f"Yes, in {flagged} of {len(spans)}"
    for most in re.findall(PERCENT, answer.sentence):
        assert 0 <= int(most) - 100 * table.filter(like="autocorrelation", axis=0).high.max() < 1
    if answer.figure != "Cannot tell":
        on_map = re.search(r"[\d,]+ of [\d,]+ ", verdict_map(results, OVERALL.name).title)[0]
        assert f"foretold in {on_map}" in answer.detail
        assert answer.figure != "Only at times" or on_map in answer.sentence


CHOICES = {
    "name": st.sampled_from([MOSCOW, COINS, US_STOCKS, US_MARKET, "moscow-2015", *SIMULATED]),
    "start": st.integers(0, 100),
    "length": st.sampled_from([1, 2, 5, 20, 1000]),
    "some": st.sampled_from([slice(None), slice(1), slice(-2, None)]),
    "fee": st.sampled_from([0, 1, 100]),
    "fdr": st.booleans(),
}


def chosen(name, start, length, some, fdr):
    whole = results_of(name)
    months = sorted(set(whole.windows["first_month"]))
    months = months[start % len(months) :][:length]
    return whole.of(whole.tickers[some]).between(months[0], months[-1]).with_fdr(fdr)


@pytest.mark.slow
@given(**CHOICES)
@example(name=US_STOCKS, start=11, length=1, some=slice(None), fee=0, fdr=True)
@example(name=COINS, start=0, length=5, some=slice(-2, None), fee=0, fdr=False)
def test_every_figure_has_its_interval_and_agrees_with_its_table(
    name, start, length, some, fee, fdr
):
    results = chosen(name, start, length, some, fdr)
    summary = summarize(results, fee)
    table, (pattern, speed, payoff) = summary.table().set_index("figure"), summary.answers.values()
    *_, share, half_life, next_bar, gross, net = table.itertuples()

    check_pattern(pattern, results, table)
    response = market_or_own_response(results.windows)
    check_speed(speed, next_bar if "Perhaps" in speed.figure else share)
    for texts in estimates_in(re.sub(" (minute|day)s?", "", speed.sentence.partition("half")[2])):
        length, bar = (60 if "minute" in speed.sentence else 86400), response.bar.seconds
        assert agree(texts, (max(half_life.value, bar), half_life.low, half_life.high), 1 / length)
    check_estimate(payoff, gross, 0.01)
    trades = pool_trades(results.windows, fee)
    if speed.figure != "Cannot tell":
        assert share.value == response.late_share().value
    if payoff.figure != "Cannot tell":
        assert trades.trades >= FEWEST_TRADES and gross.value == trades.gross.value
    assert (payoff.figure == "No") == (gross.high < 0 or net.high < 0)
    assert "yes" not in payoff.figure.lower() or net.low > 0
    assert "depends on the fee" not in payoff.figure + payoff.detail or gross.low > 0
    said = " ".join(answer.sentence for answer in summary.answers.values())
    assert max(len(sentence.split()) for sentence in said.split(". ")) <= 25
    assert max(map(len, str(summary).splitlines())) <= 100
    assert not COINAGES.findall(str(summary) + pattern.detail + speed.detail + payoff.detail)


def estimates_in(text):
    """Each figure with its interval, as three texts."""
    number = r"(−?\d[\d,.]*)%?"
    return re.findall(rf"{number} \((?:95% interval )?{number} to {number}\)", text)


def check_count(chart, test, fdr):
    rows = chart.rows()
    verdicts = rows[test.column + (FDR if fdr else "")]
    count = (verdicts == test.verdicts[0]).sum(), (rows[test.column] != test.verdicts[2]).sum()
    assert "{:,} of {:,} ".format(*count) in chart.title if count[1] else " of " not in chart.title


def check_paper(results):
    table = window_table(results, str).query("paper_verdict != 'not_enough_data'")
    flagged = table.paper_verdict == "inefficient"
    assert agree(re.findall(r"\d\.\d+", degrees(results))[:1], [flagged.mean()], 1)
    title = degree_chart(results).title
    kept = table[PAPER.column + (FDR if "after allowing" in title else "")] == "inefficient"
    top = re.findall(PERCENT, title) or ["0.0"]
    assert agree(top, [kept.groupby(table.ticker).mean().max()], 100)
    if len(twins := results.judged_twins()):
        said, false = beside_twins(results), (twins.rate < 1).mean()
        real = flagged[table.ticker.isin(twins.ticker)].mean()
        assert agree(re.findall(PERCENT, said)[:2], [real, false], 100)
        for ratio, low, _ in estimates_in(said):
            assert agree([ratio], [false / real], 100) and "−" not in low


def check_strategy(window):
    charts = success_chart(window, False), payoff_chart(window, 1, False)
    for chart, name, scale in zip(charts, ("success", "gain"), (100, 1), strict=True):
        row = chart.rows().iloc[0]
        if row.trades < FEWEST_TRADES:
            assert "Cannot tell" in chart.title and not estimates_in(chart.title)
        else:
            (texts,) = estimates_in(chart.title)
            assert agree(texts, row[[name, f"{name}_low", f"{name}_high"]], scale)


@pytest.mark.slow
@settings(max_examples=25)
@given(**CHOICES)
@example(name=US_MARKET, start=0, length=1000, some=slice(None), fee=0, fdr=False)
def test_so_does_every_charts_title(name, start, length, some, fee, fdr):
    results = chosen(name, start, length, some, fdr)
    for test in (OVERALL, PAPER):
        check_count(verdict_map(results, test.name), test, fdr)
    if LAG.tally(results.windows).judged:
        check_count(lag_chart(results), LAG, fdr)
    if PAPER.tally(results.windows).judged:
        check_paper(results)
    for window in results.windows.query("trades_filtered > 0").tail(1).to_dict("records"):
        check_strategy(window)
    answer, chart = summarize(results, fee).answers[PAYOFF], trader_chart(results, fee)
    title = chart if isinstance(chart, str) else chart.title
    assert title.startswith(f"{answer.figure}. {answer.sentence[:-1]}")
    if answer.figure != "Cannot tell":
        gain = chart.rows().filter(regex="^gross_gain").iloc[0]
        assert agree(estimates_in(chart.subtitle)[0], gain, 1)


@pytest.mark.slow
@settings(max_examples=12)
@given(
    name=st.sampled_from([MOSCOW, COINS, US_STOCKS, US_MARKET]),
    place=st.floats(0, 1),
    fee=CHOICES["fee"],
)
def test_and_every_comparison(name, place, fee):
    months = sorted(set(results_of(name).windows["first_month"]))[1:]
    found = efficiency.compare(SHIPPED[name], at=months[round(place * (len(months) - 1))], fee=fee)
    table, said = found.table().set_index("measure"), headline(found)
    assert "%" not in re.sub(WITH_INTERVAL, "", said), "a figure without its interval"
    if lead := leading(found):
        rows = table.loc[lead].iloc[:2].itertuples()
        for texts, row in zip(estimates_in(said), rows, strict=True):
            assert agree(texts[:1], [row.value], 1 if lead == "deficit" else 100)
    shown = shown_comparison(found).rows.query("Group != 'difference'")
    for measure, ends in zip(shown.Measure, shown["95% interval"], strict=True):
        if shares := [int(end.replace("−", "-")) for end in re.findall(PERCENT, ends)]:
            assert shares[0] >= (0 if "lagged" in measure else -100) and np.ptp(shares) <= 90
            assert shares[1] <= 100 or measure == "Momentum"


@pytest.mark.parametrize(
    ("sentence", "high", "fault"),
    [
        ("At most about 343% of a move is still to come within 10 days.", 3.43, "says nothing"),
        ("At most about 343% of a move is still to come within 10 days.", 0.5, "without its"),
        ("The share that is still to come is 20% (−10% to 343%).", 0.5, "disagrees"),
    ],
)
def test_that_check_fails_on_what_was_once_said(sentence, high, fault):
    table = summarize(results_of("70 days")).table().set_index("figure")
    row = next(table.itertuples())._replace(Index="late_share", value=0.2, low=-0.1, high=high)
    with pytest.raises(AssertionError, match=fault):
        check_speed(Answer("No clear delay", sentence), row)


def test_one_year_of_days_gives_no_share_of_a_move_or_of_years():
    results = results_of(US_STOCKS).between("2001-11", "2001-12")
    summary = summarize(results)
    assert summary.subject == "20 tickers, January 2001 to December 2001, by year"
    assert summary.answers[SPEED].figure == "Cannot tell"
    assert re.search(r"flags [01] of 1 year,", history_chart(results.of(["XOM"])).title)


def test_a_comparison_of_70_prices_gives_no_figure_without_an_interval():
    finding = efficiency.compare(SIMULATED["70 days"](), twins=0).finding
    assert "%" not in re.sub(WITH_INTERVAL, "", finding).replace("95%", "")


def test_a_few_trades_are_no_answer():
    results = results_of("a lag")
    few = [np.array([1.0, 1, 0, 0])] * len(results.windows)
    found = summarize(replace(results, windows=results.windows.assign(trades_by_fold=few)))
    assert found.answers[PAYOFF].figure == "Cannot tell"
    assert found.answers[PAYOFF].sentence.endswith("made 8.")


def test_a_reason_is_the_true_one():
    late = results_of(COINS).of(["NEOUSD"]).between("2014-01", "2014-12")
    reasons = {answer.sentence for answer in summarize(late).answers.values()}
    assert reasons == {"There are no prices in the months chosen."}
    older = efficiency.analyze(Path(__file__).parents[1] / "released" / "version-1.study").results
    assert "earlier release, which did not" in summarize(older).answers[SPEED].sentence
    windows = results_of("a lag").windows
    index = windows.assign(spread_seconds=0, lag_note=[Note("index")] * len(windows))
    assert pool_trades(index).gross.reason.code == "of_an_index"


@pytest.mark.parametrize(
    ("name", "first", "ending"),
    [
        (MOSCOW, None, "4 of these 5 tickers do not look fully efficient."),
        (US_MARKET, None, "but not clearly so lately."),
        (US_MARKET, "2015-01", "which is no proof of efficiency."),
        (US_STOCKS, None, "no pattern is clear, but a simulated trader gains before costs."),
    ],
)
def test_no_evidence_is_not_called_efficient(name, first, ending):
    assert summarize(results_of(name).between(first, None)).headline.endswith(ending)


def test_months_widen_to_whole_windows_within_the_source():
    within = "1926-07", "2024-12"
    assert whole_windows(("1975-01", "2021-03"), Period.DECADE, within) == ("1970-01", "2024-12")
    assert whole_windows(("2001-02", "2001-04"), Period.QUARTER, within) == ("2001-01", "2001-06")


@pytest.mark.slow
def test_the_overview_names_the_year_that_it_computed():
    with offered() as files:
        app = follow_link("overview", study=US_STOCKS, **{"from": "2001-11", "to": "2001-12"})
        unfold(app, "numbers")
    assert "January 2001 to December 2001" in prose(app) and "November" not in prose(app)
    assert "_2001-01-to-2001-12_" in files.name("answers.csv")


@pytest.mark.slow
def test_with_luck_allowed_for_the_map_and_its_neighbours_agree():
    app = unfold(follow_link("overview", study=US_STOCKS, fdr="1"), "doubts")
    assert "0 of 658 cases, after allowing for luck" in titles(app)
    assert (
        "0 of 658 cases (one per ticker and year) after allowing for luck, and 7 before"
        in prose(app)
    )
    papers = [title for title in titles(app).split(" | ") if "paper's test flags" in title]
    assert len(papers) == 2 and all("before allowing for luck" in title for title in papers)


@pytest.mark.slow
@pytest.mark.parametrize("name", [COINS, US_MARKET])
def test_a_reader_meets_no_other_coinage_and_no_coin_or_index_is_a_stock(name):
    results = efficiency.analyze(SHIPPED[name], twins=1).results
    distances = partial(comparison(SHIPPED[name], None, None, None, None, 1), per_pair_k=False)
    report = render_report(results, ReportChoices({}), distances).partition("<body>")[2]
    names = " ".join(re.findall(r'"(?:name|text)":"(.*?)"', report))
    text = html.unescape(re.sub(r"(?s)<script.*?</script>|<.*?>", " ", report))
    app = unfold(follow_link("overview", study=name), "doubts")
    assert answers(app) == [answer[:2] for answer in summarize(results).answers.values()]
    assert summarize(results).headline in text and summarize(results).headline in prose(app)
    page = " ".join([titles(app), prose(app), messages(app), *(b.label for b in app.main.button)])
    # The paper's title, and what the index is made of.
    said = re.sub("Stock Exchange|all US stocks|US stock market", "", f"{text} {names} {page}")
    assert [said[m.start() - 40 : m.end() + 20] for m in COINAGES.finditer(said)] == []


def test_the_first_days_of_one_more_window_are_not_called_lately():
    days = daily_prices(DailyModel(correlation=0.4), 2)
    whole, stub = (efficiency.analyze(only(days, slice(count))) for count in (None, 330))
    assert {*whole.verdicts().part} == {"whole", "latest"}
    assert {*efficiency.analyze(only(days, slice(290))).verdicts().part} == {"whole"}
    assert stub.finding == stub.summary().headline and "latest" in {*stub.verdicts().part}
