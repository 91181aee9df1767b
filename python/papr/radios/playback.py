"""Sources that are played at their sample rate: a recording, and the test signal."""

import itertools
from collections import deque
from collections.abc import Iterator

import numpy as np
import pmt

from ..kernels.constants import Samples
from ..recordings.recording import Recording
from .iterator_source import IteratorSource, Tagged
from .settings import DEFAULT_RATE, SettingError, Settings
from .source import Source


def open_replay(recording: Recording, loop: bool, settings: Settings) -> Source:
    if not recording.sample_rate:
        raise SettingError("it does not say its sample rate: give --rate")
    is_pipe = recording.length is None
    rounds = itertools.count() if loop and not is_pipe else range(1)
    pieces = (piece for _ in rounds for piece in _tuned_pieces(recording, settings.channel))
    pace = None if is_pipe else recording.sample_rate
    if any(frequency is not None for _, frequency in recording.retunes):
        recording.warnings.append("it is retuned on the way, so the total mixes frequencies")
    recording.warnings += recording.gap_warning(0, recording.length or 0)
    return Source(
        blocks=[IteratorSource(pieces, recording.is_complex, pace)],
        sample_rate=recording.sample_rate,
        frequency=recording.frequency,
        is_complex=recording.is_complex,
        is_live=is_pipe,
        is_finite=True,
        recording=recording,
        warnings=recording.warnings,  # Not a copy: a pipe adds to them as it is read.
    )


def _tuned_pieces(recording: Recording, channel: int) -> Iterator[Tagged]:
    """Tag each retune as a radio would, and the start too, to which a loop comes back."""
    tunings = deque([(0, recording.frequency), *recording.retunes])
    start = 0
    for piece in recording.read(channel):
        tags = []
        while tunings and tunings[0][0] < start + len(piece):
            at, frequency = tunings.popleft()
            if frequency is not None:
                tags.append((at - start, pmt.intern("rx_freq"), pmt.from_double(frequency)))
        start += len(piece)
        yield Tagged(piece, tags)


def _ofdm(gain_db: float, carriers: int = 256, used: int = 200) -> Iterator[Samples]:
    """QPSK symbols without end, at -15 dBFS and the gain."""
    rng = np.random.default_rng(0)
    qpsk = 1j ** np.arange(4) * 10 ** ((gain_db - 15) / 20) * carriers / np.sqrt(used)
    bins = np.r_[1 : used // 2 + 1, -used // 2 : 0]
    while True:
        spectra = np.zeros((64, carriers), np.complex128)
        spectra[:, bins] = rng.choice(qpsk, (len(spectra), used))
        yield np.fft.ifft(spectra).astype(np.complex64).ravel()


def open_test_signal(settings: Settings) -> Source:
    rate = settings.sample_rate or DEFAULT_RATE
    gain = 0.0 if settings.gain is None or settings.gain == "keep" else settings.gain
    return Source(
        blocks=[IteratorSource(_ofdm(gain), True, rate)],
        sample_rate=rate,
        frequency=settings.frequency,
        is_live=False,
    )
