"""A paragraph for a paper's section on methods, true to the settings and the parts used."""

import hashlib
from collections.abc import Iterable, Iterator, Mapping, Sequence

import pandas as pd

from efficiency import __version__
from efficiency.analysis.clusters.distances import Distances, Measure
from efficiency.analysis.clusters.support import DRAWS
from efficiency.analysis.compare.comparison import Comparison
from efficiency.analysis.forecast.pooled_response import market_or_own_response
from efficiency.analysis.forecast.response import Signal
from efficiency.analysis.forecast.spread import SpreadBasis
from efficiency.analysis.hypotheses import FALSE_DISCOVERY_RATE, FDR, LAG, OVERALL, PAPER
from efficiency.analysis.intervals import Ratio
from efficiency.analysis.months import Months
from efficiency.analysis.results import Results
from efficiency.analysis.robustness.cells import FAMILY_LEVEL, cell_table
from efficiency.analysis.robustness.run import Tried
from efficiency.core.plurals import counted
from efficiency.core.settings import Bar, Estimator, Settings, in_words
from efficiency.method.entropy import bound
from efficiency.present import notes
from efficiency.present.forecast.catching_up import horizon
from efficiency.present.sentences import span_name, window_name

_NAMED = 10
_PAPER = "Shternshis, Mazzarisi and Marmi (2022)"
_GRASSBERGER = "Grassberger (2003)"
_BENJAMINI = "Benjamini and Hochberg (1995)"
_HOU = "Hou and Moskowitz (2005)"
_LAZARUS = "Lazarus, Lewis, Stock and Watson (2018)"
_ROLL = "Roll (1984)"
_REFERENCES = {
    _BENJAMINI: "Controlling the false discovery rate: a practical and powerful approach to "
    "multiple testing. Journal of the Royal Statistical Society B, 57(1), 289–300.",
    _GRASSBERGER: "Entropy estimates from insufficient samplings. arXiv:physics/0307138.",
    _HOU: "Market frictions, price delay, and the cross-section of expected returns. Review of "
    "Financial Studies, 18(3), 981–1020.",
    _LAZARUS: "HAR inference: recommendations for practice. Journal of Business & Economic "
    "Statistics, 36(4), 541–559.",
    _ROLL: "A simple implicit measure of the effective bid-ask spread in an efficient market. "
    "Journal of Finance, 39(4), 1127–1139.",
    _PAPER: "Efficiency of the Moscow Stock Exchange before 2022. Entropy, 24(9), 1184. "
    "doi:10.3390/e24091184.",
}


def source_digest(digests: Iterable[str]) -> str:
    """SHA-256 of the tickers' own digests, sorted and each on its line."""
    return hashlib.sha256("".join(f"{each}\n" for each in sorted(digests)).encode()).hexdigest()


def methods(results: Results, fee: float = 0.0, more: Iterable[str] = ()) -> str:
    said = [f"We analysed {_data(results)}", *_tests(results), *_entropy(results)]
    said += [*_sizes(results, fee), *_twins(results), *more]
    if rolled := results.rolled:
        said.append(
            f"Windows of {rolled.window.duration} were also rolled by {rolled.step.duration}. "
            "Their verdicts join the block sums that end within them, and enter no count."
        )
    if results.windows.columns.str.endswith(FDR).any():
        said.append(
            f"Over all windows, each test's false discovery rate was held at "
            f"{FALSE_DISCOVERY_RATE:.0%} by the rule of {_BENJAMINI}."
        )
    return _paragraph(said, [results], [source_digest(results.stocks["digest"])])


def comparison_methods(found: Comparison, digests: Sequence[str]) -> str:
    """``digests`` are those of the sources, of which two periods have one."""
    groups = {group.name: group.results for group in found.groups}
    said = [f"The group “{name}” has {_data(own)}" for name, own in groups.items()]
    each = {
        name: [*_entropy(own), *_sizes(own, found.fee), *_twins(own)]
        for name, own in groups.items()
    }
    said += _shared(each)
    if found.at:
        said.append(
            f"The periods meet on {notes.listed([*map(str, found.dates)])}. The interval of a "
            "change also covers what passing spells, fitted as an AR(1) process with noise, could "
            "make of it."
        )
    if found.changes:
        said.append("The changes' p-values were multiplied by the number of dates (Bonferroni).")
    return _paragraph(said, groups.values(), digests)


