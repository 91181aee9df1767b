"""The flags of `gr_papr monitor`, and its run."""

import argparse
import re
from typing import Literal

from ...inputs import options
from .. import arguments as flags
from ..bands import one_band
from ..console import CommandError
from ..input_files import add_input_flags
from .alarm_flags import add_alarm_flags


def _host_and_port(text: str) -> tuple[str, int]:
    match = re.fullmatch(r"(?:\[([^\]]+)\]|([^:\[\]]+))(?::(\d{1,5}))?", text)
    if not match or not 0 < (port := int(match[3] or 1234)) < 1 << 16:
        raise argparse.ArgumentTypeError(f"{text!r} is not HOST:PORT, such as 127.0.0.1:1234")
    return match[1] or match[2], port


def _listening_address(text: str) -> tuple[str, int]:
    if not re.fullmatch(r"(.+:)?\d+", text):
        raise argparse.ArgumentTypeError(f"{text!r} is not [HOST:]PORT, such as 9464")
    return _host_and_port(text if ":" in text else f"127.0.0.1:{text}")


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
    parser.epilog = (
        "Ctrl-C stops the measurement and prints the final report. The exit status is 1 if "
        "the source fails or reports are dropped, and otherwise 3 if an alarm has been on."
    )
    add = (
        parser.add_argument_group("source (choose one)")
        .add_mutually_exclusive_group(required=True)
        .add_argument
    )
    add(
        "--rtlsdr",
        nargs="?",
        const="",
        metavar="ARGS",
        help="an RTL-SDR, with optional device arguments such as serial=0001",
    )
    add(
        "--soapy",
        type=_soapy_device,
        metavar="ARGS",
        help="a SoapySDR device. The arguments must name the driver, such as driver=hackrf",
    )
    add(
        "--uhd",
        nargs="?",
        const="",
        metavar="ARGS",
        help="a USRP, with optional device arguments such as type=b200",
    )
    add(
        "--rtl-tcp",
        type=_host_and_port,
        metavar="HOST:PORT",
        help="an rtl_tcp or rsp_tcp server (default port: 1234)",
    )
    add(
        "--zmq",
        metavar="ADDRESS",
        help="complex samples from a ZMQ PUB Sink at this address, such as tcp://127.0.0.1:5555",
    )
    add("--file", help="a recording, replayed at its sample rate")
    add(
        "--test-signal",
        action="store_true",
        help="a built-in OFDM signal at -15 dBFS plus --gain. It needs no hardware",
    )

    group = parser.add_argument_group(
        "source settings",
        "--rate and --freq also tune a radio. The default rate is 2.4M for an RTL-SDR and "
        "for rtl_tcp, 8M for a HackRF, 2M for a bladeRF 1, and about 1M for other radios. The "
        "default frequency is 100M, but an rtl_tcp server keeps its own. --channel also selects "
        "the receiver of a USRP. The other flags before --gain are for --file.",
    )
    add_input_flags(group)
    add = group.add_argument
    add(
        "--gain",
        type=_gain,
        metavar="DB|keep",
        help="receiver gain in dB; the radio uses its nearest step. 'keep' leaves the gain "
        "unchanged (default: automatic gain control, if the radio has it)",
    )
    add(
        "--ppm",
        type=flags.quantity,
        help="frequency correction in parts per million, for --rtlsdr, --soapy and --rtl-tcp",
    )
    add(
        "--antenna", metavar="NAME", help="antenna port of a SoapySDR device or a USRP, such as RX2"
    )
    add(
        "--bandwidth",
        type=flags.positive,
        metavar="HZ",
        help="bandwidth in Hz of the analog filter of a SoapySDR device or a USRP. To measure "
        "one channel, use --band",
    )
    add(
        "--lo-offset",
        type=flags.quantity,
        metavar="HZ",
        help="local oscillator (LO) offset of a USRP in Hz. More than half the sample rate moves "
        "the notch of the DC offset correction out of the signal",
    )
    add(
        "--settle",
        type=_seconds,
        metavar="S",
        help="settling time in seconds at the start. Samples in this time are discarded "
        "(default: 0.5 for radios, 0 for other sources)",
    )
    add("--loop", action="store_true", help="with --file: repeat the recording until stopped")
    add(
        "--zmq-pull",
        action="store_true",
        help="with --zmq: the sender is a ZMQ PUSH Sink, not a PUB Sink",
    )
    add("--zmq-tags", action="store_true", help="with --zmq: the sender has Pass Tags turned on")
    add("--zmq-key", metavar="KEY", help="with --zmq: the key that is set in the ZMQ PUB Sink")
    add(
        "--timeout",
        type=flags.positive,
        default=5.0,
        metavar="S",
        help="the source has failed if no samples arrive for this many seconds (default: 5)",
    )
    add(
        "--reconnect",
        action="store_true",
        default=None,
        help="open a failed or missing source again, with growing pauses of up to 30 s",
    )
    flags.add_measurement_flags(parser, several_bands=True, has_usrp=True)
    add_alarm_flags(parser)

    add = parser.add_argument_group("output").add_argument
    add(
        "--interval",
        type=flags.positive,
        metavar="S",
        help="time between reports in seconds (default: 1, or 0.1 with --gui)",
    )
    add(
        "--duration",
        type=flags.positive,
        metavar="S",
        help="stop after this many seconds of signal (default: no limit)",
    )
    add(
        "--gui",
        action="store_true",
        help="open the dashboard, a window with the spectrum, the complementary cumulative "
        "distribution function (CCDF) and the power over time. It takes only one --band",
    )
    add(
        "--json",
        action="store_true",
        help="print one JSON object per report. The last one of each band covers the whole run",
    )
    add("--log", metavar="FILE", help="append each report to a .csv or .jsonl file")
    add(
        "--metrics",
        type=_listening_address,
        metavar="[HOST:]PORT",
        help="serve /metrics for Prometheus. Without HOST, only this computer can connect",
    )


def run(arguments: argparse.Namespace) -> int:
    if arguments.loop and arguments.file in (None, "-"):
        raise CommandError("--loop needs a --file")
    if arguments.zmq_key and arguments.zmq_pull:
        raise CommandError("a PUSH Sink has no key: give --zmq-key or --zmq-pull, not both")
    arguments.uses_calibration = arguments.offset_db == "uhd"
    if arguments.uses_calibration:
        if arguments.uhd is None:
            raise CommandError("--offset-db uhd needs --uhd: for other sources, give it in dB")
        arguments.offset_db, arguments.unit = 0.0, arguments.unit or "dBm"
    if arguments.gui:
        one_band(arguments, "--gui")
    from .watch import watch  # It loads GNU Radio, which the other subcommands do without.

    return watch(arguments)
