"""A band on the command line."""

from ..inputs.band import Band, checked_band
from .console import CommandError


def band_in(typed: Band, sample_rate: float | None, frequency: float | None) -> Band:
    """Place a typed band in a signal. A center beyond half the rate is an absolute frequency."""
    if not sample_rate:
        raise CommandError("--band needs the sample rate: give --rate")
    center, note = typed.center, ""
    if center > sample_rate / 2:
        if frequency is None:
            raise CommandError(
                f"--band's center is beyond half the sample rate ({sample_rate / 2:.10g} Hz): "
                "for an absolute frequency, give --freq"
            )
        center, note = center - frequency, f", counted from {frequency:.10g} Hz"
    try:
        return checked_band((center, typed.width), sample_rate, "--band")
    except ValueError as error:
        raise CommandError(f"{error}{note}") from None
