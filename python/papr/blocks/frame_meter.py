"""The frame meter."""

from collections.abc import Sequence
from typing import Any

from ..inputs import options
from ..inputs.framing import Framing, Lengths
from ..kernels.constants import MAX_WINDOW, OUTPUTS
from ..measurements.meters import MeterOptions
from .runtime.general_meter import GeneralMeter, stand_in
from .runtime.meter_base import MeterBlockOptions, refuse_stand_ins
from .runtime.stand_ins import ChoosesItsBlock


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
        """
        Args:
            window: samples in a frame, up to 2^24.
            hop: samples from one frame's start to the next. None follows `window`. A list repeats.
            skip: samples before the first frame, and after each restart. A list repeats, and has
                the prefix of each symbol; a `hop` is then from one prefix's start to the next.
            vlen: over 1, the input is vectors and each is a frame, whatever `window` says.
            sync_tag: the key of a tag at which the frames start again.
            cyclic: let `oversample` take each frame as one period, which is exact for an OFDM
                symbol. None does so for vectors.

        The other arguments, the setters and the commands are those of `meter_cf`.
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
        refuse_stand_ins(self, backend, checked.holds_samples)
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
    def _choose(cls, backend: str, **arguments: object) -> Any:
        return stand_in(cls._checked(**arguments), backend)


class frame_meter_cf(_FrameMeter):
    """PAPR, peak and average power of each whole frame of complex samples."""

    _is_complex = True


class frame_meter_ff(_FrameMeter):
    """PAPR, peak and average power of each whole frame of real samples."""

    _is_complex = False
