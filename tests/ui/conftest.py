import pytest

from efficiency.ui.host import server


@pytest.fixture
def hosting():
    """Changes the operator's settings, which every module of the server shares."""
    before = dict(vars(server.HOSTING))
    yield vars(server.HOSTING).update
    vars(server.HOSTING).update(before)
