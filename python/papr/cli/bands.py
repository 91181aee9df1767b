"""Bands on the command line."""

import argparse

from ..inputs.band import Band, checked_band
from ..measurements.reports.notation import band_text
from .arguments import MOST_BANDS, GridBand, NamedBand
from .console import CommandError


def typed_bands(arguments: argparse.Namespace) -> list[Band]:
    """Return them in the order given, each once."""
    if len(bands := list(dict.fromkeys(arguments.band or ()))) > MOST_BANDS:
        raise CommandError(
            f"--band and --grid may give {MOST_BANDS} bands at most, not {len(bands):,}"
        )
    return bands


def has_grid(arguments: argparse.Namespace) -> bool:
    return any(isinstance(band, GridBand) for band in arguments.band or ())


def band_labels(arguments: argparse.Namespace) -> list[str]:
    """Return the label of each of `typed_bands`, or one empty label if there is no band."""
    names: dict[Band, str] = {}
    for band in arguments.band or ():
        if isinstance(band, NamedBand) and names.setdefault(band, band.name) != band.name:
            raise CommandError(
                f"--band: {band_text(*band)} has two names, {names[band]!r} and {band.name!r}"
            )
    bands = typed_bands(arguments)
    labels = [names.get(band, band_text(*band) if len(bands) > 1 else "") for band in bands]
    for name in names.values():
        if labels.count(name) > 1:
            raise CommandError(f"--band: two bands have the name {name!r}")
    return labels or [""]


def one_band(arguments: argparse.Namespace, taker: str) -> Band | None:
    if len(bands := typed_bands(arguments)) > 1:
        raise CommandError(f"{taker} takes only one --band, not {len(bands)}")
    return bands[0] if bands else None


def _is_absolute(typed: Band, edge: float, frequency: float | None) -> bool:
    """A center beyond half the rate is. On low frequencies, a grid may begin short of that."""
    first, last = typed.grid if isinstance(typed, GridBand) else (typed.center, typed.center)
    return first > edge or (last > edge and frequency is not None and abs(first - frequency) < edge)


def band_in(typed: Band, sample_rate: float | None, frequency: float | None) -> Band:
    """Place a typed band in a signal."""
    flag = "--grid" if isinstance(typed, GridBand) else "--band"
    if not sample_rate:
        raise CommandError(f"{flag} needs the sample rate: give --rate")
    center, note = typed.center, ""
    if _is_absolute(typed, sample_rate / 2, frequency):
        if frequency is None:
            raise CommandError(
                f"{flag}'s center is beyond half the sample rate ({sample_rate / 2:.10g} Hz): "
                "for an absolute frequency, give --freq"
            )
        center, note = center - frequency, f", counted from {frequency:.10g} Hz"
    name = f"--grid's channel at {typed.name}" if isinstance(typed, GridBand) else flag
    try:
        return checked_band((center, typed.width), sample_rate, name)
    except ValueError as error:
        raise CommandError(f"{error}{note}") from None
