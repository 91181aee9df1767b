"""The samples that the readers' tests write, and opening and checking what they have written."""

import numpy as np
from gnuradio.papr.recordings.detection.file_names import format_named
from gnuradio.papr.recordings.opening import open_signals
from gnuradio.papr.recordings.read_options import ReadOptions

from . import signals

X = 0.2 * signals.noise(70_000)
RAILS = X.view(np.float32)


def encoded(number, rails=RAILS):
    """Return the rails as numbers of this type, and the values that those stand for."""
    dtype = np.dtype(number)
    if dtype.kind == "f":
        return rails.astype(dtype), rails
    half = 2.0 ** (8 * dtype.itemsize - 1)
    centre = 0 if dtype.kind == "i" else 127.4 if dtype.itemsize == 1 else half
    codes = np.rint(rails.astype(float) * half + centre).astype(dtype)
    return codes, (codes - centre) / half


def all_opened(path, format=None, columns=()):
    found = open_signals(str(path), ReadOptions(format and format_named(format), columns))
    return {recording.name: recording for recording in found}


def opened(*arguments, **options):
    (recording,) = all_opened(*arguments, **options).values()
    return recording


def assert_holds(recording, rails, is_complex=True, channel=0, warning=None):
    samples = np.concatenate(list(recording.read(channel)))
    assert (recording.is_complex, recording.length) == (is_complex, len(samples))
    assert samples.dtype == (np.complex64 if is_complex else np.float32)
    np.testing.assert_allclose(samples.view(np.float32), rails, atol=1e-7, rtol=1e-6)
    middle = len(samples) // 2
    assert np.array_equal(
        np.concatenate(list(recording.read(channel, middle, 3))), samples[middle:][:3]
    )
    assert (
        [warning in text for text in recording.warnings] == [True]
        if warning
        else not recording.warnings
    )


def text_of(row, header="", count=20):
    return header + "".join(
        row.format(n=n, t=n / 1000, i=x.real, q=x.imag) + "\n"
        for n, x in enumerate(X[:count].tolist())
    )
