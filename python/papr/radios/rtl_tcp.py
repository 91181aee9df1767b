"""A client of rtl_tcp. gr-osmosdr has one, but it spins for ever once the server has gone.

The server never answers a command, and ignores one that fails. So each is checked here.
"""

import socket
import struct
from collections.abc import Iterator

import numpy as np

from ..blocks.runtime.python_source import IteratorSource
from ..kernels.constants import Samples
from ..measurements.reports.log_file import RadioGain
from ..recordings.raw import RawFormat
from . import limits, rtl_tuners
from .rtl_tuners import Tuner
from .settings import SettingError, Settings
from .source import Source

_CU8 = RawFormat(np.dtype("u1"), True)
_GREETING = struct.Struct(">4sII")
_SET_FREQUENCY, _SET_RATE, _SET_MANUAL_GAIN, _SET_GAIN, _SET_PPM = 1, 2, 3, 4, 5
_POLL_SECONDS = 0.25
_LEAST_SETTLING_RATE = 900e3
"""Until it has obeyed, the server streams at its old rate, which may be ten times a low new one.
So the settling time is counted out in samples at no less than this rate."""


def open_rtl_tcp(address: tuple[str, int], settings: Settings) -> Source:
    rate = round(settings.sample_rate or rtl_tuners.DEFAULT_RATE)
    limits.check_rate(rate, rtl_tuners.RATES)
    commands, notes, warnings = {_SET_RATE: rate}, [], []
    if settings.ppm is not None:
        commands[_SET_PPM] = rtl_tuners.whole_ppm(settings.ppm)
        notes += limits.ppm_notes(settings.ppm, commands[_SET_PPM])
    if settings.frequency is not None:
        commands[_SET_FREQUENCY] = round(settings.frequency)
        if not 0 <= commands[_SET_FREQUENCY] < 1 << 32:
            raise SettingError("--freq is outside what rtl_tcp's 32 bits can carry")

    connection = socket.create_connection(address, min(settings.timeout, 1e6))
    try:
        tuner = _greeted_by(connection)
        if tuner and settings.frequency is not None:
            warnings = limits.frequency_warnings(settings.frequency, [tuner.frequencies])
        gain = _choose_gain(settings, tuner, commands, notes)
        connection.sendall(
            b"".join(struct.pack(">BI", code, n % (1 << 32)) for code, n in commands.items())
        )
    except BaseException:
        connection.close()
        raise
    connection.settimeout(_POLL_SECONDS)
    return Source(
        blocks=[IteratorSource(_samples(connection), True, None)],
        sample_rate=float(rate),
        frequency=settings.frequency,
        gain=gain,
        settle_factor=max(1.0, _LEAST_SETTLING_RATE / rate),
        notes=notes,
        warnings=warnings,
    )


def _greeted_by(connection: socket.socket) -> Tuner | None:
    greeting = b""
    while len(greeting) < _GREETING.size:
        try:
            part = connection.recv(_GREETING.size - len(greeting))
        except TimeoutError:
            raise ConnectionError("it does not greet: is it serving another client?") from None
        if not part:
            raise ConnectionError("the server closed the connection before it greeted")
        greeting += part
    magic, tuner, _ = _GREETING.unpack(greeting)
    if magic != b"RTL0":
        raise ConnectionError(f"it is not an rtl_tcp server: it greets with {greeting!r}")
    return rtl_tuners.TUNERS.get(tuner)


def _choose_gain(
    settings: Settings, tuner: Tuner | None, commands: dict[int, int], notes: list[str]
) -> RadioGain:
    """Add to the commands and the notes, and return the gain that they lead to."""
    if settings.gain == "keep":
        return RadioGain("unknown")
    commands[_SET_MANUAL_GAIN] = int(settings.gain is not None)
    if settings.gain is None:
        notes.append(f"{limits.AUTOMATIC_GAIN}, and --gain keep leaves the server's own")
        return RadioGain("automatic")
    if not tuner:
        commands[_SET_GAIN] = round(10 * settings.gain)
        notes.append("its tuner is of an unknown kind, so the gain that it takes is unknown")
        return RadioGain("unknown")
    gain = tuner.nearest_gain(settings.gain)
    commands[_SET_GAIN] = round(10 * gain)
    notes += limits.gain_notes(settings.gain, gain)
    return RadioGain("manual", gain)


def _samples(connection: socket.socket) -> Iterator[Samples]:
    odd_byte = b""
    with connection:
        while True:
            try:
                if not (received := connection.recv(1 << 18)):
                    raise ConnectionError("the server closed the connection")
            except TimeoutError:
                received = b""
            data = odd_byte + received
            whole = len(data) // 2 * 2
            odd_byte = data[whole:]
            yield _CU8.decode(data[:whole])
