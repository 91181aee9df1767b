"""The figure of a comparison, which `gr_papr compare --plot` saves."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ..measurements.comparison.compare import Match
from ..measurements.comparison.filtering import envelope
from ..measurements.reports.distribution import decibels
from ..measurements.spectrum.running import RunningSpectrum
from .ccdf import plot_ccdf
from .figure import as_text, saved_figure

_GUIDE = {"color": "0.35", "linestyle": "--", "linewidth": 1}
_DOTS = {"linestyle": "none", "marker": ".", "markersize": 2, "color": "C1", "rasterized": True}
_DOTS_IN_A_BIN = 300
_BINS, _RANGE_DB = 80, 40
_SURE = 0.02
"""The mean is drawn where its standard error is under this share of it."""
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


def _draw_conversions(am: Any, pm: Any, found: Match) -> None:
    """Gain and phase against the input power in dB, as data sheets have them."""
    scaled, result = found.amplifier, found.comparison
    aligned, (rms_in, rms_out) = scaled.alignment, scaled.rms
    picked = np.arange(0, len(aligned.output), -(-len(aligned.output) // _MOST_SAMPLES))
    if aligned.unusable is not None:
        picked = picked[~aligned.unusable[picked]]
    x, y = (
        envelope(z, scaled.is_complex, "auto")[picked] for z in (aligned.reference, aligned.output)
    )
    is_shown = np.abs(x) > np.abs(x).max() * 10 ** (-_RANGE_DB / 20)
    x, gains = x[is_shown], y[is_shown] / x[is_shown] * np.exp(-1j * result.phase)
    in_db = 20 * np.log10(rms_in) + result.reference.offset_db
    scale_db = 20 * np.log10(rms_out) + result.output.offset_db - in_db
    drive_db = 20 * np.log10(np.abs(x)) + in_db

    bins = ((drive_db.max() - drive_db) * (_BINS / _RANGE_DB)).astype(np.intp)
    counts = np.bincount(bins)
    drives, real, imag, squares = (
        np.bincount(bins, values) / np.maximum(counts, 1)
        for values in (drive_db, gains.real, gains.imag, np.abs(gains) ** 2)
    )
    means = real + 1j * imag
    is_sure = (counts >= 3) & (squares <= np.abs(means) ** 2 * (1 + counts * _SURE**2))
    # The rare strong samples tell the most, so only the common ones are thinned out.
    dots = np.random.default_rng(0).random(len(bins)) * counts[bins] < _DOTS_IN_A_BIN
    is_strong = drive_db[dots] > drive_db.max() - _RANGE_DB / 2  # The others show the noise.

    def draw(axes: Any, of: Callable[[Any], Any], least_margin: float) -> None:
        values = of(gains[dots])
        axes.plot(drive_db[dots], values, alpha=0.3, **_DOTS)
        axes.plot(drives[is_sure], of(means[is_sure]), ".-", color="C3", markersize=3, label="mean")
        low, high = np.quantile(values[is_strong], (0.005, 0.995))
        margin = max(least_margin, 0.3 * (high - low))
        axes.set(
            ylim=(low - margin, high + margin),
            xlabel=as_text(f"input power ({result.reference.unit})"),
        )

    draw(am, lambda gain: 20 * np.log10(np.abs(gain) + 1e-15) + scale_db, 0.5)
    if point := found.compression:
        label = f"P1dB: {result.p1db_db:.2f} {result.output.unit}"
        gain_db = decibels(point.output / point.input) + scale_db
        am.axhline(gain_db + 1, label="small-signal gain", **_GUIDE)
        style = {"color": "k", "fillstyle": "none", "markersize": 9, "label": as_text(label)}
        am.plot(decibels(point.input) + in_db, gain_db, "o", **style)
    am.set(title="AM/AM", ylabel="gain (dB)")
    draw(pm, partial(np.angle, deg=True), 1.0)
    pm.set(title="AM/PM", ylabel="phase, less the gain's (degrees)")
    for axes in (am, pm):
        axes.legend(loc="lower left", fontsize=8)


def save_comparison(found: Match, path: str) -> None:
    result = found.comparison
    with saved_figure(path, (11, 8)) as figure:
        (ccdf, spectrum), (am, pm) = figure.subplots(2, 2)
        _draw_ccdfs(ccdf, found)
        _draw_spectra(spectrum, found)
        _draw_conversions(am, pm, found)
        figure.suptitle(f"Gain {result.gain_db:.2f} dB, EVM {100 * result.evm:.2f} %")
