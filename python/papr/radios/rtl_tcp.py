"""A client of rtl_tcp and rsp_tcp. gr-osmosdr's spins for ever once the server has gone.

The server never answers a command, and ignores one that fails. So each is checked here.
"""

import socket
import struct
from collections.abc import Iterator

from ..kernels.constants import Samples
from ..measurements.reports.log_file import RadioGain
from ..recordings.raw import RawFormat
from . import limits, rtl_tuners
from .iterator_source import IteratorSource
from .rtl_tcp_servers import Server, greeted_by
from .settings import SettingError, Settings
from .source import Source

_SET_FREQUENCY, _SET_RATE, _SET_MANUAL_GAIN, _SET_GAIN, _SET_PPM = 1, 2, 3, 4, 5
_SET_DIGITAL_AGC = 8
_POLL_SECONDS = 0.25
_RSP_MOST_GAIN = 49.6


def open_rtl_tcp(address: tuple[str, int], settings: Settings) -> Source:
    rate = round(settings.sample_rate or rtl_tuners.DEFAULT_RATE)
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
        server = greeted_by(connection)
        notes += [f"it is SDRplay's rsp_tcp, and sends {server.format}"] * server.is_rsp
        limits.check_rate(rate, server.rates)
        if settings.frequency is not None:
            warnings = limits.frequency_warnings(settings.frequency, server.frequencies)
        gain = _choose_gain(settings, server, commands, notes)
        connection.sendall(
            b"".join(struct.pack(">BI", code, n % (1 << 32)) for code, n in commands.items())
        )
    except BaseException:
        connection.close()
        raise
    connection.settimeout(_POLL_SECONDS)
    return Source(
        blocks=[IteratorSource(_samples(connection, server.format), True, None)],
        sample_rate=float(rate),
        frequency=settings.frequency,
        gain=gain,
        settle_factor=max(1.0, server.settling_rate / rate),
        notes=notes,
        warnings=warnings,
        close=connection.close,
    )


def _choose_gain(
    settings: Settings, server: Server, commands: dict[int, int], notes: list[str]
) -> RadioGain:
    """Add to the commands and the notes, and return the gain that they lead to."""
    if settings.gain == "keep":
        return RadioGain("unknown")
    commands[_SET_DIGITAL_AGC] = 0  # The server keeps what its last client set.
    commands[_SET_MANUAL_GAIN] = int(settings.gain is not None)
    if settings.gain is None:
        notes.append(f"{limits.AUTOMATIC_GAIN}, and --gain keep leaves the server's own")
        return RadioGain("automatic")
    if server.is_rsp:
        commands[_SET_GAIN] = round(10 * limits.nearest(settings.gain, [(0, _RSP_MOST_GAIN)]))
        notes.append(
            f"it maps a --gain of 0 to {_RSP_MOST_GAIN} to steps whose decibels are unknown"
        )
        return RadioGain("manual")
    if not (tuner := server.tuner):
        commands[_SET_GAIN] = round(10 * settings.gain)
        notes.append("its tuner is of an unknown kind, so the gain that it takes is unknown")
        return RadioGain("unknown")
    gain = tuner.nearest_gain(settings.gain)
    commands[_SET_GAIN] = round(10 * gain)
    notes += limits.gain_notes(settings.gain, gain)
    return RadioGain("manual", gain)


def _samples(connection: socket.socket, format: RawFormat) -> Iterator[Samples]:
    rest, size = b"", 2 * format.number.itemsize
    with connection:
        while True:
            try:
                if not (received := connection.recv(1 << 18)):
                    raise ConnectionError("the server closed the connection")
            except TimeoutError:
                received = b""
            data = rest + received
            whole = len(data) // size * size
            rest = data[whole:]
            yield format.decode(data[:whole])
