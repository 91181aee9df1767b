"""The signals among a file's variables, each with the rate and frequency that lie beside it."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace

from ..instrument_settings import Settings, Value
from ..iq import joined, pairs_among
from ..recording import Recording, RecordingError
from ..time_axis import SECONDS, UNEVEN, is_rising, never_falls
from .matrix import as_one_signal, axis_rate, first_values, has_uneven_steps, in_volts, is_even_axis

MAX_VARIABLES = 10_000
MAX_DEPTH = 16
MAX_TEXT = 256

_SHORT = 16
"""Beside a longer array, one with fewer samples is a parameter."""
_TIME = re.compile(r"(t|tt|time|times)(_\w*|vec|vector|axis|\d*)", re.IGNORECASE)
_OTHER_AXIS = re.compile(r"(f|freq|n|k|idx|index)(_\w*|vec|vector|axis|\d*)", re.IGNORECASE)


def _scope(name: str) -> str:
    return name.rpartition(".")[0]


def _leaf(name: str) -> str:
    return name.rpartition(".")[2]


def _scaled_if_codes(data: Recording, step: float, origin: float) -> Recording:
    """Keysight's oscilloscopes save their converter's codes, with the volts of a step."""
    values = first_values(data)
    return in_volts(data, step, origin) if (values == values.round()).all() else data


class Workspace:
    """Names are paths such as "capture.iq"."""

    def __init__(self) -> None:
        self._values: dict[str, dict[str, Value]] = {}
        self._arrays: dict[str, Recording] = {}
        self._left_out: list[str] = []
        self._uneven: set[tuple[str, int | None]] = set()
        """The scope and length of each time axis with uneven steps."""
        self._visits = 0

    def visit(self, depth: int) -> None:
        self._visits += 1
        if self._visits > MAX_VARIABLES or depth > MAX_DEPTH:
            raise RecordingError(
                f"it has over {MAX_VARIABLES:,} variables and fields, or over {MAX_DEPTH} levels"
            )

    def add_value(self, name: str, value: Value) -> None:
        self._values.setdefault(_scope(name), {})[_leaf(name)] = value

    def add_attributes(self, name: str, values: dict[str, Value]) -> None:
        """Those of an HDF5 group count as values in it. Those of an array are for it alone."""
        if values:
            self._values.setdefault(name, {}).update(values)

    def add_array(self, name: str, make: Callable[[], Recording]) -> None:
        """`make` gives each real column as a channel."""
        try:
            self._arrays[name] = make()
        except RecordingError as error:
            self.leave_out(name, str(error))

    def leave_out(self, name: str, cause: str) -> None:
        self._left_out.append(f"{name[:60]} is left out: {cause}")

    def signals(self) -> list[Recording]:
        everywhere = Settings(self._values.get("", {}).items())
        everywhere.refuse_spectra()
        arrays, rates = self._without_axes()
        longest = max((array.length or 0 for array in arrays.values()), default=0)
        arrays = {n: a for n, a in arrays.items() if (a.length or 0) >= min(_SHORT, longest)}
        if not arrays:
            raise RecordingError("; ".join(["it holds no array of samples", *self._left_out[:3]]))

        signals, shared = [], self._shared_settings(arrays)
        paired = list(self._paired(arrays))
        for name, array in paired:
            settings = self._settings_of(name, shared)
            settings.refuse_spectra()
            # "fs2" goes with "x2", and "fs1" with a signal that is alone.
            numbered = re.fullmatch(r"\D+(\d{1,3})(_Data|_\d+)?", _leaf(name))
            number = int(numbered[1]) if numbered else int(len(paired) == 1)
            if name.endswith("Data") and (step := settings.number("yinc")):
                array = _scaled_if_codes(array, step, settings.number("yorg") or 0.0)
            if settings.text("format") != "real":
                array = as_one_signal(array, may_have_time=not settings.is_rohde_schwarz)
            axis = _scope(name), array.length
            array = replace(array, name=name, sample_rate=rates.get(axis, array.sample_rate))
            signals.append(signal := settings.applied_to(array, number))
            signal.warnings += [UNEVEN] * (axis in self._uneven)
            if len(paired) == 1 and not signal.sample_rate:
                signal.sample_rate = self._only_rate(_scope(name))
        signals[0].warnings += self._left_out[:3]
        return signals

    def _only_rate(self, scope: str) -> float | None:
        """Return that of a name such as "Fs_tx" or "adc_fs", if there is no other."""
        values = {**self._values.get("", {}), **self._values.get(scope, {})}
        stems = (
            (s, v) for k, v in values.items() for s in (k.rpartition("_")[0], k.partition("_")[2])
        )
        rates = {Settings([entry]).sample_rate() for entry in stems} - {None}
        return rates.pop() if len(rates) == 1 else None

    def _without_axes(self) -> tuple[dict[str, Recording], dict[tuple[str, int | None], float]]:
        """Also return the rate that a time axis gives to the arrays of its scope and length."""
        arrays, rates = {}, {}
        for name, array in self._arrays.items():
            is_time = _TIME.fullmatch(_leaf(name))
            is_axis = never_falls if is_time else is_even_axis
            is_named_so = is_time or _OTHER_AXIS.fullmatch(_leaf(name))
            if not (is_named_so and array.channels == 1 and is_axis(values := first_values(array))):
                arrays[name] = array
            elif is_time and is_rising(values) and has_uneven_steps(values):
                self._uneven.add((_scope(name), array.length))
            elif is_time and (rate := axis_rate(values)):
                rate /= SECONDS.get(_leaf(name).rpartition("_")[2].lower(), 1.0)
                if rate != 1:
                    rates[_scope(name), array.length] = float(f"{rate:.6g}")
        return arrays, rates

    def _paired(self, arrays: dict[str, Recording]) -> Iterator[tuple[str, Recording]]:
        names = [name for name, array in arrays.items() if not array.is_complex]
        found: dict[str, tuple[str, Recording] | None] = {}
        for i, q, common in pairs_among(names):
            real, imaginary = arrays[names[i]], arrays[names[q]]
            if (real.length, real.channels) == (imaginary.length, imaginary.channels):
                is_own = _scope(common) == _scope(names[i]) and common and common not in arrays
                name = common if is_own else f"{names[i]},{_leaf(names[q])}"
                self.add_attributes(name, self._values.get(names[i], {}))
                found |= {names[i]: (name, joined(real, imaginary)), names[q]: None}
        yield from filter(None, (found.get(name, (name, arrays[name])) for name in arrays))

    def _shared_settings(self, arrays: dict[str, Recording]) -> list[tuple[str, Value]]:
        """Return those of a structure with no samples, such as `params`, if no other has a rate."""
        holders = {*self._arrays, *map(_scope, arrays)}
        others = [list(v.items()) for scope, v in self._values.items() if scope not in holders]
        with_rates = [entries for entries in others if Settings(entries).sample_rate()]
        return with_rates[0] if len(with_rates) == 1 else []

    def _settings_of(self, name: str, shared: list[tuple[str, Value]]) -> Settings:
        """The nearest count first: x's attributes, "fs_x" or "xFs", then each scope around x."""
        leaf = re.escape(_leaf(name))
        mark = re.compile(rf"^{leaf}(_|(?=[A-Z]))|_{leaf}$|(?<=[a-z]){leaf.capitalize()}$")
        values = self._values.get(_scope(name), {})
        own = [(mark.sub("", key, 1), value) for key, value in values.items() if mark.search(key)]
        scopes = [list(self._values.get(name, {}).items()), own]
        while name:
            name = _scope(name)
            scopes.append(list(self._values.get(name, {}).items()))
        return Settings(*scopes, shared)
