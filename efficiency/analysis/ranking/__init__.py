"""Tickers in the order of one size: how sure that order is, and what goes with it."""
