"""The two-tone test: the tones in a spectrum, and their intermodulation products."""

import math
from dataclasses import dataclass, field
from itertools import product

import numpy as np

from ...inputs.band import Band
from ..reports.distribution import decibels
from ..reports.notation import with_prefix
from .spectral_lines import Line, LineSpectrum

Sides = tuple[float | None, float | None]

_PRODUCTS = {(3, "lower"): -1, (3, "upper"): 2, (5, "lower"): -2, (5, "upper"): 3}
"""Each lies at f1 plus so many times the spacing."""
_MOST_UNEQUAL_DB = 20
_LEAST_THIRD_DB = 6
"""Under the weaker tone. A hard limiter's products are 9.5 dB under it."""
_LEAST_SHARE = 0.7
"""Of the power around the tones. A hard limiter leaves them 81 %."""
_LEAST_SPACING = 2.3
"""In times the reach of a line. Closer tones leak into their products."""
_DETECTED, _HIDDEN = 5, 10
"""Times the noise under a product: over the first it is seen, and none over the second is lost."""
_CERTAIN_DB = 0.1
_ROUNDING = 1e-15
"""Of a tone's power. Samples of 32 bits have products of their own under this."""


@dataclass(frozen=True)
class Product:
    name: str
    frequency: float
    """Where it is seen, which may be its alias or its mirror image."""
    imd_db: float | None = None
    least_db: float | None = None
    """What the IMD is at least, for one that is lost in the noise."""
    remark: str = ""

    def __str__(self) -> str:
        figure = f"{'-':>7}   " if self.imd_db is None else f"{self.imd_db:7.2f} dB"
        return (
            f"{self.name:<14}{figure}  ({self.remark})"
            if self.remark
            else f"{self.name:<14}{figure}"
        )


@dataclass(frozen=True)
class TwoTone:
    """The result of `Spectrum.two_tone`. `print(result)` shows it as a table.

    The tones are at f1 < f2. An intermodulation distortion (IMD) value is None if its product is
    below the noise, or cannot be separated from another spectral line.

    Attributes:
        frequencies: (f1, f2) in Hz.
        powers_db: the powers of the two tones in dBFS, in the same order.
        imd3_db: the third-order IMD in dB, as (lower, upper). Each is the power of the nearer tone
            over that of the product, at 2 f1 - f2 or 2 f2 - f1.
        imd5_db: the fifth-order IMD in dB, for the products at 3 f1 - 2 f2 and 3 f2 - 2 f1.
        oip3_db: the output third-order intercept point (OIP3) of the worse side, in dBFS for one
            tone. None if both values of `imd3_db` are None.

    Example:
        The cubic term gives products with an amplitude of 0.001, which is 60 dB below the tones.

        >>> import numpy as np
        >>> from gnuradio import papr
        >>> n = np.arange(10_000)
        >>> x = np.exp(0.3j * n) + np.exp(0.4j * n)
        >>> y = x - 0.001 * x * abs(x) ** 2 - 1e-5 * x * abs(x) ** 4
        >>> result = papr.spectrum(y, 1.0).two_tone()
        >>> isinstance(result, papr.TwoTone), round(min(result.imd3_db))
        (True, 60)
    """

    frequencies: tuple[float, float]
    powers_db: tuple[float, float]
    imd3_db: Sides
    imd5_db: Sides
    oip3_db: float | None
    _products: tuple[Product, ...] = field(repr=False, compare=False)

    def __str__(self) -> str:
        return "\n".join(two_tone_lines(self, "dBFS", 0.0, has_rate=True))


def products_of(found: TwoTone) -> tuple[Product, ...]:
    """Return IMD3 and then IMD5, each with the lower side first."""
    return found._products


def two_tone_lines(found: TwoTone, unit: str, offset_db: float, has_rate: bool) -> list[str]:
    lines = []
    digits = 3 - math.floor(math.log10(found.frequencies[1] - found.frequencies[0]))
    for side, hz, db in zip(("lower", "upper"), found.frequencies, found.powers_db, strict=True):
        hz = round(hz, digits) + 0
        where = with_prefix(hz, "Hz") if has_rate else f"{hz:g} cycles a sample"
        lines.append(f"{side + ' tone':<14}{db + offset_db:7.2f} {unit}  (at {where})")
    lines += map(str, products_of(found))
    if found.oip3_db is not None:
        lines.append(f"{'OIP3':<14}{found.oip3_db + offset_db:7.2f} {unit}")
    return lines


