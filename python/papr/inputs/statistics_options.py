"""The options of the statistics, which are the same on arrays, in blocks and on the command line.

An option is a field here, and an argument of that name in each public signature.
"""

from dataclasses import dataclass, field, fields, replace
from functools import partial
from typing import Any

from ..kernels.backends import kernels
from . import options
from .band import Band, checked_band
from .threads import checked_threads


def _backend(name: str) -> str:
    kernels(name)
    return name


@dataclass(frozen=True, kw_only=True)
class StatisticsOptions:
    gate_db: options.GateLevel = field(default=None, metadata={"check": options.gate_db})
    remove_dc: bool | complex = field(default=False, metadata={"check": options.remove_dc})
    oversample: int = field(default=1, metadata={"check": options.oversample})
    envelope: bool = field(default=False, metadata={"check": partial(options.flag, "envelope")})
    """Where the kind of samples is known, `fitted` clears it for complex ones."""
    band: Band | None = field(default=None, metadata={"check": lambda band: band})
    """It is checked last, against the `sample_rate`."""
    sample_rate: float | None = field(default=None, metadata={"check": options.sample_rate})
    clip_level: float | None = field(default=0.99, metadata={"check": options.clip_level})
    """None for samples that have no full scale."""
    offset_db: float = field(default=0.0, metadata={"check": options.offset_db})
    unit: str | None = field(default=None, metadata={"check": options.unit})
    backend: str = field(default="auto", metadata={"check": _backend})
    threads: int = field(default=1, metadata={"check": checked_threads})

    @classmethod
    def checked(cls, **given: Any) -> "StatisticsOptions":
        """Those that are not given keep their defaults."""
        values = {}
        for name, value in given.items():
            default, check = _OPTIONS[name]
            if type(value) is not type(default) or value != default:
                values[name] = check(value)
        if "band" in values:
            values["band"] = checked_band(values["band"], values.get("sample_rate"))
        return cls(**values)

    @property
    def unit_name(self) -> str:
        return self.unit or ("dB" if self.offset_db or self.clip_level is None else "dBFS")

    @property
    def has_filter(self) -> bool:
        return self.envelope or self.band is not None

    def fitted(self, is_complex: bool) -> "StatisticsOptions":
        """Complex samples are an envelope already."""
        return replace(self, envelope=False) if self.envelope and is_complex else self

    def for_blocks(self) -> dict[str, Any]:
        """Return them as the arguments of a block, which has one thread."""
        return {name: getattr(self, name) for name in _OPTIONS if name != "threads"}

    def require_same(self, other: "StatisticsOptions") -> None:
        for name in _OPTIONS:
            ours, theirs = getattr(self, name), getattr(other, name)
            if ours != theirs and name not in ("backend", "threads"):
                raise ValueError(f"other must have the same {name} ({ours!r}), not {theirs!r}")


_OPTIONS = {f.name: (f.default, f.metadata["check"]) for f in fields(StatisticsOptions)}
