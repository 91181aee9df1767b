"""What the figures share: users' text as text, the legend, and saving."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from ..recordings.writing.whole_files import save_figure

_MOST_NAMED = 12
_LONGEST_LABEL = 60


def as_text(text: str) -> str:
    """Matplotlib would typeset "$name$" as a formula."""
    return text.replace("$", r"\$")


def as_label(text: str) -> str:
    """Matplotlib would leave "_name" out of a legend, so it gets a space until it is in one."""
    if len(text) > _LONGEST_LABEL:
        text = "..." + text[3 - _LONGEST_LABEL :]
    return " " * text.startswith("_") + as_text(text)


def frequency_unit(furthest: float) -> tuple[str, int]:
    """Return the unit for an axis that reaches so many Hz, and the Hz in one of it."""
    power = sum(furthest >= least for least in (2e3, 2e6))
    return ("Hz", "kHz", "MHz")[power], 1000**power


def add_legend(axes: Any, place: str, named: Sequence[Any] | None = None) -> None:
    """`named` is the curves to name, by default all that have a label. The last is never cut."""
    named = list(axes.get_legend_handles_labels()[0] if named is None else named)
    if len(named) > _MOST_NAMED:
        del named[_MOST_NAMED - 1 : -1]
    if named:
        for text in axes.legend(handles=named, loc=place, fontsize=8).get_texts():
            text.set_text(text.get_text().removeprefix(" "))


@contextmanager
def saved_figure(path: str, inches: tuple[float, float]) -> Iterator[Any]:
    """Give a figure to draw on, and then save it. It needs no display."""
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    with rc_context({"svg.fonttype": "none", "text.usetex": False}), warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # Of letters that the font lacks.
        figure = Figure(figsize=inches, dpi=120, constrained_layout=True)
        yield figure
        for axes in figure.axes:
            axes.grid(True, alpha=0.3)
        save_figure(figure, path)
