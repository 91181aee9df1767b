"""The figure of an analysis, which `gr_papr analyze --plot` saves."""

from collections.abc import Callable, Sequence
from typing import Any

from .ccdf import draw_frames, plot_ccdf
from .close_view import draw_close_views
from .figure import saved_figure
from .measured import Measured
from .power_over_time import draw_power_over_time
from .spectrum import draw_spectra


def _draw_ccdfs(axes: Any, signals: Sequence[Measured]) -> None:
    labels = [f"{signal.name}: PAPR {signal.report.papr_db:.2f} dB" for signal in signals]
    plot_ccdf([signal.report for signal in signals], labels=labels, ax=axes)


def _draw_frames(axes: Any, signals: Sequence[Measured]) -> None:
    found = [(f"C{i}", s.frames) for i, s in enumerate(signals) if s.frames and s.frames.frames]
    colored, first = [(color, frames.distribution()) for color, frames in found], found[0][1]
    draw_frames(axes, colored, first.window, first.is_oversampled)


def save_analysis(signals: Sequence[Measured], path: str) -> None:
    panels: list[Callable[[Any, Sequence[Measured]], None]] = [_draw_ccdfs, draw_power_over_time]
    panels.append(draw_close_views)
    if any(signal.frames and signal.frames.frames for signal in signals):
        panels.insert(1, _draw_frames)
    if any(signal.density for signal in signals):
        panels.insert(0, draw_spectra)
    with saved_figure(path, (8, 3.7 * len(panels))) as figure:
        for draw, axes in zip(panels, figure.subplots(len(panels)), strict=True):
            draw(axes, signals)
