"""The peak reducer: crest factor reduction of a stream."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from ...inputs import options
from ...kernels.backends import backend_name, load_extension
from ...kernels.true_peak_taps import interpolation_taps
from ...signals.cfr import true_peak_check
from ...signals.cfr.peak_reduction import Bands, PeakReducer, checked_bands, checked_target
from ...signals.cfr.pulse_design import plan_for
from ...signals.cfr.target_check import is_too_wide
from ..runtime.block_variants import ChoosesItsBlock
from ..runtime.stream_end import WithEndSensor
from .native_reducer import native_reducer_class
from .numpy_reducer import ReducerStream

if TYPE_CHECKING:  # `WithEndSensor` would let any name pass for a method.
    from ..runtime.stock import basic_block as _Outer
else:
    _Outer = WithEndSensor

_CHECKED = 1 << 16
"""Samples of each report between which the check looks. To do that for all would slow the block."""
_STOCK_BUFFER = 8192


def _stream_options(
    delay: int, interval: object, length_tag: object, buffer_size: object
) -> dict[str, Any]:
    """The input buffer holds the delay, or a block that takes both input and output would hang."""
    return {
        "interval": options.whole("interval", interval, 1),
        "length_tag": options.text("length_tag", length_tag),
        "buffer_size": options.buffer_size(buffer_size, delay + _STOCK_BUFFER),
    }


class peak_reducer_cc(_Outer, metaclass=ChoosesItsBlock):
    """Lower the peaks of a stream of complex samples by crest factor reduction (CFR).

    The block subtracts a pulse from each peak that is too high. The pulses lie within `band`, so
    the cost is a higher error vector magnitude (EVM). The setters work while the flowgraph runs.

    The latency is up to `delay()` samples. This matters if the stream splits, and a branch that
    bypasses the reducer joins its output again. The buffer at the split must then hold that many
    samples, or the flowgraph hangs. If the split is directly at its input, the reducer sets the
    buffer. Otherwise, call `set_min_output_buffer(reducer.delay() + 8192)` on the block where the
    stream splits.

    Args:
        papr_db: the target peak-to-average power ratio (PAPR) in dB, which is met within 0.2 dB. It
            compares the true peak (between the samples too) with the average of each burst, or of
            each part with a steady power. None applies only `ceiling_db`.
        band: the (center, width) in Hz that the signal fills, or a list of up to 64 such bands.
        sample_rate: the sample rate in Hz.
        backend: "python" (NumPy), "native" (C++), or "auto" for C++ where it is installed.
        ceiling_db: an upper limit on the true peak in dBFS, or None for no such limit.
        interval: the number of samples between messages on the `report` port.
        length_tag: the key of a tag that has the length of a burst in samples, such as
            "packet_len". Such a burst goes out as soon as it is complete.
        buffer_size: the least input buffer in samples. None is `delay() + 8192`. 0 keeps GNU
            Radio's default, which gives the lowest latency.

    Input:
        One stream of complex samples. A `tx_eob` tag ends a burst, which then goes out at once.

    Output:
        One stream of complex samples. Output sample n belongs to input sample n, and has its tags.

    Message ports:
        report: output of a dictionary after each `interval`, burst and change of target. It has
            `evm` (a fraction), `excess_db`, `target_papr_db`, `ceiling_db`, `sample_offset` and
            `samples`.
        value: output of the EVM in percent with each report, as a pair for GNU Radio's gauges.
        cmd: input for the commands `papr_db` (dB) and `ceiling_db` (dBFS).

    Example:
        A signal of 1000 tones with random phases is reduced to a PAPR of 6 dB.

        >>> from gnuradio import papr
        >>> tones = papr.multitone_source_c(1e6, 1000, spacing=200, phases="random")
        >>> reducer = papr.peak_reducer_cc(6, band=(100e3, 200e3), sample_rate=1e6)
        >>> round(papr.testing.measure(tones, reducer, samples=20_000).papr_db)
        6
    """

    def __init__(
        self,
        papr_db: float | None,
        band: Bands,
        sample_rate: float,
        backend: str = "auto",
        *,
        ceiling_db: float | None = None,
        interval: float = 1_000_000,
        length_tag: str = "",
        buffer_size: float | None = None,
    ) -> None:
        self._reducer = PeakReducer(
            papr_db, band, sample_rate, backend, ceiling_db, checked=_CHECKED
        )
        self._backend = backend_name(backend)
        stream = _stream_options(self._reducer.delay, interval, length_tag, buffer_size)
        self._block = ReducerStream(self._reducer, **stream)
        WithEndSensor.__init__(self, self._block)  # type: ignore[arg-type]

    @classmethod
    def _choose(
        cls,
        public_class: Callable[[], Any],
        papr_db: object,
        band: object,
        sample_rate: float,
        backend: str,
        ceiling_db: object,
        **stream: object,
    ) -> Any:
        if backend_name(backend) == "python" or isinstance(built := load_extension("_blocks"), str):
            return public_class()
        bands, rate = checked_bands(band, sample_rate), float(sample_rate)
        plan = plan_for(bands, rate)
        return native_reducer_class(built)(
            plan,
            true_peak_check.half_way_response().tolist(),
            true_peak_check.HALF_WAY_TAPS,
            interpolation_taps(true_peak_check.OVERSAMPLE).ravel().tolist(),
            _CHECKED,
            is_too_wide(bands, rate),
            *checked_target(papr_db, ceiling_db),
            **_stream_options(plan.delay, **stream),
        )

    def papr_db(self) -> float | None:
        """Return the target PAPR in dB, or None if there is only a ceiling."""
        return self._reducer.papr_db

    def set_papr_db(self, papr_db: float | None) -> None:
        """Set the target PAPR in dB. None removes it, which is allowed if there is a ceiling."""
        self._block.set_papr_db(papr_db)

    def ceiling_db(self) -> float | None:
        """Return the limit on the true peak in dBFS, or None if there is no such limit."""
        return self._reducer.ceiling_db

    def set_ceiling_db(self, ceiling_db: float | None) -> None:
        """Set the limit on the true peak in dBFS. None removes it, if there is a target PAPR."""
        self._block.set_ceiling_db(ceiling_db)

    def target(self) -> tuple[float | None, float | None]:
        """Return the target PAPR in dB and the ceiling in dBFS. One of them may be None."""
        return self.papr_db(), self.ceiling_db()

    def set_target(self, papr_db: float | None, ceiling_db: float | None) -> None:
        """Set the target PAPR in dB and the ceiling in dBFS together. One of them may be None."""
        self._block.set_target(papr_db, ceiling_db)

    def delay(self) -> int:
        """Return the highest latency in samples: how many must come in before one goes out."""
        return self._reducer.delay

    def evm(self) -> float:
        """Return the latest report's EVM as a fraction: 0 before the first, and in silence."""
        return self._block._evm

    def excess_db(self) -> float:
        """Return by how many dB the peaks exceeded the target in the latest report, or 0.

        After the end of a burst or of the stream, the value covers the whole burst or stream.
        """
        return self._block._excess_db

    def backend(self) -> str:
        """Return the backend that is in use: "python" or "native" (C++)."""
        return self._backend
