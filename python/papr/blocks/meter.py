"""The sliding meter."""

from collections.abc import Sequence
from typing import Any

from ..inputs import options
from ..inputs.framing import Framing
from ..inputs.samples import INVALID_IN_WINDOWS
from ..kernels.constants import OUTPUTS
from ..measurements.meters import MeterOptions
from .runtime.base import Buffers, SyncBlock
from .runtime.general_meter import stand_in
from .runtime.meter_base import MeterBase, MeterBlockOptions, refuse_stand_ins
from .runtime.stand_ins import ChoosesItsBlock


class _Meter(MeterBase, SyncBlock, metaclass=ChoosesItsBlock):
    _is_complex: bool

    def __init__(
        self,
        window: float = 1024,
        outputs: Sequence[str] = OUTPUTS,
        units: str = "db",
        *,
        offset_db: float = 0.0,
        oversample: int = 1,
        backend: str = "auto",
        buffer_size: float | None = None,
    ) -> None:
        """
        Args:
            window: in samples, up to 2^24. Until it is full, the samples so far; 0 is all so far.
            outputs: the ports and their order. Trailing ones may stay unconnected.
            units: "db" or "linear".
            offset_db: calibration, added to peak and average.
            oversample: 2, 4 or 8 also finds the peaks between samples.
            backend: "auto", "python" or "native". A subclass is always the Python block.
            buffer_size: samples of buffer before and after the Python block. More than GNU Radio's
                8192 make it faster, and add latency. The C++ block needs none, and ignores it.

        `set_window`, `set_offset_db` and `reset` work while the graph runs, as do the commands
        `window`, `offset_db` and `reset` on the `cmd` port. A new window starts empty.
        """
        checked = self._checked(window, outputs, units, offset_db, oversample, buffer_size)
        refuse_stand_ins(self, backend, checked.holds_samples)
        self._set_up(checked)

    def work(self, input_items: Buffers, output_items: Buffers) -> int:
        self._follow_ports(output_items)
        x = input_items[0]
        written = self._meter.process(x[len(x) - len(output_items[0]) :], output_items)
        self._note_invalid(self._meter.invalid, INVALID_IN_WINDOWS)
        return written

    @classmethod
    def _checked(
        cls,
        window: object,
        outputs: object,
        units: object,
        offset_db: object,
        oversample: object,
        buffer_size: object,
    ) -> MeterBlockOptions:
        meter = MeterOptions.checked(outputs, units, offset_db, oversample, cyclic=False)
        name = "meter_cf" if cls._is_complex else "meter_ff"
        size = options.buffer_size(buffer_size, 0)
        return MeterBlockOptions(name, cls._is_complex, meter, Framing.sliding(window), size)

    @classmethod
    def _choose(cls, backend: str, **arguments: object) -> Any:
        return stand_in(cls._checked(**arguments), backend)


class meter_cf(_Meter):
    """PAPR, peak and average power of the last `window` complex samples, at each sample."""

    _is_complex = True


class meter_ff(_Meter):
    """PAPR, peak and average power of the last `window` real samples, at each sample."""

    _is_complex = False
