"""Whether the reducer's output meets its target, as a user would measure it.

The PAPR is the true peak over the average of all that is not idle.
`gr-papr/kernels/cfr/target_check.cc` does the same for the C++ block.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from ...inputs.band import Band
from ...kernels.cfr_interface import IDLE_DB, LEVEL_BINS, Plan, Totals
from ...kernels.constants import SILENCE, Samples
from ...measurements.reports.distribution import decibels
from .pulse_design import CELL_VALUES
from .true_peak_check import TruePeakCheck

_MISSED_DB = 0.25
"""Over a PAPR target: the 0.2 dB to which it is met, and what the meter may be off by."""
_CHANCE_DB = 13.0
"""Three standard deviations of the mean of N independent powers are this over the root of N."""
_MARGIN_DB = 0.05
"""How far over a limit a peak must read, to be clearly over it."""
_HIGHEST = 0.46
"""In cycles a sample: what the reducer follows between the samples."""
_HEAVY_LOSS = 0.8
_MOST_CEILING_EVM = 0.1

_OUT_OF_BAND = "Some of the signal lies outside the band: filter it first, or widen the band"
_TOO_WIDE = "The band reaches too near to half the sample rate: raise the rate"
_TOO_LOW = "Raise it, or check that the signal lies within the band"
_NOT_STEADY = (
    "The level changes, and the target holds for each burst and each stretch of steady power: "
    "a ceiling gives all of them one limit"
)


def is_too_wide(bands: Sequence[Band], sample_rate: float) -> bool:
    return max(max(-band.low, band.high) for band in bands) > _HIGHEST * sample_rate


@dataclass(frozen=True)
class Cost:
    """What reduction did to a stretch of samples."""

    samples: int
    invalid: int
    evm: float | None
    """Over all frequencies. None for silence."""
    excess_db: float
    """How far peaks were left over the target: 0 where it was met."""
    advice: str
    """For a target that was missed."""
    is_ceiling_costly: bool
    signal_samples: float
    """Of the samples that the excess refers to, those that are not idle."""
    idle_energy: float
    """That of the others."""

    @property
    def shortfall(self) -> str | None:
        text = f"the target is out of reach: peaks stay {self.excess_db:.2f} dB over it"
        return f"{text}. {self.advice}" if self.excess_db else None

    @property
    def needs_ceiling(self) -> bool:
        return bool(self.excess_db) and self.advice == _NOT_STEADY

    @property
    def ceiling_warning(self) -> str | None:
        text = f"the ceiling costs an EVM of {100 * (self.evm or 0):.1f} %"
        return f"{text}: scale the signal down instead" if self.is_ceiling_costly else None


@dataclass
class _Sums:
    """Of a stretch of samples. `Totals` explains most."""

    true_peak: float = 0.0
    peak: float = 0.0
    limit: float = 0.0
    energy: float = 0.0
    output_energy: float = 0.0
    counts: NDArray[np.float64] = field(default_factory=lambda: np.zeros((2, LEVEL_BINS + 1)))

    def add(self, later: "_Sums") -> None:
        self.true_peak = max(self.true_peak, later.true_peak)
        self.peak, self.limit = max(self.peak, later.peak), max(self.limit, later.limit)
        self.energy += later.energy
        self.output_energy += later.output_energy
        self.counts += later.counts

    @property
    def kept(self) -> float:
        return self.output_energy / self.energy if self.energy else 1.0

    def first_signal_bin(self) -> int:
        """The signal's level is that with half of the energy above it. A spike has too little."""
        energies = np.cumsum(self.counts[1, :LEVEL_BINS])
        return max(0, int(np.searchsorted(energies, energies[-1] / 2)) - IDLE_DB)


class ReductionCheck:
    def __init__(
        self, plan: Plan, bands: Sequence[Band], sample_rate: float, backend: str, checked: int
    ) -> None:
        self._meter = TruePeakCheck(backend, checked)
        self._is_too_wide = is_too_wide(bands, sample_rate)
        self._values_per_sample = CELL_VALUES / plan.cell
        self._whole = _Sums()
        self._samples = 0
        self._has_ended = False

    def set_target(self, papr_db: float | None, ceiling_db: float | None, skip: int) -> None:
        """The next `skip` samples are still those of the old target."""
        self._papr_db, self._ceiling_db = papr_db, ceiling_db
        self._meter.skip(skip)

    def push(self, y: Samples) -> None:
        self._meter.push(y)
        self._samples += len(y)

    def end_burst(self) -> None:
        self._meter.end_burst()
        self._has_ended = True

    def take_cost(self, totals: Totals, is_last: bool) -> Cost:
        along, energy = totals.error_along_input, totals.energy
        output_energy = max(0.0, energy + 2 * along.real + totals.error_energy)
        peaks = self._meter.end_stretch(), totals.peak, totals.limit
        recent = _Sums(*peaks, energy, output_energy, totals.counts)
        self._whole.add(recent)
        is_last |= self._has_ended
        judged = self._whole if is_last else recent
        excess_db = max(self._over_papr(judged), self._over_ceiling(judged))
        evm = None
        if energy:
            distortion = max(0, totals.error_energy / energy - abs(along / energy) ** 2)
            evm = math.sqrt(distortion / max(abs(1 + along / energy) ** 2, SILENCE))
        first = self._whole.first_signal_bin()
        cost = Cost(
            samples=self._samples,
            invalid=totals.invalid,
            evm=evm,
            excess_db=excess_db,
            advice=self._advice(judged, excess_db),
            is_ceiling_costly=(evm or 0) > _MOST_CEILING_EVM and self._is_at_ceiling(totals.limit),
            signal_samples=float(judged.counts[0, first:].sum()),
            idle_energy=float(judged.counts[1, :first].sum()),
        )
        self._samples = 0
        if is_last:
            self._whole, self._has_ended = _Sums(), False
        return cost

    def _over_papr(self, sums: _Sums) -> float:
        count, energy = sums.counts[:, self._whole.first_signal_bin() :].sum(axis=1).tolist()
        average = sums.kept * energy / count if count else 0.0
        if self._papr_db is None or average < SILENCE:
            return 0.0
        excess_db = decibels(sums.true_peak / average) - self._papr_db
        # The average of a part of a burst may be low by chance.
        chance_db = _CHANCE_DB / math.sqrt(count * self._values_per_sample)
        return excess_db if excess_db > _MISSED_DB + (0 if self._has_ended else chance_db) else 0.0

    def _over_ceiling(self, sums: _Sums) -> float:
        if self._ceiling_db is None:
            return 0.0
        found, measured = (decibels(p) - self._ceiling_db for p in (sums.peak, sums.true_peak))
        return max(found, measured) if found > 0 or measured > _MARGIN_DB else 0.0

    def _is_at_ceiling(self, limit: float) -> bool:
        return self._ceiling_db is not None and decibels(limit) > self._ceiling_db - 2 * _MARGIN_DB

    def _advice(self, sums: _Sums, excess_db: float) -> str:
        limit = self._whole.limit
        unseen_db = decibels(sums.true_peak) - decibels(max(limit, sums.peak))
        if unseen_db > min(excess_db / 2, _MISSED_DB):
            return _TOO_WIDE if self._is_too_wide else _OUT_OF_BAND
        if decibels(sums.peak) > decibels(limit) + _MARGIN_DB or sums.kept < _HEAVY_LOSS:
            return _TOO_LOW
        return _NOT_STEADY
