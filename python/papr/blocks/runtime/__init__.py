"""Workarounds for GNU Radio's Python blocks. docs/architecture.md lists the reason for each."""
