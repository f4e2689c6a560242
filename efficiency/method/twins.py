"""Efficient twins, which are surrogates of a stock: its frictions, and nothing to predict.

A twin has the stock's calendar, traded bars, ticks and path of volatility, and meets its price at
the end of each month. Staleness and bounce are matched month by month. Every move's direction is
a fresh draw, and the twin goes through the whole pipeline on its own.

Daily prices are matched year by year, and get no bounce: it would copy a real reversal.
"""

import math
import zlib
from typing import NamedTuple

import numpy as np

from efficiency.core import portable
from efficiency.core.arrays import Floats
from efficiency.core.errors import NotEnoughDataError, SettingsError
from efficiency.core.settings import Period, require_whole
from efficiency.method.filters.pipeline import Prepared
from efficiency.method.filters.volatility import rounding_probability
from efficiency.prices.simulated.paths import draw_mask, quote
from efficiency.prices.table import Prices

MOST_TWINS, MOST_TWINS_SHOWN = 100, 5
_MOVES_PER_LEVEL = 60
_MATCHING_ROUNDS = 6
_FEWEST_MOVES_TO_MATCH = 30
_MOST_STALENESS = 0.98
# A month at one price has no tick. Its twin stands still on a step that rounds nothing away.
_NO_TICK = 1e-7


class Traits(NamedTuple):
    """One month of a stock's finest bars, which its twins copy whatever bars are judged.

    sigma: the root mean square of the true price's log return over one bar.
    staleness: the share of traded bars that repeat the last price, rounding apart.
    bounce: the spread in ticks; 0 when the month's reversal does not clearly show one.
    """

    sigma: float
    staleness: float
    bounce: float


def check_twins(count: int) -> None:
    require_whole("The number of twins", count, 0)
    if count > MOST_TWINS:
        raise SettingsError(f"A stock can have up to {MOST_TWINS} twins, not {count:,}.")


def estimate_traits(prepared: Prepared) -> list[Traits]:
    if not (np.abs(prepared.returns) > 0).any():
        raise NotEnoughDataError("The price never changes, so it has no twin.")
    match = _match if prepared.grid.cadence.has_spread else _match_without_bounce
    # The tick is a share of the price, which is much the same on both sides of a split.
    return [
        Traits(*match(*_traded_bars(prepared, steps), float(np.median(prepared.tick[steps]))))
        for steps in prepared.grid.spans(Period.MONTH).values()
    ]


def _traded_bars(prepared: Prepared, steps: slice) -> tuple[Floats, Floats, Floats]:
    """For each traded bar of a month: its return, its span, and its σ over the month's."""
    grid = prepared.grid
    traded, factor = ~np.isnan(grid.price[steps]), prepared.seasonality.factor[grid.slot[steps]]
    returns = np.nan_to_num(prepared.returns[steps][traded])
    # A return spans the untraded bars before it, and has their variance too.
    span = np.sqrt(np.diff(np.cumsum(factor**2)[traded], prepend=0))
    profile = span * _local_level(returns / span)
    return returns, span, profile / math.sqrt(np.sum(profile**2) / len(traded))


def twin_prices(prepared: Prepared, traits: list[Traits], index: int, seed: int = 0) -> Prices:
    require_whole("The twin's number", index, 0)
    grid = prepared.grid
    traded = ~np.isnan(grid.price)
    real = portable.log(grid.price[traded])
    moves = np.diff(real, prepend=real[0])
    # A split keeps its jump, which the pipeline then removes as it did the stock's.
    jumps = np.where(np.isnan(prepared.returns[traded]), moves, 0)
    profiles = [_traded_bars(prepared, steps)[2] for steps in grid.spans(Period.MONTH).values()]
    lengths = np.array([len(profile) for profile in profiles])
    changes = np.add.reduceat(moves - jumps, np.cumsum(lengths) - lengths)

    # Each stock has draws of its own, or the twins of a market would all move as one.
    random = np.random.default_rng([seed, index, zlib.crc32(grid.price[traded].data)])
    bridges = [
        _bridge(random, profile, month.sigma, change)
        for month, profile, change in zip(traits, profiles, changes, strict=True)
    ]
    true_price = portable.exp(real[0] + np.cumsum(np.concatenate(bridges) + jumps))
    # Ticks go by the day, since a split changes them within a month.
    edges = np.r_[0, np.cumsum(traded)][grid.day_edges]
    openings = np.minimum(edges[:-1], len(real) - 1)
    no_tick = _NO_TICK * portable.exp(real[openings])
    ticks = np.where(prepared.day_ticks > 0, prepared.day_ticks, no_tick)
    bounce = np.repeat([month.bounce for month in traits], lengths)[openings]
    staleness = np.repeat([month.staleness for month in traits], lengths)
    stale = draw_mask(random, len(real), staleness)
    close = quote(random, true_price, np.diff(edges), ticks, bounce, stale & (jumps == 0))
    times = grid.times[traded]
    return Prices(f"SIM-TWIN-{index + 1}", times, close, grid.bar, grid.hours, True)


