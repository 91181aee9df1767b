"""A stand-in for `uhd.usrp_source`. Nothing here opens UHD: the real class is only read."""

import re
import time
from types import SimpleNamespace

import numpy as np
from gnuradio import gr, uhd

from .graphs import tag, time_tag

REAL = uhd.uhd_python.usrp_source
START_SECONDS = 1_700_000_000
OVERFLOW_SECONDS, OVERFLOW_LOSES = (0.1, 0.8), 4321

_COERCE = {
    "samp_rate": lambda rate: 100e6 / min(max(round(100e6 / rate), 1), 512),
    "gain": lambda db: min(max(2 * db // 1 / 2, 0), 60.0),
}
_MOST_SHIFT = 50e6

_PYTHON_TYPES = {"float": (int, float), "int": int, "str": str, "bool": bool}


def _fits(value, type_name):
    if "tune_request" in type_name:  # Both of these are made implicitly.
        return isinstance(value, int | float | uhd.tune_request_t)
    if "device_addr" in type_name:
        return isinstance(value, str)
    if "stream_args" in type_name:
        return isinstance(value, uhd.stream_args_t)
    type_name = type_name.removeprefix("typing.Supports").lower()  # As pybind11 3 has them.
    return isinstance(value, _PYTHON_TYPES.get(type_name, ()))


def check_call(name, args):
    """Raise unless one of the real method's signatures, as pybind11 lists them, takes these."""
    for listed in re.findall(rf"{name}\(self: [^,)]+(.*)\) ->", getattr(REAL, name).__doc__):
        parameters = re.findall(r", \w+: (\S+?)( = .*?)?(?=, \w+: |$)", listed)
        required = sum(not default for _, default in parameters)
        if required <= len(args) <= len(parameters) and all(
            _fits(value, type_name) for value, (type_name, _) in zip(args, parameters, strict=False)
        ):
            return
    raise TypeError(f"the real usrp_source.{name} does not take {args}")


class StandIn(gr.sync_block):
    """Gives a tone that follows the gain, and tags it at the start, on a retune and on overflow.

    As UHD does, it takes what it has of each setting without a word. It starts loud, and overflows
    twice: as it starts, and once more a little later.
    """

    calls = []  # noqa: RUF012
    locks = True
    calibrated_port = None
    """With it, 0 dBFS is 7 dBm less the gain, and 1 dB more for each GHz."""
    bandwidths = 200e3, 56e6
    """Where the two are the same, as on a UBX, any bandwidth reads back."""

    def __init__(self, *args):
        self._note("__init__", args)
        super().__init__("usrp_source", None, [np.complex64])
        self._settings = {
            "samp_rate": 1e6,
            "center_freq": 1e9,
            "gain": 0.0,
            "bandwidth": self.bandwidths[1],
            "bandwidth_range": uhd.meta_range_t(*self.bandwidths),
            "antenna": "RX2",
            "antennas": ["TX/RX", "RX2"],
            "sensor_names": ["lo_locked"],
            "sensor": SimpleNamespace(to_bool=lambda: self.locks),
        }
        self._clock, self._started = 0, None
        self._needs_tags = True
        self._overflows = list(OVERFLOW_SECONDS)

    def __getattr__(self, name):
        verb, _, setting = name.partition("_")
        if verb not in ("set", "get") or hasattr(gr.block_gateway, name):
            return super().__getattr__(name)

        def method(*args):
            self._note(name, args)
            if verb == "get":
                return self._settings[setting]
            self._settings[setting] = _COERCE.get(setting, lambda value: value)(args[0])

        return method

    def set_center_freq(self, request, channel):
        """The oscillator goes where it can, and a limited digital shift does the rest."""
        check_call("set_center_freq", (request, channel))
        target = getattr(request, "target_freq", request)
        oscillator = getattr(request, "rf_freq", target)
        self.calls.append(["set_center_freq", target, oscillator - target, channel])
        target, oscillator = (min(max(hz, 50e6), 6e9) for hz in (target, oscillator))
        shift = min(max(target - oscillator, -_MOST_SHIFT), _MOST_SHIFT)
        self._settings["center_freq"], self._needs_tags = oscillator + shift, True
        return SimpleNamespace(actual_rf_freq=oscillator)

    def has_power_reference(self, channel):
        check_call("has_power_reference", (channel,))
        return bool(self.calibrated_port)

    def get_power_reference(self, channel):
        check_call("get_power_reference", (channel,))
        if self._settings["antenna"] != self.calibrated_port:
            raise RuntimeError("RuntimeError: no cal data available!")
        return 7 - self._settings["gain"] + self._settings["center_freq"] / 1e9

    def _note(self, name, args):
        check_call(name, args)
        if not name.startswith("get"):
            self.calls.append([name, *(a for a in args if isinstance(a, int | float | str))])

    def work(self, inputs, outputs):
        rate, out = self._settings["samp_rate"], outputs[0][:20_000]
        if self._overflows and self._clock >= self._overflows[0] * rate:
            del self._overflows[0]
            self._clock += OVERFLOW_LOSES
            self._needs_tags = True
        if self._needs_tags:
            self._needs_tags, at = False, self.nitems_written(0)
            seconds, rest = divmod(self._clock, rate)
            self.add_item_tag(0, time_tag(at, START_SECONDS + int(seconds), rest / rate))
            self.add_item_tag(0, tag(at, "rx_rate", float(rate)))
            self.add_item_tag(0, tag(at, "rx_freq", float(self._settings["center_freq"])))
        level = 10 ** ((self._settings["gain"] - 40) / 20) if self._clock else 1
        out[:] = level * 1j ** (np.arange(len(out)) % 4)
        self._started = self._started or time.monotonic()
        self._clock += len(out)
        time.sleep(max(0, self._started + self._clock / rate - time.monotonic()))
        return len(out)


def install():
    uhd.usrp_source = StandIn
