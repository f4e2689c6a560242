"""How and when things appear on a page."""
