"""Whether the gate opened on bursts, or only on spikes in a steady signal."""

from ..piece import Piece

_SHORTEST_BURST = 80
"""In samples: the gate resolves no shorter gap either."""
_LEAST_ENERGY = 0.5


class Openings:
    """Follows the pieces that leave the gate."""

    def __init__(self) -> None:
        self._count = 0
        self._is_open = False

    def follow(self, piece: Piece) -> None:
        if not (length := piece.length):
            return
        spans = piece.spans
        goes_on = self._is_open and len(spans) and spans[0, 0] == 0
        self._count += len(spans) - bool(goes_on)
        self._is_open = bool(len(spans) and spans[-1, 1] == length and piece.runs_on)

    def are_only_spikes(self, kept_samples: int, kept_energy: float) -> bool:
        """Spikes are short, and hold little of the energy. `kept_energy` is a share of all.

        So a rare weak burst is no spike, and nor are a radar's short pulses if they are strong.
        """
        return kept_samples < _SHORTEST_BURST * self._count and kept_energy < _LEAST_ENERGY
