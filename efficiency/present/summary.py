"""The one summary that opens the Overview, the report, the terminal and a result in Python."""

import textwrap
from collections.abc import Mapping
from dataclasses import dataclass
from html import escape

import pandas as pd

from efficiency.analysis.forecast.pooled_response import market_or_own_response
from efficiency.analysis.forecast.pooled_trades import pool_trades
from efficiency.analysis.hypotheses import LAG, OVERALL
from efficiency.analysis.intervals import Estimate
from efficiency.analysis.results import Results
from efficiency.analysis.verdict import autocorrelations, span_verdicts
from efficiency.core.settings import Period
from efficiency.present.brief_notes import COLUMNS
from efficiency.present.caveats import has_index
from efficiency.present.estimates import CORRELATION, NUMBER, size_columns, why_not
from efficiency.present.forecast.catching_up import speed, told_half_life, told_next_bar, told_share
from efficiency.present.forecast.trader import payoff
from efficiency.present.notes import listed
from efficiency.present.sentences import CANNOT_TELL, Answer, cannot_tell, subject_name
from efficiency.present.verdict.sentences import verdict_answer

QUESTIONS = "Is there a pattern?", "How fast do prices take in a move?", "Would it pay?"
_PATTERN, _SPEED, _PAYOFF = QUESTIONS


@dataclass(frozen=True, repr=False)
class Summary:
    """Whether a market looks efficient, in plain words.

    subject: the tickers and the months that were computed.
    answers: by their question, for those that were measured.
    sizes: the estimates behind them. One that says nothing is blank, with its reason.
    """

    headline: str
    subject: str
    answers: Mapping[str, Answer]
    sizes: Mapping[str, Estimate]

    @property
    def footnote(self) -> str:
        """What the brackets mean, if an answer has any."""
        has_any = any("(" in answer.sentence for answer in self.answers.values())
        return "In brackets: the range that the data allow (95% interval)." if has_any else ""

    def table(self) -> pd.DataFrame:
        """The figures behind the answers, with their 95% intervals."""
        sizes = [*self.sizes.values()]
        reasons = [*map(why_not, sizes)]
        return pd.DataFrame({"figure": [*self.sizes], **size_columns(sizes), "reason": reasons})

    def html(self, heading: str) -> str:
        """With the headline in a tag of that name."""
        answers = "".join(
            f"<dt>{escape(question)} <strong>{escape(answer.figure)}</strong></dt>"
            f"<dd>{escape(answer.sentence)}</dd>"
            for question, answer in self.answers.items()
        )
        return (
            f"<{heading}>{escape(self.headline)}</{heading}><p>{escape(self.subject)}.</p>"
            f"<dl>{answers}</dl><p><small>{self.footnote}</small></p>"
        )

    def _repr_html_(self) -> str:
        return self.html("h3")

    def __repr__(self) -> str:
        lines = [textwrap.fill(text, COLUMNS) for text in (self.headline, f"{self.subject}.")]
        for question, answer in self.answers.items():
            sentence = textwrap.indent(textwrap.fill(answer.sentence, COLUMNS - 2), "  ")
            lines += ["", f"{question} {answer.figure}.", sentence]
        return "\n".join([*lines, "", self.footnote]).strip()


def summarize(results: Results, fee: float = 0.0, why_no_sizes: str = "") -> Summary:
    """``fee`` is in basis points. ``why_no_sizes`` is a host's reason for leaving them out."""
    windows, answers, sizes = results.windows, {}, {}
    if OVERALL.column in windows:
        spans = span_verdicts(results)
        answers[_PATTERN] = verdict_answer(results, spans)
        whole = spans[spans["part"] == "whole"]
        for ticker, size in zip(whole["ticker"], autocorrelations(whole), strict=True):
            sizes[f"autocorrelation of {ticker}"] = CORRELATION.told(size) if size.known else size
    if why_no_sizes:
        answers |= dict.fromkeys([_SPEED, _PAYOFF], cannot_tell(why_no_sizes))
    elif LAG.column in windows:
        response, trades = market_or_own_response(windows), pool_trades(windows, fee)
        index = has_index(results)
        answers |= {_SPEED: speed(response, index), _PAYOFF: payoff(trades, index)}
        sizes |= {"late_share": told_share(response), "half_life": told_half_life(response)}
        sizes["next_bar"] = told_next_bar(response)
        sizes |= {"gross_gain": NUMBER.told(trades.gross), "net_gain": NUMBER.told(trades.net)}
    return Summary(_headline(results, answers), subject_of(results), answers, sizes)


def _headline(results: Results, answers: Mapping[str, Answer]) -> str:
    """The verdict leads. Where it finds nothing, the other answers' signs are not kept quiet."""
    if not answers:
        return "The paper's test alone cannot tell whether these prices are efficient."
    pattern = answers.get(_PATTERN, cannot_tell(""))
    if pattern.sign:
        return f"{pattern.sign[0].upper()}{pattern.sign[1:]}."
    signs = [answer.sign for answer in answers.values() if answer.sign]
    if not signs and _PATTERN not in answers and LAG.tally(results.windows).beyond_luck:
        signs = ["some prices follow others late"]
    if signs and pattern.figure != CANNOT_TELL:
        return f"Efficiency is uncertain: no pattern is clear, but {listed(signs)}."
    if signs:
        return f"These prices may not be efficient: {listed(signs)}."
    deciding = [pattern] if _PATTERN in answers else answers.values()
    if all(answer.figure == CANNOT_TELL for answer in deciding):
        return "These data cannot tell whether the prices are efficient."
    return "No clear sign of inefficiency was found, which is no proof of efficiency."


def subject_of(results: Results) -> str:
    """A ticker without prices in these months does not count."""
    windows, period = results.windows, results.settings.window
    tickers = windows["ticker"].unique().tolist() or results.tickers
    months = results.months if len(windows) else None
    if months and period == Period.WEEK:  # A week can reach into a month by a single day.
        months = windows["month"].min(), windows["month"].max()
    return subject_name(tickers, months, results.settings) + " (simulated)" * results.simulated
