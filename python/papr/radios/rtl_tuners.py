"""What an RTL-SDR can do. Neither rtl_tcp nor the Soapy driver tells all of it."""

import math
from dataclasses import dataclass

from .settings import SettingError

RATES = ((225_001, 300_000), (900_001, 3_200_000))
DEFAULT_RATE = 2.4e6
DIRECT_FREQUENCIES = (0, 28.8e6)
"""With direct sampling, which bypasses the tuner."""
_MAX_PPM = 488
"""The demodulator's register overflows beyond it."""


@dataclass(frozen=True)
class Tuner:
    frequencies: tuple[float, float]
    steps: tuple[int, ...]
    """Its gains, in tenths of a dB."""
    rounds_up: bool = False
    """It answers a gain that it lacks with the next step. The others fail, or jump far."""

    def nearest_gain(self, wanted: float, in_whole_db: bool = False) -> float:
        """`in_whole_db` is for a driver that cuts off the tenths, and so misses some steps."""
        steps = [step for step in self.steps if not in_whole_db or self._survives_cut(step)]
        return min(steps, key=lambda step: abs(step / 10 - min(max(wanted, -99), 99))) / 10

    def _survives_cut(self, step: int) -> bool:
        cut = 10 * math.trunc(step / 10)
        above = [other for other in self.steps if other >= cut]
        return cut == step or ((self.rounds_up or step == self.steps[-1]) and above[0] == step)


def _steps(text: str) -> tuple[int, ...]:
    return tuple(round(10 * float(gain)) for gain in text.split())


_E4000 = _steps("-1 1.5 4 6.5 9 11.5 14 16.5 19 21.5 24 29 34 42")
_FC0012 = _steps("-9.9 -4 7.1 17.9 19.2")
_FC0013 = _steps(
    "-9.9 -7.3 -6.5 -6.3 -6 -5.8 -5.4 5.8 6.1 6.3 6.5 6.7 6.8 7 7.1 "
    "17.9 18.1 18.2 18.4 18.6 18.8 19.1 19.7"
)
_R82XX = _steps(
    "0 0.9 1.4 2.7 3.7 7.7 8.7 12.5 14.4 15.7 16.6 19.7 20.7 22.9 25.4 28 29.7 "
    "32.8 33.8 36.4 37.2 38.6 40.2 42.1 43.4 43.9 44.5 48 49.6"
)

TUNERS = {
    1: Tuner((52e6, 2200e6), _E4000),  # E4000
    2: Tuner((22e6, 1100e6), _FC0012),  # FC0012
    3: Tuner((22e6, 1100e6), _FC0013, rounds_up=True),  # FC0013
    4: Tuner((146e6, 924e6), (0,)),  # FC2580
    5: Tuner((24e6, 1766e6), _R82XX, rounds_up=True),  # R820T
    6: Tuner((24e6, 1766e6), _R82XX, rounds_up=True),  # R828D
}
"""By librtlsdr's number, with which rtl_tcp greets."""


def tuner_reaching(most_db: float) -> Tuner | None:
    """gr-soapy does not pass on a tuner's name, but its greatest gain tells its steps."""
    return next((t for t in TUNERS.values() if t.steps[-1] == round(10 * most_db)), None)


def whole_ppm(ppm: float) -> int:
    if abs(ppm) > _MAX_PPM:
        raise SettingError(f"--ppm must be from -{_MAX_PPM} to {_MAX_PPM} for an RTL-SDR")
    return round(ppm)
