"""The first pass over all stocks, which adds up the moves of each market."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from efficiency.analysis.engine.stages import Pipeline
from efficiency.analysis.engine.tasks import Engine, Unit
from efficiency.core.errors import Problem
from efficiency.core.messages import Note
from efficiency.core.settings import GridSettings, WindowSettings
from efficiency.method.others.market_sum import Basis, Contribution, MarketSum, common_basis
from efficiency.method.others.markets import Market, Member, find_markets
from efficiency.prices.common_bar import fit_to_bars


@dataclass(frozen=True, eq=False)
class Markets:
    """A stock that is in none of ``sums`` is one of the ``indices``, a copy, or has failed.

    ``key`` stands for these stocks and settings in a cache, where the sums would be too large.
    """

    key: int
    sums: dict[Market, MarketSum]
    indices: frozenset[str]
    notes: tuple[Note, ...]
    problems: tuple[Problem, ...]

    def of(self, ticker: str) -> MarketSum | None:
        return next((self.sums[each] for each in self.sums if ticker in each.tickers), None)


def sum_markets(engine: Engine, units: Sequence[Unit], settings: GridSettings) -> Markets:
    """Stocks with like bars and clocks are added up as they come, guessing that they are a market.

    Only where the guess proves wrong is another pass needed.
    """
    members: list[Member] = []
    problems: list[Problem] = []

    def contributions(
        engine: Engine, bases: Mapping[str, Basis]
    ) -> Iterator[tuple[Member, Contribution]]:
        for outcome in engine.stream(_contribution, units, settings, bases):
            problems.extend(outcome.problems)
            yield from outcome.values.values()

    guesses: dict[tuple[Basis, str | None], tuple[frozenset[str], MarketSum]] = {}
    for member, part in contributions(engine, {}):
        members.append(member)
        if not member.is_index:
            key = part.basis, member.hours.zone
            tickers, total = guesses.get(key, (frozenset(), MarketSum(part.basis)))
            guesses[key] = tickers | {member.ticker}, total.plus(part)
    bars = {member.ticker: member.bar for member in members}
    used = fit_to_bars(WindowSettings(**vars(settings.only(GridSettings))), bars)[0]
    markets, notes = find_markets(members, used)
    sums = {Market(total.basis, tickers): total for tickers, total in guesses.values()}
    guesses.clear()
    if set(sums) != set(markets):
        sums = {market: MarketSum(market.basis) for market in markets}
        homes = {ticker: market for market in markets for ticker in market.tickers}
        bases = {ticker: market.basis for ticker, market in homes.items()}
        for member, part in contributions(engine.reporting(None), bases):
            if home := homes.get(member.ticker):
                sums[home] = sums[home].plus(part)
    indices = frozenset(member.ticker for member in members if member.is_index)
    in_order = {market: sums[market] for market in markets}
    # A stock that is missing for a passing cause makes it another market.
    identity = hash((tuple(units), settings, tuple(problems)))
    return Markets(identity, in_order, indices, tuple(notes), tuple(problems))


def _contribution(
    pipeline: Pipeline, settings: GridSettings, bases: Mapping[str, Basis]
) -> tuple[Member, Contribution]:
    """On the basis given for it, or else on its own."""
    prices, stock = pipeline.stock.load(), pipeline.stock
    basis = bases.get(stock.ticker) or common_basis({stock.ticker: stock.layout}, settings)
    moves = basis.moves(prices)
    return Member.of(prices, moves), Contribution.of(moves, basis)