def _bridge(random: np.random.Generator, profile: Floats, sigma: float, change: float) -> Floats:
    """Gaussian moves that add up to ``change``."""
    moves = sigma * profile * random.standard_normal(len(profile))
    return moves + (change - moves.sum()) * profile**2 / np.sum(profile**2)


def _local_level(returns: Floats) -> Floats:
    """The mean size of the returns around each one, drawn a little towards the month's."""
    sizes, moves = np.abs(returns), np.count_nonzero(returns)
    if not moves:
        return np.ones(len(returns))
    reach = _MOVES_PER_LEVEL * len(sizes) // (2 * moves)
    totals, middle = np.r_[0, np.cumsum(sizes)], np.arange(len(sizes))
    start, stop = np.maximum(middle - reach, 0), np.minimum(middle + reach + 1, len(sizes))
    return 0.9 * (totals[stop] - totals[start]) / (stop - start) + 0.1 * sizes.mean()


def _match(returns: Floats, span: Floats, profile: Floats, tick: float) -> tuple[float, ...]:
    """σ, staleness and bounce, by indirect inference. ``tick`` is a share of the price.

    Rough formulas give the three from a month's variance, reversal and zeros. They are then moved
    until a simulated month gives the same rough values as the real one.
    """
    moves = np.count_nonzero(returns)
    if moves < _FEWEST_MOVES_TO_MATCH or not tick > 0:
        return math.sqrt(np.sum(returns**2) / np.sum(profile**2)), 1 - moves / len(returns), 0.0
    returns = returns / tick
    # Not a power of −2, whose last bit depends on the processor.
    weight = np.sqrt(np.mean(1 / span**2)) * span
    limit = 5 * np.abs(returns / weight).sum() / moves
    # The variance that a true σ of one tick gives the weighted returns.
    unit = np.mean((profile / weight) ** 2)
    wanted = _rough_traits(np.clip(returns / weight, -limit, limit))
    lowest, highest = (wanted[0] / 10, 0, 0), (math.inf, _MOST_STALENESS, math.inf)
    guess = np.clip(wanted, lowest, highest)
    for attempt in range(_MATCHING_ROUNDS):
        variance, staleness, noise = guess
        random = np.random.default_rng(attempt)
        path = np.cumsum(
            math.sqrt(variance / unit) * profile * random.standard_normal(len(profile))
        )
        stale = draw_mask(random, len(path), staleness)
        spread = 2 * math.sqrt(noise)
        path += spread + 2 - path.min() + random.random()
        close = quote(random, path, np.array([len(path)]), np.ones(1), spread, stale)
        found = _rough_traits(np.clip(np.diff(close, prepend=close[0]) / weight, -limit, limit))
        # Later rounds take smaller steps, which averages the simulations' own noise away.
        guess = np.clip(guess + (wanted - found) / max(attempt - 2, 1), lowest, highest)
    variance, staleness, noise = guess.tolist()
    shown = noise * (1 - staleness) ** 2 > 2 * variance / math.sqrt(len(returns))
    return tick * math.sqrt(variance / unit), staleness, 2 * math.sqrt(noise) if shown else 0.0


def _match_without_bounce(
    returns: Floats, span: Floats, profile: Floats, tick: float
) -> tuple[float, ...]:
    """The zeros that rounding does not explain are stale."""
    sigma = math.sqrt(np.sum(returns**2) / np.sum(profile**2))
    if not sigma:
        return 0.0, 1.0, 0.0
    rounded = float(np.mean([rounding_probability(tick / each) for each in sigma * profile]))
    return sigma, max(1 - np.count_nonzero(returns) / len(returns) / (1 - rounded), 0.0), 0.0


def _rough_traits(returns: Floats) -> Floats:
    """The true variance, the staleness and the bounce's variance, of returns in ticks.

    Noise of variance v on a share f of fresh prices adds 2fv to the variance of returns, and
    −f²v to their first autocovariance (Roll's estimator). Rounding makes 1/12 of that noise.
    """
    moved = max(int(np.count_nonzero(returns)), 1) / len(returns)
    variance = max(float(np.mean(returns**2)), 1e-12)
    fresh = moved
    for _ in range(5):
        fresh = min(moved / (1 - rounding_probability(math.sqrt(fresh / variance))), 1.5)
    noise = -float(np.mean(returns[1:] * returns[:-1])) / fresh**2
    return np.array([max(variance - 2 * fresh * noise, variance / 50), 1 - fresh, noise - 1 / 12])
