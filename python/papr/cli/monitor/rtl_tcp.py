"""A client of rtl_tcp. gr-osmosdr has one, but it spins for ever once the server has gone."""

import socket
import struct
from collections.abc import Iterator

import numpy as np

from ...kernels.constants import Samples
from ...recordings.raw import RawFormat
from ..console import CommandError

_CU8 = RawFormat(np.dtype("u1"), True)
_GREETING_BYTES = 12
_SET_FREQUENCY, _SET_RATE, _SET_MANUAL_GAIN, _SET_GAIN = 1, 2, 3, 4
_POLL_SECONDS = 0.25


def _commands(rate: float, frequency: float | None, gain: float | None) -> bytes:
    commands = [(_SET_RATE, "--rate", rate), (_SET_MANUAL_GAIN, "--gain", float(gain is not None))]
    if frequency is not None:
        commands.append((_SET_FREQUENCY, "--freq", frequency))
    if gain is not None:
        commands.append((_SET_GAIN, "--gain", gain * 10))
    packed = b""
    for code, flag, value in commands:
        try:
            packed += struct.pack(">Bi" if code == _SET_GAIN else ">BI", code, round(value))
        except (struct.error, OverflowError):
            raise CommandError(f"{flag} is outside what rtl_tcp's 32 bits can carry") from None
    return packed


def connect(
    address: tuple[str, int],
    rate: float,
    frequency: float | None,
    gain: float | None,
    timeout: float,
) -> Iterator[Samples]:
    """Connect and tune now, and return the samples to come."""
    commands = _commands(rate, frequency, gain)
    connection = socket.create_connection(address, min(timeout, 1e6))
    try:
        greeting = b""
        while len(greeting) < _GREETING_BYTES:
            if not (part := connection.recv(_GREETING_BYTES - len(greeting))):
                raise ConnectionError("the server closed the connection before it greeted")
            greeting += part
        if not greeting.startswith(b"RTL0"):
            raise ConnectionError(f"it is not an rtl_tcp server: it greets with {greeting!r}")
        connection.sendall(commands)
    except BaseException:
        connection.close()
        raise
    connection.settimeout(_POLL_SECONDS)
    return _samples(connection)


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