def distance_methods(found: Distances, months: Months) -> str:
    bounds = zip(("from", "to"), months, strict=True)
    span = "".join(f" {word} {window_name(month)}" for word, month in bounds if month)
    lengths = sorted({*found.k[found.k > 0].tolist()})
    what = "the Kullback-Leibler distance of their blocks of 4 symbols"
    if found.measure is Measure.COMOVEMENT:
        what = "the entropy of their joint signs"
    said = [
        f"We compared {_bars(found.settings)} of {_named(found.tickers)}{span}.{_source(found)}",
        f"Following {_PAPER}, returns were filtered for {_filters(found.settings)}.",
        f"Pairs were compared by {what}, with a block length of "
        f"{' to '.join(map(str, sorted({lengths[0], lengths[-1]})))}, and joined by UPGMA.",
    ]
    if found.support:
        said.append(f"A branch's support is its share of {DRAWS} resamplings of the days.")
    return _paragraph(said, [], [source_digest(found.digests)])


def robustness_methods(tried: Tried, digest: str) -> str:
    bars, windows = (notes.listed([*cell_table(tried.rows)[n].unique()]) for n in ("bar", "window"))
    said = [
        f"We analysed {_named([*tried.rows['ticker'].unique()])}, {span_name(tried.span)}, with "
        f"bars of {bars} and windows of {windows}.{_source(tried)}",
        "Each choice was put to a test for predictability, to the variance ratio test, and to the "
        f"entropy test of {_PAPER} ({in_words(tried.settings, 'alpha')}).",
        f"A pattern counted as seen where the first rejected for a ticker at {FAMILY_LEVEL:.0%}, "
        "allowing for all tickers and choices (Bonferroni).",
    ]
    return _paragraph(said, [], [digest])


def _shared(each: Mapping[str, list[str]]) -> Iterator[str]:
    """Each sentence once, and with its groups if it does not hold for all."""
    for sentence in dict.fromkeys(sentence for own in each.values() for sentence in own):
        names = [f"“{name}”" for name, own in each.items() if sentence in own]
        yield sentence if len(names) == len(each) else f"For {notes.listed(names)}: {sentence}"


def _paragraph(said: list[str], results: Iterable[Results], digests: Sequence[str]) -> str:
    older = (note for own in results for note in own.notes if note.code == "older_study")
    whose = "data's SHA-256 digest is" if len(digests) == 1 else "groups' SHA-256 digests are"
    software = f"We used market-efficiency {__version__}. The {whose} {notes.listed(digests)}."
    text = " ".join([*said, *dict.fromkeys(map(notes.in_words, older)), software])
    cited = (f"{name}. {rest}" for name, rest in _REFERENCES.items() if name in text)
    return "\n".join([text, "", *cited]).strip()


def _data(results: Results) -> str:
    settings, windows, bars = results.settings, results.windows, _bars(results.settings)
    seconds = set(windows.get("response_seconds", ())) - {0}
    # Tickers are judged on their own bars, and held against each other on the longest.
    finest = set(windows.get("spread_seconds", ())) - {0}
    if not settings.bars and len(seconds | finest) == 1:
        bars = f"bars of {Bar(int(*seconds | finest))}"
    return (
        f"{bars} of {_named(results.tickers)}, {span_name(results.months)}, by "
        f"{settings.window} (N = {counted(len(windows), 'window')})"
        + (", with the prices of days off kept." if settings.weekends else ".")
        + _source(results)
    )


def _bars(settings: Settings) -> str:
    return settings.bars.plural if settings.bars else "intraday bars"


def _named(tickers: Sequence[str]) -> str:
    named = f" ({notes.listed(tickers)})" if len(tickers) <= _NAMED else ""
    return counted(len(tickers), "ticker") + named


def _source(found: Results | Distances | Tried) -> str:
    source = "The prices are simulated" if found.simulated else found.credit.rstrip(".")
    return f" {source}." if source else ""


