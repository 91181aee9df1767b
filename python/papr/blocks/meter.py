"""The sliding meter."""

from collections.abc import Sequence
from typing import Any

from ..inputs.options import Framing
from ..kernels.constants import OUTPUTS
from ..measurements.meters import MeterOptions
from .runtime.meter_core import MeterBlockOptions, make_meter
from .runtime.variants import variant


def _meter(
    name: str,
    is_complex: bool,
    /,
    window: int = 1024,
    outputs: Sequence[str] = OUTPUTS,
    units: str = "db",
    *,
    offset_db: float = 0.0,
    oversample: int = 1,
    backend: str = "auto",
) -> Any:
    """PAPR, peak power and average power over the last `window` samples, at each sample.

    Args:
        window: in samples, up to 2^24. Until it is full, the samples so far; 0 is all so far.
        outputs: the ports and their order. Trailing ones may stay unconnected.
        units: "db" or "linear".
        offset_db: calibration, added to peak and average.
        oversample: 2, 4 or 8 also finds the peaks between samples.
        backend: "auto", "python" or "native".

    `set_window`, `set_offset_db` and `reset` work while the graph runs, as do the commands
    `window`, `offset_db` and `reset` on the `cmd` port. A new window starts empty.
    """
    setup = MeterOptions.checked(outputs, units, offset_db, oversample, cyclic=False)
    return make_meter(MeterBlockOptions(name, is_complex, setup, Framing.sliding(window)), backend)


meter_cf = variant("meter_cf", _meter)
meter_ff = variant("meter_ff", _meter)
