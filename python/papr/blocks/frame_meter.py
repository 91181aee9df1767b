"""The frame meter."""

from collections.abc import Sequence
from typing import Any

from ..inputs import options
from ..inputs.options import Framing
from ..kernels.constants import MAX_WINDOW, OUTPUTS
from ..measurements.meters import MeterOptions
from .runtime.meter_core import MeterBlockOptions, make_meter
from .runtime.variants import variant


def _frame_meter(
    name: str,
    is_complex: bool,
    /,
    window: int = 1024,
    hop: int | None = None,
    skip: int = 0,
    vlen: int = 1,
    outputs: Sequence[str] = OUTPUTS,
    units: str = "db",
    *,
    sync_tag: str | None = None,
    cyclic: bool | None = None,
    offset_db: float = 0.0,
    oversample: int = 1,
    backend: str = "auto",
) -> Any:
    """PAPR, peak power and average power of each whole frame.

    Args:
        window: samples in a frame, up to 2^24.
        hop: samples from one frame's start to the next. None follows `window`.
        skip: samples before the first frame, and after each restart.
        vlen: over 1, the input is vectors and each is a frame, whatever `window` says.
        sync_tag: the key of a tag at which the frames start again.
        cyclic: let `oversample` take each frame as one period, which is exact for an OFDM symbol.
            None does so for vectors.

    The other arguments, the setters and the commands are those of `meter_cf`.
    """
    vlen = options.whole("vlen", vlen, 1, MAX_WINDOW)
    is_cyclic = vlen > 1 if cyclic is None else cyclic
    setup = MeterOptions.checked(outputs, units, offset_db, oversample, is_cyclic)
    framing = Framing.frames(window, hop, skip, setup.cyclic)
    if vlen > 1:
        if hop not in (None, vlen) or skip:
            raise ValueError(
                "hop and skip must be left alone with vlen over 1: a vector is a frame"
            )
        framing = Framing(vlen, vlen)
    key = "" if sync_tag is None else options.text("sync_tag", sync_tag)
    return make_meter(
        MeterBlockOptions(name, is_complex, setup, framing, hop is None, vlen, key), backend
    )


frame_meter_cf = variant("frame_meter_cf", _frame_meter)
frame_meter_ff = variant("frame_meter_ff", _frame_meter)