def _not_two_tones(cause: str) -> ValueError:
    return ValueError(f"the signal is not two tones: {cause}")


class TwoToneSearch:
    """Making it finds the tones, or raises `ValueError`."""

    def __init__(
        self, spectrum: LineSpectrum, sample_rate: float, is_complex: bool, band: Band | None
    ) -> None:
        self._spectrum, self._is_complex = spectrum, is_complex
        self._bin = sample_rate / len(spectrum.powers)
        places = np.fft.fftfreq(len(spectrum.powers), 1 / len(spectrum.powers))
        self._is_allowed = (
            np.ones(len(places), bool) if is_complex else places > 1.5 * spectrum.lobe
        )
        if band:
            center, width = band if is_complex else band.positive_part
            self._is_allowed &= np.abs(places * self._bin - center) <= width / 2
        lines = self._without_dc(spectrum.strongest(self._is_allowed, 4))
        self._require_two(lines)
        self._lower, self._upper = sorted(line.place for line in lines[:2])
        self.spacing = self._upper - self._lower
        """In bins."""
        # The products of tones that drift apart are wider than the tones.
        self._reach = 3 * max(line.reach for line in lines[:2]) - 2 * spectrum.lobe
        self._require_most_of_the_power(lines[0].power + lines[1].power)

    def result(self) -> TwoTone:
        if self.spacing < _LEAST_SPACING * self._reach:
            raise _not_two_tones(f"its lines are too wide for their spacing{self._too_close}")
        sides = 1 if self._is_complex else 2
        lower, upper = (self._power_at(place)[0] for place in (self._lower, self._upper))
        found = [
            self._product(order, side, lower if side == "lower" else upper)
            for order, side in _PRODUCTS
        ]
        powers_db = decibels(sides * lower), decibels(sides * upper)
        imd3 = [each.imd_db for each in found[:2] if each.imd_db is not None]
        return TwoTone(
            (self._lower * self._bin, self._upper * self._bin),
            powers_db,
            (found[0].imd_db, found[1].imd_db),
            (found[2].imd_db, found[3].imd_db),
            (sum(powers_db) + min(imd3)) / 2 if imd3 else None,
            tuple(found),
        )

    @property
    def _too_close(self) -> str:
        least = float(f"{1.1 * _LEAST_SPACING * self._spectrum.lobe * self._bin:.2g}")
        return f". In this record, steady tones must be at least {least:.10g} Hz apart"

    def _without_dc(self, lines: list[Line]) -> list[Line]:
        """A line at 0 Hz is a DC offset, unless it and one other are alike and stand out."""
        others = [line for line in lines if abs(line.place) > self._spectrum.lobe / 4]
        if len(others) < len(lines) > 2:
            first, second, third = (decibels(line.power) for line in lines[:3])
            if first - second < 3 and second - third > _LEAST_THIRD_DB:
                return lines
        return others

    def _require_two(self, lines: list[Line]) -> None:
        first, second, third = [*(decibels(line.power) for line in lines), -300, -300, -300][:3]
        if first <= decibels(0):
            raise _not_two_tones("it has no tone")
        if first - second > _MOST_UNEQUAL_DB:
            text = f"it has one line, and no other within {_MOST_UNEQUAL_DB} dB"
            raise _not_two_tones(text + self._too_close)
        ratio = lines[1].place / (lines[0].place or 1)
        is_harmonic = round(ratio) > 1 and abs(lines[1].place - round(ratio) * lines[0].place) < 1
        if is_harmonic and not self._is_complex and first - second > _LEAST_THIRD_DB:
            raise _not_two_tones("the second line is a harmonic of the first")
        if second - third < _LEAST_THIRD_DB:
            raise _not_two_tones(f"a third line is only {second - third:.1f} dB under the second")

    def _require_most_of_the_power(self, power: float) -> None:
        spectrum, size = self._spectrum, len(self._spectrum.powers)
        middle = (self._lower + self._upper) / 2
        bins = spectrum.around(middle, min(3 * self.spacing, size / 2 - 1))
        if min(abs(self._lower), abs(self._upper)) > 2 * spectrum.lobe:
            bins = bins[spectrum.distance(bins, 0) > spectrum.lobe]
        total = spectrum.at(bins[self._is_allowed[bins % size]]).sum()
        if power < _LEAST_SHARE * total:
            raise _not_two_tones(
                f"its two strongest lines have only {power / total:.0%} of the power"
            )

    def _power_at(self, place: float) -> tuple[float, float]:
        """Return that of a line, and that of the noise under it."""
        spectrum = self._spectrum
        lines = [self._lower + steps * self.spacing for steps in range(-4, 6)]
        lines += [] if self._is_complex else [-line for line in lines]
        bins = spectrum.around(place, self._reach)
        noise = spectrum.noise(place, self._reach, lines) * len(bins)
        return float(spectrum.at(bins).sum()) - noise, noise

    def _meets(self, place: float, other: float, within: float = _LEAST_SPACING * 0.99) -> bool:
        """`within` is in times the reach of a line."""
        images = [other] if self._is_complex else [other, -other]
        distance = min(self._spectrum.distance(place, image) for image in images)
        return bool(distance < within * self._reach)

    def _hindrance(self, place: float, steps: int) -> str:
        """Say what keeps a product from being measured at all."""
        if self._meets(place, self._lower) or self._meets(place, self._upper):
            return "it falls on a tone"
        others = (self._lower + n * self.spacing for n in _PRODUCTS.values() if n != steps)
        if any(self._meets(place, other) for other in others):
            return "it falls on another product"
        size = len(self._spectrum.powers)
        if not self._is_complex and self._spectrum.distance(2 * place, size) < 2 * self._reach:
            return "it falls on 0 Hz or on half the sample rate"
        return ""

    def _addition(self, place: float) -> str:
        """Say what else may lie there, and would be counted with the product."""
        if self._meets(place, 0, 1 + self._spectrum.lobe / self._reach):
            return "it lies at 0 Hz, so it includes any DC offset or LO leakage: move the tones"
        if self._is_complex and any(
            self._meets(place, -tone) for tone in (self._lower, self._upper)
        ):
            return "it lies on the mirror of a tone, so it includes any I/Q image: move the tones"
        pairs = (pair for pair in product(range(4), range(-3, 4)) if abs(pair[1]) + pair[0] <= 3)
        places = (m * self._lower + n * self._upper for m, n in pairs if abs(m + n) != 1)
        if not self._is_complex and any(self._meets(place, other) for other in places):
            return "it may include a harmonic, sum or difference of the tones, which lies there too"
        return ""

    def _product(self, order: int, side: str, tone: float) -> Product:
        steps, size = _PRODUCTS[order, side], len(self._spectrum.powers)
        place = self._lower + steps * self.spacing
        seen = (place + size / 2) % size - size / 2
        name, hz = f"IMD{order} {side}", (seen if self._is_complex else abs(seen)) * self._bin
        if hindrance := self._hindrance(place, steps):
            return Product(name, hz, remark=f"{hindrance}, so choose other frequencies")
        power, noise = self._power_at(place)
        noise = max(noise, _ROUNDING * tone)
        is_outside = abs(place) > size / 2
        if power <= (_DETECTED - 1) * noise:
            if is_outside:
                return Product(name, hz, remark="it lies beyond half the sample rate")
            least_db = decibels(tone) - decibels(_HIDDEN * noise)
            text = f"lost in the noise, at least {math.floor(least_db)} dB under the tone"
            return Product(name, hz, None, least_db, text)
        # The noise that beats with the product is that of about a third of its bins.
        spread_db = 2 * 4.343 * math.sqrt(2 * noise / 3 / power / self._spectrum.averages)
        remarks = [
            self._addition(place),
            "its alias is measured, since it lies beyond half the sample rate" * is_outside,
            f"near the noise, so uncertain by {spread_db:.1f} dB" * (spread_db > _CERTAIN_DB),
        ]
        imd_db = decibels(tone) - decibels(power)
        return Product(name, hz, imd_db, remark=", and ".join(filter(None, remarks)))
