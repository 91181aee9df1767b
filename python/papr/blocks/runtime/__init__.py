"""Workarounds for GNU Radio's Python blocks. Each file gives its reason."""
