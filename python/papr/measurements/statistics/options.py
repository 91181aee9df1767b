"""A conditioner and a tally together: the state behind every report on a stream."""

import copy
from dataclasses import dataclass, fields

from ...inputs import options
from ...inputs.options import GateLevel
from ...kernels.backends import kernels
from ...kernels.constants import Samples
from ..conditioning.chain import Conditioning
from ..conditioning.gate import Piece
from ..reports.report import Place, Report
from .figures import make_report
from .power_counts import PowerCounts


@dataclass(frozen=True)
class StatisticsOptions:
    """The checked options of the statistics."""

    gate_db: GateLevel
    remove_dc: bool | complex
    oversample: int
    clip_level: float
    offset_db: float
    backend: str

    @classmethod
    def checked(
        cls,
        gate_db: object = None,
        remove_dc: object = False,
        oversample: object = 1,
        clip_level: object = 0.99,
        offset_db: object = 0.0,
        backend: str = "auto",
    ) -> "StatisticsOptions":
        kernels(backend)
        return cls(
            options.gate_db(gate_db),
            options.remove_dc(remove_dc),
            options.oversample(oversample),
            options.number("clip_level", clip_level, 1e-30, 1e30),
            options.offset_db(offset_db),
            backend,
        )

    def new_tally(self) -> PowerCounts:
        return PowerCounts(self.clip_level, self.oversample, self.backend)

    def require_same(self, other: "StatisticsOptions") -> None:
        for name in (f.name for f in fields(self) if f.name != "backend"):
            ours, theirs = getattr(self, name), getattr(other, name)
            if ours != theirs:
                raise ValueError(f"other must have the same {name} ({ours!r}), not {theirs!r}")


class Recorder:
    def __init__(self, setup: StatisticsOptions) -> None:
        self.setup = setup
        self.conditioner = Conditioning(setup.gate_db, setup.remove_dc, setup.backend)
        self.tally = setup.new_tally()

    def push(self, x: Samples) -> list[Piece]:
        """Take the next samples, and return the pieces that have been counted."""
        return [self._count(piece) for piece in self.conditioner.push(x)]

    def finish(self) -> list[Piece]:
        """Count what is held back, as if the stream ended here."""
        return [self._count(self.conditioner.finish())] if self.conditioner.holds_samples else []

    def finished_copy(self) -> "Recorder":
        twin = copy.copy(self)
        twin.conditioner = copy.deepcopy(self.conditioner)
        twin.tally = self.tally.copy()
        twin.finish()
        return twin

    def join(self, earlier: PowerCounts, later: PowerCounts) -> None:
        """Make `earlier`, with `later` appended, the tally. Both may be changed."""
        for tally in (earlier, later):
            tally.drop_if_under(self.conditioner.idle_power)
        earlier.join(later)
        self.tally = earlier

    def report(self, place: Place) -> Report:
        done = self.finished_copy() if self.conditioner.holds_samples else self
        return make_report(done.tally, self.setup.offset_db, done.conditioner.gate_db, place)

    def _count(self, piece: Piece) -> Piece:
        self.tally.drop_if_under(self.conditioner.idle_power)
        self.tally.add(piece.samples, piece.dc, piece.spans)
        return piece
