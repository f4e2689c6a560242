"""The one list of providers. Commands, forms, settings and the store follow from it."""

from efficiency.data.providers import binance, moex
from efficiency.data.providers.provider import Provider
from efficiency.errors import SettingsError

PROVIDERS = {each.name: each for each in (moex.PROVIDER, binance.PROVIDER)}


def provider_named(name: str) -> Provider:
    if name not in PROVIDERS:
        raise SettingsError(f"The provider is {' or '.join(PROVIDERS)}, not {name!r}.")
    return PROVIDERS[name]
