"""Print the power statistics of recordings: raw I/Q, SigMF, WAV, .npy, File Meta or text."""

from .command import add_arguments, run

__all__ = ["add_arguments", "run"]
