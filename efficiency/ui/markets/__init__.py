"""The markets that a visitor can open."""
