"""Holding a setting against what a radio has, and saying where the two differ."""

from collections.abc import Callable, Sequence

from .settings import SettingError

Ranges = Sequence[tuple[float, float]]

AUTOMATIC_GAIN = "the gain is automatic, so the level changes as you measure: --gain DB fixes it"

_OVERREACH = 1.1
"""Tuners often work a little above the range that is listed for them."""


def in_mega(value: float, unit: str) -> str:
    return f"{value / 1e6:.10g} M{unit}"


def listed(ranges: Ranges, unit: str) -> str:
    parts = (
        f"{low / 1e6:.10g}" + (f" to {high / 1e6:.10g}" if high > low else "")
        for low, high in sorted(ranges)
    )
    return f"{', '.join(parts)} M{unit}"


def nearest(value: float, ranges: Ranges) -> float:
    """With no ranges, nothing is known against the value."""
    candidates = (min(max(value, low), high) for low, high in ranges)
    return min(candidates, key=lambda candidate: abs(candidate - value), default=value)


def check_rate(rate: float, ranges: Ranges) -> None:
    if nearest(rate, ranges) != rate:
        raise SettingError(
            f"--rate {rate:.10g} is not a sample rate that it has: it takes {listed(ranges, 'S/s')}"
        )


def check_antenna(antenna: str, names: Sequence[str]) -> None:
    if antenna not in names:
        raise SettingError(f"--antenna {antenna!r} is not one of its: {', '.join(names) or 'none'}")


def frequency_warnings(frequency: float, ranges: Ranges) -> list[str]:
    """For radios that do not tell of a failure to tune. Refuse what is out of the question.

    Below its range, a tuner may have a converter in front of it, or be bypassed.
    """
    if nearest(frequency, ranges) == frequency:
        return []
    text = f"--freq is outside the tuner's {listed(ranges, 'Hz')}"
    if not 0 <= frequency <= _OVERREACH * max(high for _, high in ranges):
        raise SettingError(text)
    return [f"{text}, so it may not be at {in_mega(frequency, 'Hz')}"]


def set_nearest_gain(wanted: float, put: Callable[[float], float]) -> float:
    """`put` sets a gain and reads it back. Drivers round down, so the step above may be nearer."""
    got = put(wanted)
    if wanted - got > 0.05:
        mirrored = put(2 * wanted - got)
        return mirrored if abs(mirrored - wanted) < wanted - got else put(wanted)
    return got


def gain_notes(wanted: float, got: float) -> list[str]:
    if abs(got - wanted) < 0.05:
        return []
    return [f"the gain is {got:g} dB, the nearest that it has to {wanted:g} dB"]


def tuning_notes(name: str, unit: str, wanted: float | None, got: float) -> list[str]:
    """A synthesizer's last digits are not worth a word."""
    if wanted is None or abs(got - wanted) <= 1e-6 * abs(wanted):
        return []
    return [f"the {name} is {in_mega(got, unit)}, not {in_mega(wanted, unit)}"]


def ppm_notes(wanted: float, got: float) -> list[str]:
    return [] if abs(got - wanted) < 0.01 else [f"the correction is {got:g} ppm, not {wanted:g}"]
