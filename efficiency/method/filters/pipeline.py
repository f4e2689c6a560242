"""From one stock's prices to its residuals, in two stages: before α matters, and after."""

from dataclasses import dataclass, replace

import numpy as np

from efficiency.core.arrays import Bools, Floats, Ints, frozen
from efficiency.core.errors import NotEnoughDataError
from efficiency.core.settings import FilterSettings, GridSettings, Period, VolatilitySettings
from efficiency.method.filters import outliers
from efficiency.method.filters.intraday import IntradaySeasonality, intraday_seasonality
from efficiency.method.filters.returns import find_jumps, likely_splits, log_returns, previous_price
from efficiency.method.filters.tick import Ticks, adjusted_ticks, find_ticks
from efficiency.method.filters.ties import break_ties
from efficiency.method.filters.volatility import AlphaFit, Volatility, best_alpha, filter_volatility
from efficiency.method.filters.yearly import YearModel, whiten_by_year
from efficiency.prices.grid import Grid, build_grid
from efficiency.prices.indices import may_be_index, seems_index
from efficiency.prices.table import Prices

_AS_LOADED = GridSettings()


@dataclass(frozen=True, eq=False)
class Prepared:
    """A stock after the filters that depend on no setting but the grid's.

    ``grid`` is without its outliers, and ``returns`` without those beyond ±0.2: ``split_steps``
    are the overnight ones, which may be splits, and ``jump_steps`` the others. Days lose only
    their likely splits. ``tick`` is the step of rounding as a raw return at each step, and
    ``day_ticks`` the same in price units.
    ``ticks`` has each month's tick of the quotes, which is that step unless trades lie between
    them: in a month with a split, that of the side with more prices. ``day_tick_ratios`` are the
    tick of the quotes over the step of rounding.
    """

    ticker: str
    simulated: bool
    digest: str
    is_index: bool
    may_be_index: bool
    grid: Grid
    returns: Floats
    tick: Floats
    day_ticks: Floats
    day_tick_ratios: Floats
    ticks: dict[str, float]
    seasonality: IntradaySeasonality
    rows: int
    outlier_steps: Ints
    outlier_prices: Floats
    split_steps: Ints
    jump_steps: Ints

    def quoted_tick(self, steps: slice) -> Floats:
        """Express the tick of the quotes as a raw return at each of those steps."""
        if (self.day_tick_ratios == 1).all():
            return self.tick[steps]
        ratios = np.repeat(self.day_tick_ratios, np.diff(self.grid.day_edges))
        return frozen(self.tick[steps] * ratios[steps])

    @property
    def recorded(self) -> Grid:
        """The grid with its outliers put back."""
        price = self.grid.price.copy()
        price[self.outlier_steps] = self.outlier_prices
        return replace(self.grid, price=price)

    def deseasonalized(self) -> tuple[Floats, Floats]:
        """Divide returns and ticks by ξ, as the volatility filter takes them."""
        factor = self.seasonality.factor[self.grid.slot]
        return self.returns / factor, self.tick / factor


@dataclass(frozen=True, eq=False)
class Filtered:
    """A stock's whole history after every filter."""

    prepared: Prepared
    volatility: Volatility
    models: tuple[YearModel, ...]
    residuals: Floats

    @property
    def grid(self) -> Grid:
        return self.prepared.grid

    @property
    def has_arma(self) -> bool:
        return any(any(model.order) for model in self.models)

    @property
    def scale(self) -> Floats:
        """The expected size of each raw return, which is σ̄·ξ."""
        return self.volatility.sigma * self.prepared.seasonality.factor[self.grid.slot]

    def standardized(self, steps: slice = slice(None)) -> Floats:
        """Divide those steps' returns by their scale, with NaN for the removed ones."""
        factor = self.prepared.seasonality.factor[self.grid.slot[steps]]
        return self.volatility.standardize(self.prepared.returns[steps] / factor, steps)


