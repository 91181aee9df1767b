"""A stream from a ZMQ sink.

GNU Radio's own sources die in their thread if the sender's tag setting is not theirs, and take a
key that they were not told of for samples.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from .iterator_source import IteratorSource, Tagged
from .settings import SettingError, Settings
from .source import Source
from .zmq_messages import decode, key_of

_POLL_MS = 100
_BATCH_SAMPLES = 1 << 16
_BATCH_MESSAGES = 256
_KEYS_NAMED = 8


@dataclass(frozen=True)
class Sender:
    address: str
    pushes: bool = False
    passes_tags: bool = False
    key: str | None = None


def _check_address(address: str) -> None:
    """Try it with a kind of socket to which no sender gives samples, and leave no thread."""
    import zmq

    with zmq.Context() as context, context.socket(zmq.PAIR) as socket:
        socket.linger = 0
        try:
            socket.connect(address)
        except zmq.ZMQError as error:
            raise SettingError(f"{error}: give one such as tcp://127.0.0.1:5555") from None


class _Receiver:
    """Connects only once the flowgraph runs.

    GNU Radio frees each buffer's address just before it maps it. A thread of ZeroMQ's that takes
    memory in between makes it print an error, and at the third time fail.
    """

    def __init__(self, sender: Sender) -> None:
        _check_address(sender.address)
        self._sender = sender
        self._other_keys: list[str | None] = []
        self._socket: Any = None
        # All keys, until ours has come: so we can tell what the sender has instead.
        self._is_searching = bool(sender.key)

    def pieces(self) -> Iterator[Tagged]:
        """Join the messages that are waiting, since a call of the block costs more than one."""
        self._connect()
        while True:
            batch: list[Tagged] = []
            count = 0
            try:
                for turn in range(_BATCH_MESSAGES):
                    if count >= _BATCH_SAMPLES or not self._socket.poll(0 if turn else _POLL_MS):
                        break
                    if data := self._ours(self._socket.recv_multipart()):
                        batch.append(decode(data, self._sender.passes_tags))
                        count += len(batch[-1].samples)
            except SettingError:
                yield Tagged.joined(batch)
                raise
            yield Tagged.joined(batch)

    def explain_silence(self, text: str) -> Exception:
        if keys := ", ".join(repr(key) for key in self._other_keys if key is not None):
            wanted = self._sender.key
            return SettingError(f"{text}: --zmq-key is {wanted!r}, but the sender has {keys}")
        if self._other_keys:
            return SettingError(f"{text}: the sender has no key: leave out --zmq-key")
        if self._sender.pushes:
            return TimeoutError(f"{text}: if the sender is a PUB Sink, leave out --zmq-pull")
        return TimeoutError(f"{text}: if the sender is a PUSH Sink, add --zmq-pull")

    def close(self) -> None:
        if self._socket is not None:
            self._socket.close()

    def _connect(self) -> None:
        import zmq

        self._socket = zmq.Context.instance().socket(zmq.PULL if self._sender.pushes else zmq.SUB)
        self._socket.linger = 0
        if not self._sender.pushes:
            self._socket.subscribe(b"")
        self._socket.connect(self._sender.address)

    def _ours(self, parts: list[bytes]) -> bytes:
        """Return a message without its key, or nothing if it has another."""
        wanted, key = self._sender.key or None, key_of(parts)
        if key != wanted:
            if wanted is None:
                raise SettingError(f"the sender has the key {key!r}: name it with --zmq-key")
            if key not in self._other_keys and len(self._other_keys) < _KEYS_NAMED:
                self._other_keys.append(key)
            return b""
        if self._is_searching:
            self._is_searching = False
            self._socket.subscribe(parts[0])
            self._socket.unsubscribe(b"")
        return b"".join(parts[key is not None :])


def open_zmq(sender: Sender, settings: Settings) -> Source:
    receiver = _Receiver(sender)
    return Source(
        blocks=[IteratorSource(receiver.pieces(), True, None)],
        sample_rate=settings.sample_rate,
        frequency=settings.frequency,
        explain_silence=receiver.explain_silence,
        close=receiver.close,
    )
