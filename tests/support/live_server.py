"""An rtl_tcp server on loopback that sends in real time, and fails when it is told to."""

import contextlib
import socket
import struct
import threading
import time

from .reference import db

RATE = 1_000_000
QUIET, LOUD = 140, 240
"""The byte for I in the steady signal and in a peak. Q is always 127."""
GREETING = struct.pack(">4sII", b"RTL0", 5, 29)


def level_db(code):
    return db(((code - 127.4) ** 2 + 0.4**2) / 128**2)


class LiveServer:
    """`state` is "sending", "holding" (samples wait), "losing" (they are gone) or "dead"."""

    def __init__(self, state="sending", ppm=0, greeting=GREETING):
        self.state, self.level, self.greeting = state, QUIET, greeting
        self.commands = []
        """For each client so far, the opcodes and values that it has sent."""
        self.peaks = []
        """The time and the byte of each peak that has been made."""
        self._rate = RATE * (1 + ppm / 1e6)
        self._wanted_peak = None
        self._is_open = True
        self._listener = self._bound(0)
        self._port = self._listener.getsockname()[1]
        self.address = f"127.0.0.1:{self._port}"
        self._thread = threading.Thread(target=self._serve, daemon=True)

    def __enter__(self):
        if self.state != "dead":
            self._listener.listen()
        self._thread.start()
        return self

    def __exit__(self, *exception):
        self.state, self._is_open = "dead", False
        self._thread.join()
        self._listener.close()

    def peak(self, code=LOUD):
        self._wanted_peak = code

    def fail(self, state, seconds):
        self.state = state
        time.sleep(seconds)
        self.state = "sending"

    @staticmethod
    def _bound(port):
        """Until it listens, it refuses connections, and keeps the port from other programs."""
        listener = socket.socket()
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.bind(("127.0.0.1", port))
        listener.settimeout(0.02)
        return listener

    def _serve(self):
        while self._is_open:
            if self.state == "dead":
                self._listener.close()
                self._listener = self._bound(self._port)
                while self.state == "dead" and self._is_open:
                    time.sleep(0.01)
            self._listener.listen()
            with contextlib.suppress(OSError), self._listener.accept()[0] as client:
                self.commands.append({})
                client.sendall(self.greeting)
                self._stream(client)

    def _stream(self, client):
        start, made, waiting, heard = time.time(), 0, bytearray(), b""
        client.setblocking(False)
        while self.state != "dead":
            time.sleep(0.02)
            count = int((time.time() - start) * self._rate) - made
            if self.state != "losing" and count > 0:
                waiting += bytes([self.level, 127]) * count
                if self._wanted_peak:
                    waiting[-2], self._wanted_peak = self._wanted_peak, None
                    self.peaks.append((start + (made + count) / self._rate, waiting[-2]))
            made += count
            with contextlib.suppress(BlockingIOError):
                while waiting and self.state == "sending":
                    del waiting[: client.send(waiting)]
            with contextlib.suppress(BlockingIOError):
                if not (received := client.recv(1000)):
                    return
                heard += received
                self.commands[-1] = dict(struct.iter_unpack(">BI", heard[: len(heard) // 5 * 5]))
