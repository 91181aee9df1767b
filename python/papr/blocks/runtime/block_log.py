"""The warnings of a block. GNU Radio's logger may write to standard output, among the data."""

import logging
from typing import TYPE_CHECKING, Any

from .stock import basic_block

if TYPE_CHECKING:
    _Mixin = basic_block
else:
    _Mixin = object

logger = logging.getLogger("gnuradio.papr")


class Warns(_Mixin):
    """Like each class that builds on it, this goes before a stock base class."""

    def __init__(self, name: str, in_sig: Any, out_sig: Any) -> None:
        super().__init__(name, in_sig, out_sig)
        self._warnings: set[str] = set()

    def _warn(self, text: str) -> None:
        logger.warning("%s: %s", self.alias(), text)

    def _warn_once(self, text: str | None) -> None:
        if text and text not in self._warnings:
            self._warnings.add(text)
            self._warn(text)

    def _note_invalid(self, count: int, text: str) -> None:
        if count:
            self._warn_once(text)
