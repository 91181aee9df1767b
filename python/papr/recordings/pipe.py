"""Raw samples from a pipe or a device."""

from collections.abc import Iterator

from ..inputs.samples import CHUNK
from ..kernels.constants import Samples
from .content import contradiction
from .raw import RawFormat, left_over_warning
from .recording import Recording
from .storage.source import Opener


def open_pipe(opener: Opener, format: RawFormat) -> Recording:
    """`opener` must give an unbuffered file, so that an interrupt finds no samples waiting."""
    warnings: list[str] = []

    def reader(channel: int, start: int) -> Iterator[Samples]:
        rest, is_first = b"", True
        with opener() as pipe:
            while data := pipe.read(CHUNK * format.sample_bytes):
                if is_first:
                    warnings.extend(contradiction(data, format))
                data, is_first = rest + data, False
                whole = len(data) // format.sample_bytes * format.sample_bytes
                samples, rest = format.decode(data[:whole]), data[whole:]
                if start < len(samples):
                    yield samples[start:]
                start = max(0, start - len(samples))
        warnings.extend(left_over_warning(len(rest)))

    return Recording(
        str(format), format.is_complex, None, reader, warnings=warnings, scale=format.scale
    )
