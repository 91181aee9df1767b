"""Watch the peak power, average power and PAPR of a live radio or stream."""

from .command import add_arguments, run

__all__ = ["add_arguments", "run"]
