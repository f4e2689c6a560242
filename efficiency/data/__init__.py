"""Prices: their files, providers, trading hours and grid, and the simulated market."""
