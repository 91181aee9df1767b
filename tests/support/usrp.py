"""A stand-in for `uhd.usrp_source`. Nothing here opens UHD: the real class is only read."""

import re
import time

import numpy as np
from gnuradio import gr, uhd

from .graphs import tag, time_tag

REAL = uhd.uhd_python.usrp_source
START_SECONDS = 1_700_000_000
OVERFLOW_AFTER, OVERFLOW_LOSES = 100_000, 4321

_PYTHON_TYPES = {"float": (int, float), "int": int, "str": str, "bool": bool}


def _fits(value, type_name):
    if "tune_request" in type_name:  # Both of these are made implicitly.
        return isinstance(value, int | float | uhd.tune_request_t)
    if "device_addr" in type_name:
        return isinstance(value, str)
    if "stream_args" in type_name:
        return isinstance(value, uhd.stream_args_t)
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

    It overflows once, a little after the start.
    """

    calls = []  # noqa: RUF012

    def __init__(self, *args):
        self._note("__init__", args)
        super().__init__("usrp_source", None, [np.complex64])
        self._settings = {"samp_rate": 1e6, "center_freq": 0.0, "gain": 0.0}
        self._clock = 0
        self._needs_tags = True
        self._overflow_at = OVERFLOW_AFTER

    def __getattr__(self, name):
        verb, _, setting = name.partition("_")
        if verb not in ("set", "get") or hasattr(gr.block_gateway, name):
            return super().__getattr__(name)

        def method(*args):
            self._note(name, args)
            if verb == "get":
                return self._settings[setting]
            self._settings[setting] = args[0]
            self._needs_tags |= setting == "center_freq"

        return method

    def _note(self, name, args):
        check_call(name, args)
        self.calls.append([name, *(a for a in args if isinstance(a, int | float | str))])

    def work(self, inputs, outputs):
        rate, out = self._settings["samp_rate"], outputs[0][:20_000]
        if self._overflow_at is not None and self._clock >= self._overflow_at:
            self._clock, self._overflow_at, self._needs_tags = (
                self._clock + OVERFLOW_LOSES,
                None,
                True,
            )
        if self._needs_tags:
            self._needs_tags, at = False, self.nitems_written(0)
            seconds, rest = divmod(self._clock, rate)
            self.add_item_tag(0, time_tag(at, START_SECONDS + int(seconds), rest / rate))
            self.add_item_tag(0, tag(at, "rx_rate", float(rate)))
            self.add_item_tag(0, tag(at, "rx_freq", float(self._settings["center_freq"])))
        out[:] = 10 ** ((self._settings["gain"] - 40) / 20) * 1j ** (np.arange(len(out)) % 4)
        self._clock += len(out)
        time.sleep(len(out) / rate)
        return len(out)


def install():
    uhd.usrp_source = StandIn
