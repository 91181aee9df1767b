"""The two base classes of the Python blocks, whose work no exception can hang."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .block_input import AsksForBuffer
from .block_log import logger
from .buffer_views import views
from .locking import locked
from .stock import basic_block, sync_block

Buffers = Sequence[NDArray[Any]]


def sample_type(is_complex: bool) -> type:
    return np.complex64 if is_complex else np.float32


def failure_of(block: object) -> Exception | None:
    """Return the exception with which a block of ours ended its stream, if it did."""
    return block._failure if isinstance(block, Guarded) else None


class Guarded(AsksForBuffer):
    _failure: Exception | None = None

    @locked
    def _guarded(self, work: Callable[[Buffers, Buffers], int], *buffers: Buffers) -> int:
        try:
            return work(*buffers)
        except Exception as error:
            self._failure = error
            logger.exception("%s failed, and ends the stream", self.alias())
            return -1


class Block(Guarded, basic_block):
    """A general block that takes whatever input there is. Subclasses write `_work`."""

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [1] * ninputs

    def handle_general_work(
        self, noutput_items: int, ninput_items: list[int], inputs: list[Any], outputs: list[Any]
    ) -> int:
        """What the scheduler calls."""
        return self.general_work(
            views(inputs, self.in_sig(), ninput_items),
            views(outputs, self.out_sig(), [noutput_items] * len(outputs)),
        )

    def general_work(self, inputs: Buffers, outputs: Buffers) -> int:
        return self._guarded(self._work, inputs, outputs)

    def _work(self, inputs: Buffers, outputs: Buffers) -> int:
        raise NotImplementedError


class SyncBlock(Guarded, sync_block):
    """A `gr.sync_block` whose `work` gets all the input there is, not a power of two's worth."""

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [self.output_multiple() + self.history() - 1] * ninputs

    def handle_general_work(
        self, noutput_items: int, ninput_items: list[int], inputs: list[Any], outputs: list[Any]
    ) -> int:
        """What the scheduler calls."""
        before = self.history() - 1
        count = min(noutput_items, min(ninput_items) - before)
        count -= count % self.output_multiple()
        done = self._guarded(
            self.work,
            views(inputs, self.in_sig(), [count + before] * len(inputs)),
            views(outputs, self.out_sig(), [count] * len(outputs)),
        )
        self.consume_each(max(done, 0))
        return done

    def work(self, input_items: Buffers, output_items: Buffers) -> int:
        raise NotImplementedError
