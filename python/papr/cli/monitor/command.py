"""The flags of `gr_papr monitor`, and its run."""

import argparse
import re
from typing import Literal

from ...inputs import options
from .. import arguments as flags
from ..bands import one_band
from ..console import CommandError
from ..input_files import add_input_flags


def _host_and_port(text: str) -> tuple[str, int]:
    match = re.fullmatch(r"(?:\[([^\]]+)\]|([^:\[\]]+))(?::(\d{1,5}))?", text)
    if not match or not 0 < (port := int(match[3] or 1234)) < 1 << 16:
        raise argparse.ArgumentTypeError(f"{text!r} is not HOST:PORT, such as 127.0.0.1:1234")
    return match[1] or match[2], port


def _soapy_device(text: str) -> str:
    if not re.search(r"(^|,)\s*driver\s*=\s*\w", text):
        raise argparse.ArgumentTypeError("name the driver, as in driver=hackrf")
    return text


def _gain(text: str) -> float | Literal["keep"]:
    if text == "keep":
        return "keep"
    try:
        return options.number("it", flags.quantity(text), -200, 200)
    except (argparse.ArgumentTypeError, ValueError):
        raise argparse.ArgumentTypeError(
            f"{text!r} is not keep, or a gain from -200 to 200 dB; for automatic gain, leave it out"
        ) from None


def _seconds(text: str) -> float:
    return flags.checked(lambda value: options.number("it", value, 0, 1e5))(text)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "Ctrl-C prints the final report. The exit status is 1 if the source fails."
    add = (
        parser.add_argument_group("source").add_mutually_exclusive_group(required=True).add_argument
    )
    add("--rtlsdr", nargs="?", const="", metavar="ARGS", help="an RTL-SDR, such as serial=0001")
    add(
        "--soapy",
        type=_soapy_device,
        metavar="ARGS",
        help="a SoapySDR device, such as driver=hackrf",
    )
    add("--uhd", nargs="?", const="", metavar="ARGS", help="a USRP, such as type=b200")
    add("--rtl-tcp", type=_host_and_port, metavar="HOST:PORT", help="an rtl_tcp or rsp_tcp server")
    add(
        "--zmq",
        metavar="ADDRESS",
        help="a ZMQ PUB Sink of complex samples, such as tcp://127.0.0.1:5555",
    )
    add("--file", help="a recording, replayed at its sample rate")
    add("--test-signal", action="store_true", help="built-in OFDM")

    group = parser.add_argument_group("source settings")
    add_input_flags(group)
    add = group.add_argument
    add(
        "--gain",
        type=_gain,
        metavar="DB|keep",
        help="the nearest that the radio has; without it, automatic where the radio can",
    )
    add("--ppm", type=flags.quantity, help="frequency correction, in parts per million")
    add("--antenna", metavar="NAME", help="of a Soapy device or a USRP, such as RX2")
    add("--bandwidth", type=flags.positive, metavar="HZ", help="of the radio's analog filter")
    add(
        "--lo-offset",
        type=flags.quantity,
        metavar="HZ",
        help="of a USRP: over half the rate, it moves the DC notch out of the signal",
    )
    add(
        "--settle",
        type=_seconds,
        metavar="S",
        help="leave out this much at the start (0.5 for radios, else 0)",
    )
    add("--loop", action="store_true", help="replay the file for ever")
    add("--zmq-pull", action="store_true", help="the sender is a ZMQ PUSH Sink")
    add("--zmq-tags", action="store_true", help="the sender passes tags")
    add("--zmq-key", metavar="KEY", help="the key of the sender, a ZMQ PUB Sink")
    add(
        "--timeout",
        type=flags.positive,
        default=5.0,
        metavar="S",
        help="fail after this long with no samples (5)",
    )
    flags.add_measurement_flags(parser, several_bands=True)

    add = parser.add_argument_group("output").add_argument
    add(
        "--interval",
        type=flags.positive,
        metavar="S",
        help="between reports (1, or 0.1 with --gui)",
    )
    add("--duration", type=flags.positive, metavar="S", help="stop after this much signal")
    add("--gui", action="store_true", help="open the dashboard")
    add("--json", action="store_true", help="one JSON object a report; the last is the total")
    add("--log", metavar="FILE", help="append each report to a .csv or .jsonl file")


def run(arguments: argparse.Namespace) -> int:
    if arguments.loop and arguments.file in (None, "-"):
        raise CommandError("--loop needs a --file")
    if arguments.zmq_key and arguments.zmq_pull:
        raise CommandError("a PUSH Sink has no key: give --zmq-key or --zmq-pull, not both")
    if arguments.gui:
        one_band(arguments, "--gui")
    from .watch import watch  # It loads GNU Radio, which the other subcommands do without.

    return watch(arguments)
