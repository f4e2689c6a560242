"""Helpers that several test modules share."""

import os

import pytest


def skip_or_fail(reason):
    """Skip for want of real prices or a browser, but never in the project's own CI."""
    if os.environ.get("EFFICIENCY_TEST_STRICT"):
        pytest.fail(reason)
    pytest.skip(reason)
