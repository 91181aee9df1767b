"""The options of the statistics."""

from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

from numpy.typing import NDArray

from ...inputs import options
from ...inputs.band import checked_band
from ...inputs.samples import CHUNK, is_ready
from ...inputs.threads import checked_threads
from ...kernels.backends import backend_name, kernels
from ..conditioning.chain import ConditioningOptions


@dataclass(frozen=True)
class StatisticsOptions(ConditioningOptions):
    """Checked, and the same on arrays, in blocks and on the command line."""

    oversample: int = 1
    clip_level: float | None = 0.99
    """None for samples that have no full scale."""
    offset_db: float = 0.0
    unit: str | None = None

    @classmethod
    def checked(
        cls,
        gate_db: object = None,
        remove_dc: object = False,
        oversample: object = 1,
        clip_level: object = 0.99,
        offset_db: object = 0.0,
        backend: str = "auto",
        unit: object = None,
        band: object = None,
        sample_rate: object = None,
        threads: object = 1,
    ) -> "StatisticsOptions":
        kernels(backend)
        return cls(
            gate_db=options.gate_db(gate_db),
            remove_dc=options.remove_dc(remove_dc),
            backend=backend,
            oversample=options.oversample(oversample),
            clip_level=options.clip_level(clip_level),
            offset_db=options.offset_db(offset_db),
            unit=options.unit(unit),
            band=None if band is None else checked_band(band, sample_rate),
            sample_rate=options.sample_rate(sample_rate),
            threads=checked_threads(threads),
        )

    @property
    def unit_name(self) -> str:
        return self.unit or ("dB" if self.offset_db or self.clip_level is None else "dBFS")

    @cached_property
    def is_plain(self) -> bool:
        """Whether all valid samples count, and just as they came in."""
        return (self.gate_db, self.remove_dc, self.band, self.oversample) == (None, False, None, 1)

    @cached_property
    def chunk(self) -> int:
        """Samples to take at once. Several passes over them should stay in the cache."""
        if backend_name(self.backend) == "python":
            return CHUNK
        return CHUNK * (4 if self.remove_dc or self.band else 64)

    def python_threads(self, stream: NDArray[Any]) -> int:
        """One, if this array reaches the kernels in pieces that they share among their own."""
        return 1 if self.chunk > 4 * CHUNK and is_ready(stream) else self.threads

    def as_arguments(self) -> dict[str, Any]:
        """Return them as the blocks take them, but for the `sample_rate`."""
        names = (f.name for f in fields(self) if f.name not in ("sample_rate", "threads"))
        return {name: getattr(self, name) for name in names}

    def require_same(self, other: "StatisticsOptions") -> None:
        for name in (f.name for f in fields(self) if f.name not in ("backend", "threads")):
            ours, theirs = getattr(self, name), getattr(other, name)
            if ours != theirs:
                raise ValueError(f"other must have the same {name} ({ours!r}), not {theirs!r}")
