"""Lower the peaks of a recording, within its band, and write it as raw I/Q, SigMF or WAV."""

from .command import add_arguments, run

__all__ = ["add_arguments", "run"]
