"""The input of a block: the size of its buffer, and any sensor of its end in front of it."""

from typing import Any

from .life_cycle import LifeCycle, detail_of
from .stream_end import EndSensor

_TAIL_IS_LOST = (
    "this GNU Radio does not show a Python block the end of its input, so the samples that it "
    "holds at the end of a stream are lost. The C++ backend loses none"
)


class AsksForBuffer(LifeCycle):
    def __init__(
        self,
        name: str,
        in_sig: Any,
        out_sig: Any,
        *,
        buffer_size: int = 0,
        sensor: EndSensor | None = None,
    ) -> None:
        """`buffer_size` is the least input buffer, in items."""
        super().__init__(name, in_sig, out_sig)
        self._sensor = sensor
        self._ask_for_buffer(buffer_size)

    def _reader(self) -> Any:
        return self._sensor.copy if self._sensor else self

    def _ask_for_buffer(self, items: int) -> None:
        """Before `start`, the scheduler makes a buffer at least twice its reader's decimation.

        A history or an output multiple would do that too, but would also lose samples.
        """
        self._buffer_size = items
        if items and not self._is_running:
            self._reader().set_relative_rate(1, max(1, items // 2))

    def _before_start(self) -> None:
        super()._before_start()
        if self._buffer_size:
            self._reader().set_relative_rate(1, 1)  # No block works until all have started.
        if self._sensor and detail_of(self) is None:
            self._warn_once(_TAIL_IS_LOST)

    def _before_stop(self) -> None:
        super()._before_stop()
        self._ask_for_buffer(self._buffer_size)
