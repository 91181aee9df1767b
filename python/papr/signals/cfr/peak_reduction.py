"""Crest factor reduction: of a stream in pieces, and of an array."""

import math
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...inputs import options
from ...inputs.band import Band, checked_band
from ...inputs.samples import INEXACT_ENVELOPE, as_stream, chunks, warn
from ...kernels.backends import reducer
from ...kernels.cfr_interface import Totals
from ...kernels.constants import Samples
from .envelope_stream import GAIN_DB, EnvelopeStream, moved_bands
from .pulse_design import plan_for
from .target_check import Cost, ReductionCheck

Bands = tuple[float, float] | Sequence[tuple[float, float]]

MAX_BANDS = 64
INVALID_BECOME_ZERO = "invalid samples (NaN, infinite, masked, or a power over 1e30) become zero"

_SLACK_DB = 0.05
"""How far a peak may end over the kernels' threshold, which is that far under a ceiling."""


def checked_bands(value: Any, sample_rate: object) -> list[Band]:
    """Take one band, or a list of them."""
    items = value.tolist() if isinstance(value, np.ndarray) else value
    if not (isinstance(items, list | tuple) and items and hasattr(items[0], "__len__")):
        return [checked_band(value, sample_rate)]
    if len(items) > MAX_BANDS:
        raise ValueError(f"band must be at most {MAX_BANDS} bands, not {len(items)}")
    return [checked_band(item, sample_rate) for item in items]


def checked_target(papr_db: object, ceiling_db: object) -> tuple[float | None, float | None]:
    if papr_db is None and ceiling_db is None:
        raise ValueError("there must be a target: papr_db, ceiling_db or both")
    most = options.MAX_DB
    return (
        None if papr_db is None else options.number("papr_db", papr_db, 0, most),
        None if ceiling_db is None else options.number("ceiling_db", ceiling_db, -most, most),
    )


class PeakReducer:
    """Reduces a stream that arrives in pieces. The output does not depend on how it is cut.

    `gr-papr/kernels/cfr/checked_reducer.cc` does the same for the C++ block.
    """

    def __init__(
        self,
        papr_db: float | None,
        band: Bands,
        sample_rate: float,
        backend: str = "auto",
        ceiling_db: float | None = None,
        is_complex: bool = True,
        checked: int = options.MAX_COUNT,
        envelope: bool = False,
    ) -> None:
        """The meter checks the true peak of the first `checked` samples of each `Cost`."""
        bands = checked_bands(band, sample_rate)
        self.envelope = None
        if envelope and not is_complex:
            self.envelope = EnvelopeStream(bands, float(sample_rate), backend)
            bands = moved_bands(bands, float(sample_rate))
        elif not is_complex:  # A pulse with a mirrored spectrum is real.
            bands += [Band(-band.center, band.width) for band in bands]
        plan = plan_for(bands, float(sample_rate))
        self._kernel = reducer(plan, backend)
        self._check = ReductionCheck(plan, bands, float(sample_rate), backend, checked)
        self._lag, self.delay = plan.lag, plan.delay
        self._is_complex = is_complex
        self._frame = plan.frame * plan.cell
        self._held = 0
        self.set_target(papr_db, ceiling_db)

    @property
    def envelope_warning(self) -> str | None:
        return INEXACT_ENVELOPE if self.envelope and self.envelope.balance.is_off else None

    def set_target(self, papr_db: float | None, ceiling_db: float | None) -> None:
        self.papr_db, self.ceiling_db = checked_target(papr_db, ceiling_db)
        ceiling = self.ceiling_db
        if self.envelope and ceiling is not None:
            ceiling += GAIN_DB
        self._kernel.set_target(
            math.inf if self.papr_db is None else 10 ** (self.papr_db / 10),
            math.inf if ceiling is None else 10 ** ((ceiling - _SLACK_DB) / 10),
        )
        self._check.set_target(self.papr_db, ceiling, min(self._held, self._lag))

    def push(self, x: Samples) -> Samples:
        """Return the samples that are done. With no `envelope`, fewer than `delay` are held."""
        return self._process(self.envelope.push(x) if self.envelope else x)

    def finish(self) -> Samples:
        """Return all that is held. The next sample starts a burst of its own."""
        earlier = self._process(self.envelope.finish()) if self.envelope else None
        out = np.empty(self._held, np.complex64)
        y = self._result(out[: self._kernel.finish(out)])
        self._check.end_burst()
        return y if earlier is None else np.concatenate((earlier, y))

    def take_cost(self, is_last: bool = False) -> Cost:
        """Of the samples that have come out since the last call.

        After `finish`, or if `is_last`, the excess is that of all since the last such call.
        """
        return self._check.take_cost(Totals(*self._kernel.take_totals()), is_last)

    def _process(self, x: Samples) -> Samples:
        out = np.empty(len(x) + self._frame, np.complex64)
        self._held += len(x)
        return self._result(out[: self._kernel.process(x.astype(np.complex64, copy=False), out)])

    def _result(self, y: Samples) -> Samples:
        self._check.push(y)
        self._held -= len(y)
        if self.envelope:
            return self.envelope.real_samples(y)
        return y if self._is_complex else y.real.copy()


