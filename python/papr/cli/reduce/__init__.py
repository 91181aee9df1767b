"""Lower the peaks of a recording, within its band, and write the result as raw I/Q or SigMF."""

from .command import add_arguments, run

__all__ = ["add_arguments", "run"]
