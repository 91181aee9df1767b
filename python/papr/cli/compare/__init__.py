"""Align an amplifier's output with its input, and print gain, phase, EVM and both PAPRs."""

from .command import add_arguments, run

__all__ = ["add_arguments", "run"]
