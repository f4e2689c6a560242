"""Measure how efficient a market is, from the entropy of its one-minute prices."""

__version__ = "0.1.0"
