"""The peak reducer: crest factor reduction of a stream."""

from functools import cache
from types import ModuleType
from typing import TYPE_CHECKING, Any

from ..inputs import options
from ..kernels.backends import backend_name, load_extension
from ..kernels.taps import interpolation_taps
from ..signals import true_peak_check
from ..signals.peak_reduction import Bands, PeakReducer, checked_bands, checked_target
from ..signals.reduction_check import is_too_wide
from ..signals.reduction_plan import plan_for
from .reducer_stream import ReducerStream
from .runtime.stand_ins import ChoosesItsBlock
from .runtime.stream_end import WithEndSensor

if TYPE_CHECKING:  # `WithEndSensor` would let any name pass for a method.
    from .runtime.stock import basic_block as _Outer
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


@cache
def _native_class(extension: ModuleType) -> type:
    class NativeReducer(extension.ReducerBlock):  # type: ignore[name-defined, misc]
        """The C++ block, with Python's checks in front of its setters."""

        def backend(self) -> str:
            return "native"

        def set_papr_db(self, papr_db: float | None) -> None:
            super().set_papr_db(checked_target(papr_db, self.ceiling_db())[0])

        def set_ceiling_db(self, ceiling_db: float | None) -> None:
            super().set_ceiling_db(checked_target(self.papr_db(), ceiling_db)[1])

        def set_target(self, papr_db: float | None, ceiling_db: float | None) -> None:
            super().set_target(*checked_target(papr_db, ceiling_db))

    return NativeReducer


class peak_reducer_cc(_Outer, metaclass=ChoosesItsBlock):
    """Lowers the peaks of complex samples. Output n is that of input n, and has its tags.

    It holds back up to `delay()` samples. If the stream splits, and one branch goes around the
    reducer into the same block as its output, the buffer at the split must hold those, or the
    flowgraph hangs. The reducer sees to that where the split is right at its input. Otherwise,
    call `set_min_output_buffer(reducer.delay() + 8192)` on the block where the stream splits.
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
        """
        Args:
            interval: samples between messages on the `report` port. A burst's end sends one too.
                With each, `value` sends the EVM in percent, as a pair for the stock gauges.
            length_tag: the key of a tag that gives a burst's length, such as "packet_len". Such
                a burst comes out without waiting for more, as one that ends with `tx_eob` does.
            buffer_size: samples of input buffer. None is `delay()` more than GNU Radio's 8192.
                0 leaves the buffer alone, which gives the least latency.

        The other arguments are those of `papr.reduce_peaks`. The setters work while the graph
        runs, as do the commands `papr_db` and `ceiling_db` on the `cmd` port.
        """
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
        papr_db: object,
        band: object,
        sample_rate: float,
        backend: str,
        ceiling_db: object,
        **stream: object,
    ) -> Any:
        if backend_name(backend) == "python" or isinstance(built := load_extension("_blocks"), str):
            return None
        bands, rate = checked_bands(band, sample_rate), float(sample_rate)
        plan = plan_for(bands, rate)
        return _native_class(built)(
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
        return self._reducer.papr_db

    def set_papr_db(self, papr_db: float | None) -> None:
        self._block.set_papr_db(papr_db)

    def ceiling_db(self) -> float | None:
        return self._reducer.ceiling_db

    def set_ceiling_db(self, ceiling_db: float | None) -> None:
        self._block.set_ceiling_db(ceiling_db)

    def set_target(self, papr_db: float | None, ceiling_db: float | None) -> None:
        """Set both at once, as a change from one kind of target to the other needs."""
        self._block.set_target(papr_db, ceiling_db)

    def delay(self) -> int:
        """Return how many more samples must come in, at the most, before one goes out."""
        return self._reducer.delay

    def evm(self) -> float:
        """Return the EVM of the latest report, as a fraction: 0 before the first, or in silence."""
        return self._block._evm

    def excess_db(self) -> float:
        """Return how far the latest report found peaks over the target: 0 where it was met.

        After a burst's or the stream's end, it is that of the whole burst or stream.
        """
        return self._block._excess_db

    def backend(self) -> str:
        """Return "python" or "native"."""
        return self._backend
