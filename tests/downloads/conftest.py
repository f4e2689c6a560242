import pytest

from efficiency.data.store import Store
from tests.downloads.provider import no_network, serve


@pytest.fixture(autouse=True)
def go_offline(monkeypatch):
    """Every test starts offline, so none can reach a real provider. Call it to go back there."""
    with no_network() as environment:

        def switch():
            for name, value in environment.items():
                monkeypatch.setenv(name, value)

        switch()
        yield switch


@pytest.fixture
def provider(go_offline, monkeypatch):
    with serve() as served:
        for name, value in served.environment.items():
            monkeypatch.setenv(name, value)
        yield served


@pytest.fixture
def store(private_store):
    return Store()
