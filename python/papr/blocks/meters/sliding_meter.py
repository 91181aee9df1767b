"""The sliding meter.

By default, `meter_cf(...)` returns the C++ block, and the `work` below does not run. It is that of
the NumPy block, and of a user's subclass. `variants.py` makes the choice.
"""

from collections.abc import Callable, Sequence
from typing import Any

from ...inputs import options
from ...inputs.framing import Framing
from ...inputs.samples import INVALID_IN_WINDOWS
from ...kernels.constants import OUTPUTS
from ...measurements.meters.arrays import MeterOptions
from ..runtime.base import Buffers, SyncBlock
from ..runtime.block_variants import ChoosesItsBlock
from .block_options import MeterBlockOptions
from .numpy_meter import NumpyMeter
from .variants import check_subclass, choose_variant


class _Meter(NumpyMeter, SyncBlock, metaclass=ChoosesItsBlock):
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
        """Make a meter with a sliding window.

        Args:
            window: the window length in samples, up to 2^24. Until the window is full, it holds the
                samples so far. 0 means all samples since the start.
            outputs: which of "papr", "peak" and "average" get an output port, and in which order.
            units: "db" gives the powers in dBFS and the PAPR in dB. "linear" gives `|x|^2` and a
                ratio.
            offset_db: calibration in dB, such as from dBFS to dBm. It applies to peak and average.
            oversample: 1, 2, 4 or 8. Above 1, the peaks between the samples (true peak) count too.
            backend: "python" (NumPy), "native" (C++), or "auto" for C++ where it is installed. A
                subclass always uses Python.
            buffer_size: the least buffer before and after the Python block, in samples. A larger
                one is faster, but adds latency. None keeps GNU Radio's default. C++ ignores it.
        """
        checked = self._checked(window, outputs, units, offset_db, oversample, buffer_size)
        check_subclass(self, checked, backend)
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
    def _choose(cls, public_class: Callable[[], Any], backend: str, **arguments: object) -> Any:
        return choose_variant(cls._checked(**arguments), backend, public_class)


class meter_cf(_Meter):
    """Measure peak power, average power and their ratio (PAPR) of complex samples, at each sample.

    Each result covers the last `window` samples. The setters and `reset` work while the flowgraph
    runs. The arguments are described under `__init__`.

    Input:
        One stream of complex samples.

    Output:
        One float stream for each name in `outputs`: by default the PAPR in dB, then the peak and
        the average power in dBFS. The last ports may stay unconnected.

    Message ports:
        cmd: input for the commands `reset`, `window` (samples) and `offset_db` (dB).

    Example:
        One pulse in n samples has a PAPR of 10 log10(n) dB.

        >>> from gnuradio import blocks, gr, papr
        >>> graph, sink = gr.top_block(), blocks.vector_sink_f()
        >>> graph.connect(blocks.vector_source_c([1j, 0, 0, 0]), papr.meter_cf(window=4), sink)
        >>> graph.run()
        >>> [round(value, 2) for value in sink.data()]
        [0.0, 3.01, 4.77, 6.02]
    """

    _is_complex = True


class meter_ff(_Meter):
    """Measure peak power, average power and their ratio (PAPR) of real samples, at each sample.

    Each result covers the last `window` samples. The setters and `reset` work while the flowgraph
    runs. The arguments are described under `__init__`.

    Input:
        One stream of real (float) samples.

    Output:
        One float stream for each name in `outputs`: by default the PAPR in dB, then the peak and
        the average power in dBFS. The last ports may stay unconnected.

    Message ports:
        cmd: input for the commands `reset`, `window` (samples) and `offset_db` (dB).

    Example:
        One pulse in n samples has a PAPR of 10 log10(n) dB.

        >>> from gnuradio import blocks, gr, papr
        >>> graph, sink = gr.top_block(), blocks.vector_sink_f()
        >>> graph.connect(blocks.vector_source_f([1, 0, 0, 0]), papr.meter_ff(window=4), sink)
        >>> graph.run()
        >>> [round(value, 2) for value in sink.data()]
        [0.0, 3.01, 4.77, 6.02]
    """

    _is_complex = False
