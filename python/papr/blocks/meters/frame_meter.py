"""The frame meter.

By default, `frame_meter_cf(...)` returns the C++ block. `variants.py` makes the choice, and
`general_meter.py` has the work of the NumPy block.
"""

from collections.abc import Callable, Sequence
from typing import Any

from ...inputs import options
from ...inputs.framing import Framing, Lengths
from ...kernels.constants import MAX_WINDOW, OUTPUTS
from ...measurements.meters.arrays import MeterOptions
from ..runtime.block_variants import ChoosesItsBlock
from .block_options import MeterBlockOptions
from .general_meter import GeneralMeter
from .variants import check_subclass, choose_variant


class _FrameMeter(GeneralMeter, metaclass=ChoosesItsBlock):
    _is_complex: bool

    def __init__(
        self,
        window: float = 1024,
        hop: Lengths | None = None,
        skip: Lengths = 0,
        vlen: int = 1,
        outputs: Sequence[str] = OUTPUTS,
        units: str = "db",
        *,
        sync_tag: str | None = None,
        cyclic: bool | None = None,
        offset_db: float = 0.0,
        oversample: int = 1,
        backend: str = "auto",
        buffer_size: float | None = None,
    ) -> None:
        """Make a meter for frames. Frame k starts at sample `skip + k * hop`.

        Args:
            window: the frame length in samples, up to 2^24.
            hop: the samples from the start of one frame to the start of the next. None is `window`.
                A list gives one value for each frame, and repeats.
            skip: the samples to leave out before the first frame. A list gives the cyclic prefix of
                each frame, and repeats. Each `hop` then includes the prefix, also if it is None.
            vlen: the vector length of the input, in samples. Above 1, each vector is one frame:
                `window` is ignored, and `hop` and `skip` must keep their defaults.
            outputs: which of "papr", "peak" and "average" get an output port, and in which order.
            units: "db" gives the powers in dBFS and the PAPR in dB. "linear" gives `|x|^2` and a
                ratio.
            sync_tag: the key of a tag at which the frames start again, after `skip` samples.
            cyclic: True makes `oversample` treat each frame as one period, which is exact for an
                OFDM symbol. None means True if `vlen` is above 1.
            offset_db: calibration in dB, such as from dBFS to dBm. It applies to peak and average.
            oversample: 1, 2, 4 or 8. Above 1, the peaks between the samples (true peak) count too.
            backend: "python" (NumPy), "native" (C++), or "auto" for C++ where it is installed. A
                subclass always uses Python.
            buffer_size: the least input buffer of the Python block in samples, but at least two
                frames. A larger one is faster, but adds latency. C++ ignores it.
        """
        checked = self._checked(
            window,
            hop,
            skip,
            vlen,
            outputs,
            units,
            sync_tag,
            cyclic,
            offset_db,
            oversample,
            buffer_size,
        )
        check_subclass(self, checked, backend)
        self._set_up(checked)

    @classmethod
    def _checked(
        cls,
        window: object,
        hop: object,
        skip: object,
        vlen: object,
        outputs: object,
        units: object,
        sync_tag: object,
        cyclic: object,
        offset_db: object,
        oversample: object,
        buffer_size: object,
    ) -> MeterBlockOptions:
        vlen = options.whole("vlen", vlen, 1, MAX_WINDOW)
        is_cyclic = vlen > 1 if cyclic is None else cyclic
        meter = MeterOptions.checked(outputs, units, offset_db, oversample, is_cyclic)
        framing = Framing.frames(window, hop, skip, meter.cyclic)
        if vlen > 1:
            if (hop is not None and framing.hops != (vlen,)) or framing.skip:
                raise ValueError(
                    "hop and skip must be left alone with vlen over 1: a vector is a frame"
                )
            framing = Framing(vlen, (vlen,))
        key = "" if sync_tag is None else options.text("sync_tag", sync_tag)
        name = "frame_meter_cf" if cls._is_complex else "frame_meter_ff"
        size = options.buffer_size(buffer_size, 0)
        return MeterBlockOptions(
            name, cls._is_complex, meter, framing, size, hop is None, vlen, key
        )

    @classmethod
    def _choose(cls, public_class: Callable[[], Any], backend: str, **arguments: object) -> Any:
        return choose_variant(cls._checked(**arguments), backend, public_class)


class frame_meter_cf(_FrameMeter):
    """Measure peak power, average power and their ratio (PAPR) of each frame of complex samples.

    Each complete frame, such as an OFDM symbol, gives one result. The setters and `reset` work
    while the flowgraph runs. The arguments are described under `__init__`.

    Input:
        One stream of complex samples, or of vectors of `vlen` such samples.

    Output:
        One float stream for each name in `outputs`: by default the PAPR in dB, then the peak and
        the average power in dBFS. The last ports may stay unconnected.

    Message ports:
        cmd: input for the commands `reset`, `window` (samples) and `offset_db` (dB).

    Example:
        A complex tone has a PAPR of 0 dB. One pulse in four samples has 6.02 dB.

        >>> from gnuradio import blocks, gr, papr
        >>> source = blocks.vector_source_c([1, 1j, -1, -1j, 1, 0, 0, 0])
        >>> graph, sink = gr.top_block(), blocks.vector_sink_f()
        >>> graph.connect(source, papr.frame_meter_cf(window=4), sink)
        >>> graph.run()
        >>> [round(value, 2) for value in sink.data()]
        [0.0, 6.02]
    """

    _is_complex = True


class frame_meter_ff(_FrameMeter):
    """Measure peak power, average power and their ratio (PAPR) of each frame of real samples.

    Each complete frame, such as an OFDM symbol, gives one result. The setters and `reset` work
    while the flowgraph runs. The arguments are described under `__init__`.

    Input:
        One stream of real (float) samples, or of vectors of `vlen` such samples.

    Output:
        One float stream for each name in `outputs`: by default the PAPR in dB, then the peak and
        the average power in dBFS. The last ports may stay unconnected.

    Message ports:
        cmd: input for the commands `reset`, `window` (samples) and `offset_db` (dB).

    Example:
        A real tone has a PAPR of 3.01 dB. One pulse in four samples has 6.02 dB.

        >>> from gnuradio import blocks, gr, papr
        >>> source = blocks.vector_source_f([1, 0, -1, 0, 1, 0, 0, 0])
        >>> graph, sink = gr.top_block(), blocks.vector_sink_f()
        >>> graph.connect(source, papr.frame_meter_ff(window=4), sink)
        >>> graph.run()
        >>> [round(value, 2) for value in sink.data()]
        [3.01, 6.02]
    """

    _is_complex = False
