"""What the NumPy variants of both meters share: their kernel, getters and setters."""

import numpy as np
from gnuradio import gr

from ...inputs import options
from ..common.commands import TakesCommands
from ..runtime.base import Buffers, Guarded, sample_type
from ..runtime.locking import locked
from ..runtime.stream_end import EndSensor
from .block_options import MeterBlockOptions


class NumpyMeter(TakesCommands, Guarded):
    def _set_up(self, checked: MeterBlockOptions, sensor: EndSensor | None = None) -> None:
        ports, item = len(checked.meter.outputs), sample_type(checked.is_complex)
        super().__init__(
            checked.name,
            [(item, checked.vlen) if checked.vlen > 1 else item],
            gr.py_io_signature(1, ports, [np.float32] * ports),
            buffer_size=checked.input_buffer(checked.framing),
            sensor=sensor,
        )
        self._options = checked
        self._framing = checked.framing
        self._offset_db = checked.meter.offset_db
        self._connected = ports
        self._meter = checked.meter.make(checked.is_complex, checked.framing, "python")
        self._ask_for_output_buffers()
        self._accept_commands("reset", "window", "offset_db")

    def backend(self) -> str:
        """Return the backend that is in use: "python" or "native" (C++)."""
        return "python"

    def delay(self) -> int:
        """Return the latency in samples: how many later samples each result waits for."""
        return self._meter.delay

    def invalid(self) -> int:
        """Return the number of invalid samples so far (NaN, infinite, or a power over 1e30)."""
        return self._meter.invalid

    def window(self) -> int:
        """Return the length of the window or frame in samples."""
        return self._framing.window

    @locked
    def set_window(self, window: float) -> None:
        """Set the length of the window or frame in samples. A new length starts with no samples."""
        framing = self._options.with_window(window)
        if framing != self._framing:
            self._framing = framing
            framing.configure(self._meter)
            self._ask_for_buffer(self._options.input_buffer(framing))

    def offset_db(self) -> float:
        """Return the calibration of the peak and average power, in dB."""
        return self._offset_db

    @locked
    def set_offset_db(self, offset_db: float) -> None:
        """Set the calibration of the peak and average power, in dB."""
        self._offset_db = options.offset_db(offset_db)
        self._set_readout()

    @locked
    def reset(self) -> None:
        """Forget the samples so far. The window or the frames start again at the next sample."""
        self._meter.restart()

    def _stream_starts(self, is_new_stream: bool) -> None:
        if is_new_stream:
            held = self._meter.held
            self._meter.flush(held, list(np.empty((self._connected, held), np.float32)))
            self._meter.restart()

    def _stream_stops(self) -> None:
        self._ask_for_output_buffers()

    def _ask_for_output_buffers(self) -> None:
        size = self._options.buffer_size // self._options.vlen
        ports = [(self._sensor.copy, 0)] if self._sensor else []
        ports += [] if self._framing.hops else [(self, port) for port in range(self._connected)]
        for block, port in ports if size else []:
            block.set_min_output_buffer(port, size)  # The form for all ports prints.
            # The scheduler notes a buffer's size as its maximum, and then ignores the minimum.
            if block.max_output_buffer(port) >= size:
                block.set_max_output_buffer(port, -1)

    def _follow_ports(self, outputs: Buffers) -> None:
        """Compute just the outputs that are connected."""
        if len(outputs) != self._connected:
            grew, self._connected = len(outputs) > self._connected, len(outputs)
            self._set_readout()
            if grew:
                self._framing.configure(self._meter)

    def _set_readout(self) -> None:
        meter = self._options.meter
        self._meter.set_readout(meter.outputs[: self._connected], meter.linear, self._offset_db)
