"""The CCDF figure: of the samples' power, and of the PAPR of frames."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from .. import theory
from ..inputs.packages import library_command
from ..measurements.meters.readings import Readings, papr_distribution
from ..measurements.reports.distribution import Distribution, decibels
from ..measurements.reports.report import Report, distribution_of, is_real
from .figure import add_legend, as_label

Result = Report | Readings

_LEAST_RANGE_DB = 13
_POINTS = 800
_THEORY = {"color": "0.45", "linewidth": 1}
_THEORY_LEVELS = np.linspace(0, 25, _POINTS)
_GAUSSIAN = {False: ("Gaussian noise", "--"), True: ("real Gaussian noise", ":")}
_SAMPLES = "dB above the average power", "fraction of samples above"
_READINGS = "PAPR (dB)", "fraction of readings above"
_BOTH = "dB above the average power", "fraction above"


def _highest_db(distribution: Distribution) -> float:
    return decibels(distribution.peak) - decibels(distribution.reference)


def _draw_curve(axes: Any, levels: Any, fractions: Any, **style: Any) -> None:
    # Where the curve ends it drops to the axis, which marks the peak.
    axes.semilogy(levels, np.maximum(fractions, 1e-20), **style)


def _draw_measured(axes: Any, distribution: Distribution, **style: Any) -> None:
    """The axes grow to show it, and keep showing what they have."""
    right, bottom = max(_LEAST_RANGE_DB, _highest_db(distribution) + 1), 0.5 / distribution.samples
    levels = np.linspace(0, right, _POINTS)
    if axes.has_data() and axes.get_yscale() == "log":
        right, bottom = max(right, axes.get_xlim()[1]), min(bottom, axes.get_ylim()[0])
    _draw_curve(axes, levels, distribution.ccdf(levels), **style)
    axes.set(xlim=(0, right), ylim=(min(0.01, bottom), 1.2))


def _draw_gaussian(axes: Any, real: bool) -> None:
    label, dashes = _GAUSSIAN[real]
    if label not in [line.get_label() for line in axes.get_lines()]:
        fractions = theory.gaussian_ccdf(_THEORY_LEVELS, real=real)
        _draw_curve(axes, _THEORY_LEVELS, fractions, label=label, linestyle=dashes, **_THEORY)


def draw_frames(
    axes: Any, colored: Sequence[tuple[str, Distribution]], carriers: int, is_oversampled: bool
) -> None:
    """Draw the PAPR of frames, each set in its color, against that of OFDM symbols."""
    for color, distribution in colored:
        _draw_measured(axes, distribution, color=color)
    fractions = theory.ofdm_ccdf(_THEORY_LEVELS, carriers, oversampled=is_oversampled)
    label = f"OFDM, {carriers} carriers (approximation)"
    _draw_curve(axes, _THEORY_LEVELS, fractions, label=label, linestyle="--", **_THEORY)
    axes.set(title="PAPR of each frame", xlabel="PAPR (dB)", ylabel="fraction of frames above")
    add_legend(axes, "lower left")


def _each(results: Sequence[Any]) -> Iterator[Result]:
    for result in results:
        if isinstance(result, Report | Readings):
            yield result
        elif isinstance(result, list | tuple):
            yield from _each(result)
        else:
            raise TypeError(
                f"plot_ccdf draws a Report or Readings, not {type(result).__name__}. "
                "For samples, give papr.measure(x) or papr.frames(x, window)"
            )


def _checked_distribution(result: Result, number: int) -> Distribution:
    found = distribution_of(result) if isinstance(result, Report) else papr_distribution(result)
    if not found.samples:
        raise ValueError(f"result {number} has no CCDF, because nothing was measured in it")
    return found


def _checked_labels(labels: str | Sequence[str] | None, count: int) -> list[str | None]:
    if labels is None:
        return [None] * count
    found: list[str | None] = [labels] if isinstance(labels, str) else [str(x) for x in labels]
    if len(found) != count:
        raise ValueError(f"labels must have one label for each result: {count}, not {len(found)}")
    return found


def _new_axes() -> Any:
    try:
        from matplotlib import pyplot
    except ImportError as error:
        command = library_command("matplotlib")
        raise ImportError(f"plot_ccdf needs matplotlib ({error}): {command}") from None
    return pyplot.subplots(constrained_layout=True)[1]


def plot_ccdf(
    *results: Result | Sequence[Result], labels: str | Sequence[str] | None = None, ax: Any = None
) -> Any:
    """Plot the complementary cumulative distribution function (CCDF) of each result.

    For a `Report`, the curve is the fraction of the samples that is above each level, and a dashed
    curve shows Gaussian noise. For `Readings`, it is the fraction of the frames or windows whose
    peak-to-average power ratio (PAPR) is above each level. This function needs Matplotlib.

    Args:
        results: reports, `Readings`, or lists of them.
        labels: the text in the legend for each result. By default, it gives the PAPR.
        ax: the Matplotlib axes to draw on. They keep the curves that they have. None makes a new
            figure, which `matplotlib.pyplot.show()` shows.

    Returns:
        The axes. `ax.figure.savefig("ccdf.png")` saves the figure.

    Example:
        >>> import numpy as np
        >>> from gnuradio import papr
        >>> n = np.arange(1000)
        >>> ax = papr.plot_ccdf(papr.measure(1 + np.exp(0.02j * np.pi * n)))
        >>> [text.get_text() for text in ax.get_legend().get_texts()]
        ['PAPR 3.01 dB', 'Gaussian noise']
    """
    if not (each := list(_each(results))):
        raise ValueError("plot_ccdf needs at least one Report or Readings")
    names = _checked_labels(labels, len(each))
    distributions = [_checked_distribution(result, n) for n, result in enumerate(each, 1)]
    ax = _new_axes() if ax is None else ax
    for result, name, distribution in zip(each, names, distributions, strict=True):
        figure = "PAPR" if isinstance(result, Report) else "highest PAPR"
        default = f"{figure} {round(_highest_db(distribution), 2) + 0:.2f} dB"
        _draw_measured(ax, distribution, label=as_label(default if name is None else name))
    reports = [result for result in each if isinstance(result, Report)]
    for real in sorted({is_real(report) for report in reports}):
        _draw_gaussian(ax, real)
    names_of_axes = _SAMPLES if len(reports) == len(each) else _BOTH if reports else _READINGS
    ax.set(xlabel=names_of_axes[0], ylabel=names_of_axes[1], title=ax.get_title() or "CCDF")
    ax.grid(True, alpha=0.3)
    add_legend(ax, "lower left")
    return ax
