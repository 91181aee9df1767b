"""Readers of recordings. `opening.open_signals` picks the one for a file."""
