"""Which of a text file's columns are I, which Q, which real signals and which the time."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from ..iq import pairs_among
from ..messages import COLUMNS, Message, Setting
from ..recording import MAX_CHANNELS, RecordingError, Scale, listed, rate_of
from ..time_axis import SECONDS
from .layout import Layout
from .table import Table

_I = {"i", "re", "real", "inphase"}
_Q = {"q", "im", "imag", "imaginary", "quadrature"}
_TIME = {"t", "time", "second", "seconds"}
_INDEX = {"sequence"}
_FREQUENCY = {"freq", "frequency", "hz", "khz", "mhz", "ghz"}
_POLAR = {"mag", "magnitude", "phase", "angle", "phi", "theta", "db", "dbm", "dbfs"}
_VOLTS = {"volt", "volts", "voltage", "ampl"}
_SCOPE_CHANNEL = re.compile(
    r"(?<![a-z])((ch|chan|channel|c|ref|math|ai)[ _]?\d|channel [a-h]\b|math\b|v_?(in|out)\b|v\(.)",
    re.IGNORECASE,
)
_X_AXIS = re.compile(r"(?i)(^|[ _.])x$")
_UNIT = re.compile(r"(?<!^V)\s*[(\[][^()\[\]]*[)\]]$| in m?V$|(?<=CH\d)V$")


@dataclass(frozen=True)
class Pick:
    """One signal: a column, or two for I and Q."""

    columns: tuple[int, ...]
    name: str | None = None


def _words(name: str) -> set[str]:
    plain = name.lower().replace("in-phase", "inphase").replace("\xb5", "u").replace("\u03bc", "u")
    plain = re.sub(r"^in (?=[mun]?s$)", "time ", plain)  # Rohde & Schwarz's oscilloscopes.
    return set(re.findall("[a-z\ufffd]+", plain))


class Columns:
    def __init__(self, layout: Layout, table: Table) -> None:
        self._layout, self._table = layout, table
        called_x = (i for i, name in enumerate(layout.names) if _X_AXIS.search(name))
        self._x_axes = [i for i in called_x if table.width > 1 and table.rises(i)]

    def _named(self, words: set[str]) -> list[int]:
        return [i for i, name in enumerate(self._layout.header) if _words(name) & words]

    def _name(self, index: int) -> str:
        name = _UNIT.sub("", self._layout.names[index]) if self._layout.names else ""
        return name or f"column{self._layout.used[index] + 1}"

    def _listing(self) -> str:
        names = f" ({listed(self._layout.header)})" if self._layout.header else ""
        return f"{self._table.width} columns of numbers{names}"

    def scale(self, pick: Pick) -> Scale | None:
        """Return the unit that the header gives. An oscilloscope's channel has no full scale."""
        is_channel = len(pick.columns) == 1 and self._is_scope_channel(pick.columns[0])
        return self._unit(pick.columns[0]) or (Scale.NONE if is_channel else None)

    def _unit(self, index: int) -> Scale | None:
        if not self._layout.header:
            return Scale.VOLTS if self._layout.is_of_scope else None
        text = self._layout.header[index]
        if re.search(r"(?<=[ (\[/_])mV\b", text):
            return Scale.MILLIVOLTS
        if re.search(r"(?<=[(\[/ ])([uk\u03bc]V|m?A|Amps?|Ampere)([)\]]|$)(?<!hannel A)", text):
            return Scale.NONE
        is_volts = re.search(r"(^|[ (\[/_]|CH\d)V([)\]]|$)|^V\(", text) or _words(text) & _VOLTS
        return Scale.VOLTS if is_volts else None

    def _is_scope_channel(self, index: int) -> bool:
        if not self._layout.names:
            return self._layout.is_of_scope
        is_named = _SCOPE_CHANNEL.search(self._layout.names[index])
        return bool(is_named or self._unit(index))

    def asked_for(self, names: Sequence[str]) -> Pick:
        layout = self._layout
        known = {self._name(i).lower(): i for i in reversed(range(len(layout.names)))}
        for spellings in (layout.names, layout.header):
            known |= {name.lower(): i for i, name in enumerate(spellings)}
        known |= {str(place + 1): i for i, place in enumerate(layout.used)}
        if missing := [name for name in names if name.lower() not in known]:
            raise RecordingError(
                f"it has no column {missing[0]!r} of numbers: it has {self._listing()}"
            )
        return Pick(tuple(known[name.lower()] for name in names))

    def found(self) -> list[Pick]:
        if 0 in self._named(_FREQUENCY) and not self._named(_POLAR) and self._table.step(0):
            raise RecordingError(f"it holds a spectrum, and not samples: it has {self._listing()}")
        self._refuse_half_a_pair()
        pairs = [pick for pick in self._named_pairs() if pick.columns[0] not in self._x_axes]
        picks = pairs or self._by_position()
        if len(picks) > MAX_CHANNELS:
            raise self._unclear()
        if len(picks) == 1:
            return [Pick(picks[0].columns, picks[0].name if len(picks[0].columns) == 1 else None)]
        if len({(pick.name or "").lower() for pick in picks} - {""}) == len(picks):
            return picks
        places = (",".join(str(self._layout.used[i] + 1) for i in pick.columns) for pick in picks)
        return [Pick(pick.columns, name) for pick, name in zip(picks, places, strict=True)]

    def _refuse_half_a_pair(self) -> None:
        names, count = [*self._layout.names, *self._layout.empty_columns], len(self._layout.names)
        for pair in pairs_among(names):
            if (full := min(pair[:2])) < count <= (empty := max(pair[:2])):
                text = (
                    f"its column {names[empty][:40]!r} is empty. To read the other as real, give "
                )
                raise RecordingError(Message(text, Setting("columns", self._layout.used[full] + 1)))

    def _named_pairs(self) -> list[Pick]:
        if (
            self._layout.settings.is_rohde_schwarz
            and self._layout.settings.text("format") == "real"
        ):
            return [Pick((i,), self._name(i)) for i in range(self._table.width)]
        if pairs := pairs_among(self._layout.names):
            return [Pick((i, q), name) for i, q, name in pairs]
        i, q = self._named(_I), self._named(_Q)
        return [Pick((*i, *q))] if len(i) == len(q) == 1 and i != q else []

    def axes(self) -> list[int]:
        """Return those that hold a time or an index: by name, or the first if it only rises."""
        layout, table = self._layout, self._table
        axes = self._named(_TIME | _INDEX) + self._x_axes
        left = [n for n in range(table.width) if n not in axes]
        if axes and len(left) == 1 and left[0] < axes[0] and table.step(left[0]):
            return left + axes  # The names cannot be trusted, since all that they leave is a time.
        may_be_axis = len(left) > 1 and not (layout.names and self._is_scope_channel(left[0]))
        if may_be_axis and table.rises(left[0]):
            axes.append(left[0])
            if not self._has_scope_axis():
                self._warn(
                    f"column {layout.used[axes[-1]] + 1} only rises and is taken for the time"
                )
        return axes

    def _by_position(self) -> list[Pick]:
        layout, table = self._layout, self._table
        if self._named(_POLAR) and not table.has_complex_cells:
            raise RecordingError(f"it must hold I and Q, not dB or phase: it has {self._listing()}")
        axes = self.axes()
        left = [n for n in range(table.width) if n not in axes]
        if left and all(map(self._is_scope_channel, left)):
            return [Pick((i,), self._name(i)) for i in left]
        if (
            left
            and table.has_complex_cells
            and (len(left) == 1 or all(table.has_imaginary_parts[left]))
        ):
            return [Pick((i,), self._name(i) if len(left) > 1 else None) for i in left]
        if len(left) == 1:
            return [Pick((left[0],))]
        is_bare = not layout.header and not axes and table.length > table.width
        if not left or table.has_complex_cells or len(left) % 2 or (len(left) > 2 and not is_bare):
            raise self._unclear()
        if len(left) > 2 and not layout.is_of_pairs:
            self._warn("its columns are taken two by two for I and Q")
        elif axes or (layout.header and not layout.is_header_a_comment):
            names = " and ".join(repr(self._name(i)[:40]) for i in left)
            self._warn(f"{names} are taken for I and Q")
        return [Pick(pair) for pair in zip(left[::2], left[1::2], strict=True)]

    def _warn(self, guess: str) -> None:
        self._layout.warnings.append(Message(f"{guess}: see ", COLUMNS))

    def _unclear(self) -> RecordingError:
        text = f"it has {self._listing()}: pick the samples with "
        return RecordingError(Message(text, Setting("columns", "I,Q")))

    def _has_scope_axis(self) -> bool:
        return self._layout.is_of_scope and self._table.width > 1

    def time_of(self, pick: Pick) -> int | None:
        """Return the column of a signal's times. Simulators give each signal its own."""
        table, named = self._table, self._named(_TIME) + self._x_axes
        if not named and (not self._layout.names or self._has_scope_axis()) and table.rises(0):
            named = [0]
        times = sorted(index for index in named if index not in pick.columns)
        return max((i for i in times if i < pick.columns[0]), default=times[0] if times else None)

    def sample_rate(self, pick: Pick) -> float | None:
        """Return that of the rows. A column that names no unit is in seconds, or is an index."""
        for index in self._named(_TIME):
            words = _words(self._layout.header[index])
            units = [SECONDS[word] for word in words if word in SECONDS]
            if (units or words <= _TIME) and (step := self._table.step(index)):
                return rate_of(step * min(units, default=1.0))
        time = self.time_of(pick)
        if time is None or time in self._named(_TIME):
            return None
        return rate_of(step) if (step := self._table.step(time)) and step < 1 else None
