"""Summarize logs of reports: the time covered, gaps, average power, alarms and highest peaks.

The logs are those of gr_papr monitor or of the report sink, in CSV or JSON Lines. They can be
rotated, compressed and in any order. Each label has its own summary. All times are UTC.
"""

from .command import add_arguments, run

__all__ = ["add_arguments", "run"]
