"""The C++ block behind both meters."""

from functools import cache
from types import ModuleType
from typing import Any

from ...inputs import options
from ...kernels.backends import native_extension
from ...kernels.taps import interpolation_taps
from .meter_base import MeterBlockOptions


@cache
def _meter_class(extension: ModuleType) -> type:
    class NativeMeter(extension.MeterBlock):  # type: ignore[name-defined, misc]
        """The C++ block, with Python's checks in front of its setters."""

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
            return "native"

        def set_window(self, window: float) -> None:
            super().set_window(self._options.with_window(window).window)

        def set_offset_db(self, offset_db: float) -> None:
            super().set_offset_db(options.offset_db(offset_db))

    return NativeMeter


def native_meter(checked: MeterBlockOptions, backend: str) -> Any:
    """Return None where `backend` asks for Python, or there is nothing else."""
    extension = native_extension("_blocks", backend)
    return extension and _meter_class(extension)(checked)
