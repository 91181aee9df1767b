"""What happens to a stream before its powers are counted: DC removal and the gate."""

from collections.abc import Iterator

import numpy as np

from ...inputs.options import GateLevel
from ...kernels.backends import kernels
from ...kernels.constants import Samples
from .gate import Gate, Piece
from .spans import whole_span


class Conditioning:
    """Turns samples into pieces.

    A stream cannot know its mean or its noise floor ahead. Where one is needed, the samples wait
    in blocks, and each block is judged by all that has come up to its end. Blocks lie at fixed
    places, so the result does not depend on how the stream is cut.
    """

    def __init__(
        self,
        gate_db: GateLevel,
        remove_dc: bool | complex,
        backend: str,
        first_block: int = 1 << 18,
        block: int = 1 << 17,
    ) -> None:
        self.gate = None if gate_db is None else Gate(gate_db, backend)
        self._backend = backend
        self._estimates_dc = remove_dc is True
        self._dc = 0j if isinstance(remove_dc, bool) else remove_dc
        self._sum = 0j
        self._valid = 0
        self._block = block
        self._wanted = first_block if self._estimates_dc or gate_db == "auto" else 0
        self._waiting: list[Samples] = []

    @property
    def holds_samples(self) -> bool:
        return bool(self.gate or self._waiting)

    @property
    def gate_db(self) -> float | None:
        return self.gate.level_db if self.gate else None

    @property
    def idle_power(self) -> float:
        """What was kept at an average power under this was kept before "auto" knew better."""
        return self.gate.closing_power if self.gate and self.gate.survey else 0.0

    def push(self, x: Samples) -> Iterator[Piece]:
        if not self._wanted:
            yield self._piece(x, last=False)
            return
        while len(x) >= self._wanted:
            self._waiting.append(x[: self._wanted])
            x = x[self._wanted :]
            self._wanted = self._block
            yield self._piece(self._take_waiting(), last=False)
        if len(x):
            self._waiting.append(x.copy())
            self._wanted -= len(x)
            if len(self._waiting) > 256:
                self._waiting = [self._take_waiting()]

    def finish(self) -> Piece:
        """Return all that is held. What was learnt of the DC and the gate level stays."""
        self._wanted = self._wanted and self._block
        return self._piece(self._take_waiting(), last=True)

    def learn_from(self, other: "Conditioning") -> None:
        self._sum += other._sum
        self._valid += other._valid
        if self.gate and self.gate.survey and other.gate and other.gate.survey:
            self.gate.survey.counts += other.gate.survey.counts
            self.gate.update_level()

    def _take_waiting(self) -> Samples:
        waiting, self._waiting = self._waiting, []
        return np.concatenate(waiting) if waiting else np.empty(0, np.float32)

    def _piece(self, x: Samples, last: bool) -> Piece:
        if self._estimates_dc:
            invalid, _, total = kernels(self._backend).inspect(x, 1.0)
            self._sum += total
            self._valid += len(x) - invalid
            self._dc = self._sum / max(self._valid, 1)
        if self.gate:
            return self.gate.push(x, self._dc, last)
        return Piece(x, self._dc, whole_span(len(x)))
