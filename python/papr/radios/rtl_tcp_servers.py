"""The kinds of server that speak rtl_tcp's protocol, as their greetings tell them."""

import socket
import struct
from dataclasses import dataclass

import numpy as np

from ..recordings.raw import RawFormat
from . import limits, rtl_tuners
from .rtl_tuners import Tuner
from .settings import SettingError

_GREETING = struct.Struct(">4sII")
_RSP_GREETING = (5, 28)
"""An R820T with one gain too few."""
_RSP_CAPABILITIES = struct.Struct(">16xI21x")
"""What follows "RSP0". The number is the format of the samples."""
_CU8 = RawFormat(np.dtype("u1"), True)
_RSP_FORMATS = {1: _CU8, 2: RawFormat(np.dtype("<i2"), True)}


@dataclass(frozen=True)
class Server:
    tuner: Tuner | None
    """None if its gains are not known."""
    frequencies: limits.Ranges
    rates: limits.Ranges = rtl_tuners.RATES
    format: RawFormat = _CU8
    settling_rate: float = 900e3
    """Until it has obeyed, it streams at its old rate, which may be ten times a low new one.
    So the settling time is counted out in samples at no less than this rate."""
    is_rsp: bool = False


def _receive(connection: socket.socket, count: int) -> bytes:
    data = b""
    while len(data) < count:
        try:
            part = connection.recv(count - len(data))
        except TimeoutError:
            raise ConnectionError("it does not greet: is it serving another client?") from None
        if not part:
            raise ConnectionError("the server closed the connection before it greeted")
        data += part
    return data


def greeted_by(connection: socket.socket) -> Server:
    magic, kind, gains = _GREETING.unpack(greeting := _receive(connection, _GREETING.size))
    if magic != b"RTL0":
        raise SettingError(f"it is not an rtl_tcp server: it greets with {greeting!r}")
    if (kind, gains) == _RSP_GREETING:
        return _rsp_server(connection)
    tuner = rtl_tuners.TUNERS.get(kind)
    return Server(tuner, [tuner.frequencies] if tuner else [])


def _rsp_server(connection: socket.socket) -> Server:
    if _receive(connection, 4) != b"RSP0":
        raise SettingError(
            "it is SDRplay's rsp_tcp, and does not say whether it sends 8 or 16 bits: "
            "start it with -E"
        )
    (number,) = _RSP_CAPABILITIES.unpack(_receive(connection, _RSP_CAPABILITIES.size))
    if number not in _RSP_FORMATS:
        raise SettingError(f"it is SDRplay's rsp_tcp, with an unknown sample format ({number})")
    return Server(None, [(1e3, 2e9)], [(31_250, 10e6)], _RSP_FORMATS[number], 2.048e6, True)
