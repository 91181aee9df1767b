"""The C++ block behind both meters."""

from functools import cache
from types import ModuleType

from ...inputs import options
from ...kernels.true_peak_taps import interpolation_taps
from .block_options import MeterBlockOptions


@cache
def native_meter_class(extension: ModuleType) -> type:
    class NativeMeter(extension.MeterBlock):  # type: ignore[name-defined, misc]
        """The C++ block, with Python's checks in front of its setters.

        For its arguments and ports, see `help(papr.meter_cf)` or `help(papr.frame_meter_cf)`.
        """

        def __init__(self, checked: MeterBlockOptions) -> None:
            meter = checked.meter
            super().__init__(
                name=checked.name,
                is_complex=checked.is_complex,
                taps=interpolation_taps(meter.oversample).ravel().tolist(),
                cyclic=meter.cyclic,
                outputs=meter.outputs,
                linear=meter.linear,
                offset_db=meter.offset_db,
                hop_follows_window=checked.hop_follows_window,
                vlen=checked.vlen,
                sync_tag=checked.sync_tag,
                **vars(checked.framing),
            )
            self._options = checked

        def backend(self) -> str:
            """Return "native", since this block runs in C++."""
            return "native"

        def set_window(self, window: float) -> None:
            """Set the length of the window or frame in samples. A new length starts empty."""
            super().set_window(self._options.with_window(window).window)

        def set_offset_db(self, offset_db: float) -> None:
            """Set the calibration of the peak and average power, in dB."""
            super().set_offset_db(options.offset_db(offset_db))

    return NativeMeter
