"""The list of feeds. Commands, forms, markets, settings and the store follow from it."""

from efficiency.downloads import binance, moex, yahoo
from efficiency.downloads.feed import Feed
from efficiency.downloads.provider import Provider

FEEDS = {feed.name: feed for module in (moex, binance, yahoo) for feed in module.FEEDS}


def providers() -> dict[str, Provider]:
    return {feed.provider.name: feed.provider for feed in FEEDS.values()}


def feeds_of(provider: str, with_seconds: bool = False) -> dict[str, Feed]:
    """A provider's feeds by their bars. A month of seconds is too large to fetch for a visitor."""
    feeds = [*FEEDS.values(), binance.SECONDS] if with_seconds else FEEDS.values()
    return {feed.bars: feed for feed in feeds if feed.provider.name == provider}