def reduce_peaks(
    x: ArrayLike,
    papr_db: float | None,
    band: Bands,
    sample_rate: float,
    backend: str = "auto",
    *,
    ceiling_db: float | None = None,
    envelope: bool = False,
) -> Samples:
    """Lower the peaks of a signal by crest factor reduction (CFR).

    The function subtracts a pulse from each peak that is too high. The pulses lie within `band`, so
    the cost is a higher error vector magnitude (EVM), which `papr.compare` measures. A
    `RuntimeWarning` says if the output, without its idle time, misses the target, or if the ceiling
    costs more than 10 % of EVM.

    Args:
        x: real or complex samples. Integers of 8 to 32 bits are scaled to a full scale of 1.
        papr_db: the target peak-to-average power ratio (PAPR) in dB, which is met within 0.2 dB. It
            compares the true peak (between the samples too) with the average of each burst, or of
            each part with a steady power. None applies only `ceiling_db`.
        band: the (center, width) in Hz that the signal fills, or a list of up to 64 such bands.
        sample_rate: the sample rate in Hz.
        backend: "python" (NumPy), "native" (C++), or "auto" for C++ where it is installed.
        ceiling_db: an upper limit on the true peak in dBFS, or None for no such limit.
        envelope: True applies both limits to the envelope of real samples. The result is still
            real. It has no effect on complex samples.

    Returns:
        An array of the same length as `x`, with no delay: complex64, or float32 for real samples.

    Example:
        An OFDM symbol of 4000 subcarriers is reduced to a PAPR of 7 dB.

        >>> import numpy as np
        >>> from gnuradio import papr
        >>> qpsk = 1j ** np.random.default_rng(1).integers(4, size=4000)
        >>> x = np.fft.ifft(qpsk, 16_000)  # It fills 0 to 250 kHz at a sample rate of 1 MHz.
        >>> y = papr.reduce_peaks(x, 7, band=(125e3, 250e3), sample_rate=1e6)
        >>> round(papr.measure(x).papr_db), round(papr.measure(y).papr_db)
        (10, 7)
    """
    stream = as_stream(x)
    is_complex = stream.dtype.kind == "c"
    envelope = options.flag("envelope", envelope)
    running = PeakReducer(
        papr_db, band, sample_rate, backend, ceiling_db, is_complex, envelope=envelope
    )
    out, written = np.empty(len(stream), np.complex64 if is_complex else np.float32), 0
    for chunk in chunks(stream):
        y = running.push(chunk)
        out[written : written + len(y)] = y
        written += len(y)
    out[written:] = running.finish()
    cost = running.take_cost()
    if cost.invalid:
        warn(INVALID_BECOME_ZERO)
    for text in filter(None, (cost.shortfall, cost.ceiling_warning, running.envelope_warning)):
        warnings.warn(text, RuntimeWarning, stacklevel=2)
    return out
