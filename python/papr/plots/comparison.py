"""The figure of a comparison, which `gr_papr compare --plot` saves."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..measurements.comparison.compare import Match
from ..measurements.comparison.compression import envelope
from ..measurements.spectrum.running import RunningSpectrum
from .ccdf import plot_ccdf
from .figure import as_text, saved_figure

_GUIDE = {"color": "0.35", "linestyle": "--", "linewidth": 1}
_DOTS = {"linestyle": "none", "marker": ".", "markersize": 2, "color": "C1", "rasterized": True}
_DOTS_IN_A_BIN = 500
_BINS = 40
_MOST_SAMPLES = 1 << 21
_SPECTRUM_POINTS = 400
_SPECTRUM_RANGE_DB = 110


def _draw_ccdfs(axes: Any, found: Match) -> None:
    both = {"reference": found.comparison.reference, "output": found.comparison.output}
    reports = {name: report for name, report in both.items() if report.samples}
    labels = [f"{name}: PAPR {report.papr_db:.2f} dB" for name, report in reports.items()]
    if reports:
        plot_ccdf(*reports.values(), labels=labels, ax=axes)


def _draw_spectra(axes: Any, found: Match) -> None:
    """The output's is moved by the gain and the offsets, so that what was added stands out."""
    result = found.comparison
    report = result.reference
    power = min(3, max(0, int(np.log10((report.sample_rate or 1.0) / 2) // 3)))
    scale, top = 1000**power, None
    gain_db = result.gain_db - result.output.offset_db + report.offset_db
    curves = (
        ("reference", report, 0.0, 0.0, False),
        (
            "output, less the gain",
            result.output,
            gain_db,
            result.frequency_offset,
            result.is_inverted,
        ),
    )
    for (name, own, less_db, offset, is_inverted), x in zip(curves, found.shared, strict=True):
        rate = own.sample_rate or 1.0
        running = RunningSpectrum(rate, rate / (16 * _SPECTRUM_POINTS))
        running.push(x)
        spectrum = running.spectrum()
        assert spectrum
        points = min(_SPECTRUM_POINTS, max(8, len(x) // 16))
        frequencies, density = spectrum.density_db(
            -rate / 2 * spectrum.is_complex, rate / 2, points
        )
        top = density.max() if top is None else top
        frequencies = (-frequencies if is_inverted else frequencies) - offset
        axes.plot(frequencies / scale, density - less_db - top, linewidth=1, label=name)
    if report.band_center is not None and report.band_width:
        edges = (report.band_center + np.array([-0.5, 0.5]) * report.band_width) / scale
        axes.axvspan(*edges, color="0.5", alpha=0.15, linewidth=0, label="band")
    if axes.dataLim.y0 < -_SPECTRUM_RANGE_DB:
        axes.set_ylim(-_SPECTRUM_RANGE_DB, axes.dataLim.y1 + 5)
    unit = f"{' kMG'[power].strip()}Hz" if report.sample_rate else "cycles a sample"
    axes.set(xlabel=f"frequency ({unit})", ylabel="power density (dB from the reference's top)")
    axes.set(title="Spectrum", xmargin=0)
    axes.legend(loc="best", fontsize=8)


def _draw_points(axes: Any, drive: NDArray[Any], values: NDArray[Any]) -> None:
    """The rare strong samples tell the most, so only the common ones are thinned out."""
    places = drive * (_BINS / drive.max())
    counts = np.bincount(bins := places.astype(np.intp))
    crowding = np.interp(places, np.arange(len(counts)) + 0.5, counts)
    shown = np.random.default_rng(0).random(len(drive)) * crowding < _DOTS_IN_A_BIN
    axes.plot(drive[shown], values[shown], alpha=0.3, **_DOTS)
    used = counts >= 3
    means = (np.bincount(bins, what)[used] / counts[used] for what in (drive, values))
    axes.plot(*means, color="C3", label="mean")
    axes.set(xlim=(0, 1.05 * drive.max()), xlabel="input amplitude over its RMS")


def _draw_conversions(am: Any, pm: Any, found: Match) -> None:
    aligned = found.alignment
    picked = np.arange(0, len(aligned.output), -(-len(aligned.output) // _MOST_SAMPLES))
    if aligned.unusable is not None:
        picked = picked[~aligned.unusable[picked]]
    x, y = (
        envelope(z, found.is_complex, "auto")[picked] for z in (aligned.reference, aligned.output)
    )
    y = y / found.gain
    rms = np.sqrt(np.mean(np.abs(x) ** 2))
    drive, degrees = np.abs(x) / rms, np.angle(y * x.conj(), deg=True)

    _draw_points(am, drive, np.abs(y) / rms)
    am.axline((0, 0), slope=1, label="linear", **_GUIDE)
    if point := found.compression:
        label = f"P1dB: {found.comparison.p1db_db:.2f} {found.comparison.output.unit}"
        place = point.input**0.5 / rms, point.output**0.5 / abs(found.gain) / rms
        am.plot(*place, "o", color="k", fillstyle="none", markersize=9, label=as_text(label))
    am.set(ylim=(0, None), title="AM/AM", ylabel="output amplitude, less the gain")
    am.legend(loc="upper left", fontsize=8)

    _draw_points(pm, drive, degrees)
    pm.axhline(0, label="linear", **_GUIDE)
    # The phase of the weakest samples is that of the noise.
    reach = max(1.0, 1.5 * float(np.quantile(np.abs(degrees[drive > 0.5]), 0.999)))
    pm.set(ylim=(-reach, reach), title="AM/PM", ylabel="phase, less the gain's (degrees)")
    pm.legend(loc="best", fontsize=8)


def save_comparison(found: Match, path: str) -> None:
    result = found.comparison
    with saved_figure(path, (11, 8)) as figure:
        (ccdf, spectrum), (am, pm) = figure.subplots(2, 2)
        _draw_ccdfs(ccdf, found)
        _draw_spectra(spectrum, found)
        _draw_conversions(am, pm, found)
        figure.suptitle(f"Gain {result.gain_db:.2f} dB, EVM {100 * result.evm:.2f} %")
