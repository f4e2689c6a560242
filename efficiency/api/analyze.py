"""``efficiency.analyze`` and ``efficiency.forecast``: the whole method, or the market's part."""

from efficiency.analysis.engine.inputs import Inputs
from efficiency.analysis.results import Parts
from efficiency.api.running import results_of
from efficiency.api.sources import check_fee
from efficiency.api.windows import Analysis, Windows
from efficiency.core.errors import NotEnoughDataError, SettingsError
from efficiency.core.period import Period, check_step
from efficiency.core.settings import Settings
from efficiency.core.threads import Progress
from efficiency.present.rolling import too_short
from efficiency.reader import ReadOptions


def analyze(
    source: Inputs,
    settings: Settings | None = None,
    *,
    options: ReadOptions | None = None,
    first_month: str | None = None,
    last_month: str | None = None,
    step: str | None = None,
    direction: bool = True,
    fdr: bool = False,
    twins: int = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Analysis:
    """Judge whether each window's moves could be foretold, and give the paper's test beside that.

    Parameters
    ----------
    source
        A file, a folder, a pandas DataFrame or Series of prices, loaded prices, a list of those, or
        one saved study. Its stocks are each other's "others".
    settings
        By default the paper's, or a study's own.
    options
        Corrections to how files and pandas objects are read.
    first_month, last_month
        As YYYY-MM. They only choose what is returned: each stock's whole history is filtered.
    step
        A length such as "1mo" or "1y", by which the window rolls. ``table()``, ``latex()`` and the
        plots of the autocorrelation and the rate then have each full rolled window. All else stays
        with windows that do not overlap. A study rolls multiples of its window, without the rate.
    direction
        False gives the paper's test alone, whose result ``verdict`` then is.
    fdr
        True holds each test's false discovery rate over all these windows at 5%. The table then
        also has each verdict so corrected, as ``verdict_fdr`` and so on, and the summary uses that.
    twins
        How many efficient twins of each stock to simulate and judge as well.
    jobs
        Threads, by default one for each core. No number depends on them.
    scheduler
        The address of a Dask scheduler, whose workers then take the place of the threads.
    progress
        Called with the number of jobs done, and the number of all.

    Returns
    -------
    Analysis
        Its ``summary()`` has the answers in plain words. Its ``table()`` has a row for each ticker
        and window, with entropies per symbol (1 is pure chance), and ticks and gains in basis
        points. Its ``verdicts()`` judge each ticker's whole span. A file or stock that fails is
        named in its ``problems``. If none succeeds, an ``EfficiencyError`` is raised.
    """
    parts, months = Parts.ALL if direction else Parts.PAPER, (first_month, last_month)
    rolling = None if step is None else _step(step, settings, fdr)
    how = options, months, jobs, scheduler, progress
    results, name = results_of(source, settings, parts, *how, twins, rolling)
    if results.rolled and results.rolled.rows.empty:
        raise NotEnoughDataError(too_short(results, results.rolled))
    return Analysis(results.with_fdr(fdr), name)


def _step(text: str, settings: Settings | None, fdr: bool) -> Period:
    step = Period(text)
    # The default of a month may yet become a year, once the bars are known.
    if settings and settings.window != Period.MONTH:
        check_step(step, settings.window)
    if fdr:
        raise SettingsError(
            "The false discovery rate counts each window as a test of its own, but rolled windows "
            "overlap. Give it without a step."
        )
    return step


def forecast(
    source: Inputs,
    settings: Settings | None = None,
    *,
    options: ReadOptions | None = None,
    first_month: str | None = None,
    last_month: str | None = None,
    fee: float = 0.0,
    twins: int = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Windows:
    """Hold each stock against the others of its market: its lag, response and trades.

    Parameters
    ----------
    source, options, first_month, last_month, jobs, scheduler, progress
        As for ``analyze``. Files are read twice, so that memory does not grow with their number.
    settings
        Only ``bars``, ``weekends`` and ``window`` matter, and the ``seed`` of twins.
    fee
        What a trade costs beyond the spread, in basis points for buying and selling together. It
        is taken off the net gain, and changes no trade.
    twins
        How many efficient twins of each stock to test for a lag as well. A study has one.

    Returns
    -------
    Windows
        Its ``table()`` has a row for each ticker and window, with the late share and the
        carry-on as fractions, and spreads and gains in basis points. ``problems`` and ``notes``
        say what was left out or assumed.
    """
    check_fee(fee)
    how = options, (first_month, last_month), jobs, scheduler, progress
    results, name = results_of(source, settings, Parts.MARKET, *how, twins)
    return Windows(results, name, float(fee))
