"""Raw samples from a pipe or a device."""

from collections.abc import Iterator

from ..inputs.samples import CHUNK
from ..kernels.constants import Samples
from .converter_codes import rail_warning
from .detection.raw_format_guess import contradiction
from .raw import RawFormat, left_over_warning
from .recording import Recording
from .storage.source import Opener


def open_pipe(opener: Opener, format: RawFormat, channels: int, checks_rails: bool) -> Recording:
    """`opener` must give an unbuffered file, so that an interrupt finds no samples waiting."""
    frame_bytes = format.sample_bytes * channels

    def reader(channel: int, start: int) -> Iterator[Samples]:
        rest, is_first = b"", True
        with opener() as pipe:
            while data := pipe.read(CHUNK * format.sample_bytes):
                if is_first:
                    recording.warnings.extend(contradiction(data, format, channels > 1))
                data = rest + data
                whole = len(data) // frame_bytes * frame_bytes
                samples, rest = format.decode(data[:whole], channels, channel), data[whole:]
                if is_first and not recording.warnings and checks_rails:
                    recording.warnings.extend(rail_warning(recording, samples))
                is_first = False
                if start < len(samples):
                    yield samples[start:]
                start = max(0, start - len(samples))
        recording.warnings.extend(left_over_warning(len(rest)))

    recording = Recording(str(format), format.is_complex, None, reader, channels)
    recording.scale, recording.coding = format.scale, format.coding
    return recording
