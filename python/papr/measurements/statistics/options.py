"""The options of the statistics."""

from dataclasses import dataclass, fields
from typing import Any

from ...inputs import options
from ...inputs.samples import CHUNK
from ...kernels.backends import kernels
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
        )

    @property
    def unit_name(self) -> str:
        return self.unit or ("dB" if self.offset_db or self.clip_level is None else "dBFS")

    @property
    def chunk(self) -> int:
        """Samples to take at once: NumPy's passes over them should stay in the cache."""
        return CHUNK

    def as_arguments(self) -> dict[str, Any]:
        """Return them as the blocks take them, beside a `sample_rate`."""
        return dict(vars(self))

    def require_same(self, other: "StatisticsOptions") -> None:
        for name in (f.name for f in fields(self) if f.name != "backend"):
            ours, theirs = getattr(self, name), getattr(other, name)
            if ours != theirs:
                raise ValueError(f"other must have the same {name} ({ours!r}), not {theirs!r}")
