"""The tests over a grid of bars and windows."""
