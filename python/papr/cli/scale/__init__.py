"""Multiply a recording by the one gain that brings its peak or its average to a level in dBFS."""

from .command import add_arguments, run

__all__ = ["add_arguments", "run"]
