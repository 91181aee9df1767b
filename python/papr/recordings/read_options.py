"""How the user says that a file is read. Each field is a flag, and an argument of `load`."""

from dataclasses import dataclass

from .raw import RawFormat

MIN_BITS, MAX_BITS = 2, 32
MAX_CODE = 1 << MAX_BITS
PACKINGS = ("iq", "qi")


@dataclass(frozen=True)
class ReadOptions:
    format: RawFormat | str | None = None
    columns: tuple[str, ...] = ()
    signal: str | None = None
    """All are opened, but `bits` and `zero` are then for this one alone."""
    bits: int | None = None
    zero: float | None = None
    channels: int | None = None
    swap_iq: bool = False
    q_file: str | None = None
    packed: str | None = None
    """One of `PACKINGS`: which of I and Q is in the upper half of a word comes first."""

    @property
    def recodes(self) -> bool:
        return self.bits is not None or self.zero is not None
