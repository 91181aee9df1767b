"""The choice among the three blocks that can do the work of a meter."""

from collections.abc import Callable
from typing import Any

from ...inputs import options
from ...kernels.backends import BACKENDS, native_extension
from ..runtime.stream_end import WithEndSensor
from .block_options import MeterBlockOptions
from .general_meter import TruePeakMeter
from .native_meter import native_meter_class


def choose_variant(
    checked: MeterBlockOptions, backend: str, public_class: Callable[[], Any]
) -> Any:
    """Return the block that a user gets from `meter_cf(...)` or `frame_meter_cf(...)`."""
    if extension := native_extension("_blocks", backend):
        # The default where the C++ is built: a `gr.block` from gr-papr/blocks/meter_block.cc.
        return native_meter_class(extension)(checked)
    if checked.holds_samples:
        # NumPy with true peak: a `gr.hier_block2`, which can see the end of the stream.
        return WithEndSensor(TruePeakMeter(checked))
    # NumPy: a `gr.sync_block` for the sliding meter, and a `gr.basic_block` for the frame meter.
    return public_class()


def check_subclass(block: object, checked: MeterBlockOptions, backend: str) -> None:
    """A user's subclass is always the last variant, so it cannot ask for one of the others."""
    if options.choice("backend", backend, BACKENDS) == "native":
        raise ValueError(f"backend must not be 'native' for a subclass: {type(block).__name__}")
    if checked.holds_samples:
        raise ValueError(f"oversample must be 1 for a subclass: {type(block).__name__}")
