"""Readers of recordings. `opening.open_recording` picks the one for a file."""