def _tests(results: Results) -> Iterator[str]:
    windows = results.windows
    if any(note.code == "older_study" for note in results.notes):
        return
    pasts = ["the ticker's own earlier returns"] if OVERALL.column in windows else []
    pasts += ["the other tickers' earlier returns"] if LAG.tally(windows).judged else []
    if pasts:
        yield (
            f"Each window was tested for predictability at the {OVERALL.level:.0%} level. Fixed "
            f"predictors from {' and from '.join(pasts)} were multiplied by the next return, "
            "scaled by its volatility and net of drift. The t-statistics of these products' block "
            "sums were combined by a weighted Bonferroni bound."
        )
    if OVERALL.column in windows:
        yield (
            "Reversals were not counted, since the bounce between bid and ask causes them. The "
            f"test was also put to each ticker's whole span, at a false discovery rate of "
            f"{OVERALL.level:.0%} over the tickers, by the rule of {_BENJAMINI}."
        )


def _filters(settings: Settings) -> str:
    intraday = settings.cadence.intraday
    steps = ["outliers", "jumps", "the intraday pattern"] if intraday else ["likely splits"]
    returns = "absolute" if settings.estimator is Estimator.SIG1 else "squared"
    alpha = in_words(settings, "alpha")
    steps.append(f"volatility (an exponentially weighted mean of {returns} returns, with {alpha})")
    steps += ["stale prices"] if settings.staleness else []
    if (order := settings.arma or settings.cadence.arma) is None:
        steps.append("a yearly ARMA model (first MA(1), then the previous year's best by BIC)")
    elif any(order):
        steps.append("an ARMA({},{}) model".format(*order))
    return notes.listed(steps)


def _entropy(results: Results) -> Iterator[str]:
    if PAPER.column not in results.windows:
        return
    settings = results.settings
    shuffles = "shuffled series, from a precomputed table"
    if settings.draws:
        shuffles = f"{settings.draws:,} shuffled series (seed {settings.seed})"
    yield f"For the entropy test of {_PAPER}, returns were filtered for {_filters(settings)}."
    ties = ", with ties broken at random" if settings.cadence.breaks_ties else ""
    yield (
        f"They were cut at their quantiles into 3 and into 4 symbols{ties}. A window was "
        f"flagged if either block entropy, by the estimator of {_GRASSBERGER}, lay below the "
        f"{bound.LEVEL:.0%} quantile of {shuffles}."
    )


def _sizes(results: Results, fee: float) -> Iterator[str]:
    windows = results.windows
    if not any(windows.get("response_seconds", ())):
        return
    found = market_or_own_response(windows)
    whose = "the other tickers'" if found.signal is Signal.MARKET else "a price's own"
    yield (
        f"The late share, a price delay in the manner of {_HOU}, is the part of the response to "
        f"{whose} move that arrives in the {horizon(found)} after the next change of price."
    )
    if isinstance(found.half_life, Ratio):
        yield (
            "That is where the response had levelled off. The half-life is the time in which half "
            "of that part arrives, with Fieller's interval."
        )
    if windows["spread_seconds"].any():
        yield _trading(windows, fee)
    yield (
        "The 95% intervals of pooled figures take all tickers of a window as one observation, and "
        f"from six windows on use the cosine estimator of {_LAZARUS}."
    )


def _trading(windows: pd.DataFrame, fee: float) -> str:
    bases, costs = set(windows["spread_basis"]) - {""}, []
    if bases:
        origins = ["quoted"] if SpreadBasis.QUOTED in bases else []
        if bases != {SpreadBasis.QUOTED}:
            origins.append(f"bounded by the tick and by estimates after {_ROLL}")
        costs.append(f"each day's spread ({', or else '.join(origins)})")
    costs += [f"a fee of {fee:g} basis points"] if fee else []
    return (
        "A simulated trader acted on the large forecasts of a ridge regression on earlier days, "
        f"and paid {' and '.join(costs) or 'no costs'}."
    )


def _twins(results: Results) -> Iterator[str]:
    if count := results.twin_count:
        test = "entropy test" if PAPER.column in results.windows else "test"
        yield (
            f"The {test} was repeated on {counted(count, 'simulated twin')} of each ticker, with "
            "its calendar, ticks, volatility, staleness and bounce, but random directions (seed "
            f"{results.settings.seed})."
        )
