"""Print the power statistics of recordings: raw I/Q, SigMF, WAV, MATLAB, text and others."""

from .command import add_arguments, run

__all__ = ["add_arguments", "run"]
