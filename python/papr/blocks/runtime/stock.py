"""GNU Radio's base classes. It ships no types, so `stock.pyi` gives them theirs."""

from gnuradio.gr import basic_block, sync_block

__all__ = ["basic_block", "sync_block"]