def prepare(prices: Prices, settings: GridSettings = _AS_LOADED) -> Prepared:
    """Lay prices on the grid, remove outliers and splits, and estimate ticks and seasonality."""
    grid = build_grid(prices, settings.bars, settings.weekends)
    source = prices.source_of(settings.bars)
    ticks = _ticks(source, grid, settings.weekends)
    flagged = _outliers(grid, ticks.by_day)
    outlier_prices = grid.price[flagged]
    grid = replace(grid, price=frozen(np.where(flagged, np.nan, grid.price)))

    returns = log_returns(grid.price)
    splits, jumps = _removed_moves(returns, grid)
    returns[splits] = returns[jumps] = np.nan
    return Prepared(
        ticker=prices.ticker,
        simulated=prices.simulated,
        digest=prices.digest,
        is_index=seems_index(prices),
        may_be_index=may_be_index(prices),
        grid=grid,
        returns=frozen(returns),
        tick=frozen(_tick_as_return(grid, ticks.rounding_by_day, splits)),
        day_ticks=ticks.rounding_by_day,
        day_tick_ratios=frozen(np.nan_to_num(ticks.by_day / ticks.rounding_by_day, nan=1)),
        ticks=ticks.by_month,
        seasonality=intraday_seasonality(returns, grid),
        rows=source.close.size,
        outlier_steps=frozen(np.flatnonzero(flagged)),
        outlier_prices=frozen(outlier_prices),
        split_steps=frozen(splits),
        jump_steps=frozen(jumps),
    )


def fit_alpha(prepared: Prepared, settings: VolatilitySettings) -> AlphaFit:
    return best_alpha(*prepared.deseasonalized(), settings.estimator, settings.staleness)


def filter_prepared(prepared: Prepared, settings: FilterSettings) -> Filtered:
    """Filter out volatility and stale prices, and then what ARMA explains."""
    returns, ticks = prepared.deseasonalized()
    alpha = _alpha(prepared, settings)
    volatility = filter_volatility(returns, ticks, alpha, settings.estimator, settings.staleness)
    years = prepared.grid.spans(Period.YEAR)
    cadence = prepared.grid.cadence
    if cadence.breaks_ties:
        returns = break_ties(returns, ticks, volatility.sigma, prepared.grid)
    order = settings.arma or cadence.arma
    models, residuals = whiten_by_year(volatility.standardize(returns), years, order)
    return Filtered(prepared, volatility, models, frozen(residuals))


def filter_stock(prices: Prices, settings: FilterSettings) -> Filtered:
    return filter_prepared(prepare(prices, settings), settings)


def _alpha(prepared: Prepared, settings: FilterSettings) -> float:
    if settings.alpha != "best":
        return float(settings.alpha)
    try:
        return fit_alpha(prepared, settings).alpha
    except NotEnoughDataError:
        # The price never moves twice in a row, so there is nothing to choose α by.
        return float(FilterSettings().alpha)


def _ticks(prices: Prices, grid: Grid, weekends: bool) -> Ticks:
    if grid.bar != prices.bar:
        # Longer bars show fewer of the prices, and so wider steps between them.
        finest = build_grid(prices, None, weekends)
        ticks, days = _ticks(prices, finest, weekends), np.searchsorted(finest.days, grid.days)
        return Ticks(
            frozen(ticks.by_day[days]), frozen(ticks.rounding_by_day[days]), ticks.by_month
        )
    if prices.plain_close is None:
        return find_ticks(grid)
    plain = build_grid(replace(prices, close=prices.plain_close), None, weekends)
    return adjusted_ticks(grid, plain)


def _tick_as_return(grid: Grid, day_ticks: Floats, splits: Ints) -> Floats:
    price = previous_price(grid.price)
    # The day of a split has the new tick from its opening, and the last price is in old units.
    openings = grid.day_edges[np.searchsorted(grid.day_edges, splits, "right") - 1]
    for opening, split in zip(openings, splits, strict=True):
        price[opening : split + 1] = grid.price[split]
    # A month at one price has no tick, so rounding explains none of its zeros.
    return np.fmax(np.repeat(day_ticks, np.diff(grid.day_edges)) / price, 0.0)


def _removed_moves(returns: Floats, grid: Grid) -> tuple[Ints, Ints]:
    if grid.cadence.intraday:
        return find_jumps(returns, grid)
    return likely_splits(grid), np.empty(0, np.int64)


def _outliers(grid: Grid, day_ticks: Floats) -> Bools:
    if not grid.cadence.intraday:
        return np.zeros(grid.price.size, dtype=bool)
    # A month at one price has a tick of NaN, with which nothing is an outlier.
    allowance = outliers.ALLOWANCE_IN_TICKS * day_ticks
    if grid.hours.in_moscow:
        allowance[:] = outliers.MOSCOW_ALLOWANCE
    return outliers.find_outliers(grid.price, grid.day_edges, allowance)
