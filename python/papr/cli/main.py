"""The entry point."""

import argparse
import gc
import io
import os
import re
import sys
from collections.abc import Sequence
from importlib import import_module

from .. import __version__
from ..recordings.messages import WriteError, cause
from .console import INTERRUPTED, CommandError, Status, complain

_COMMANDS = {
    "analyze": "measure recordings: PAPR, CCDF, channel power, ACLR (ACPR), IMD, back-off",
    "compare": "compare a power amplifier's output with its input: gain, EVM, AM/AM, AM/PM",
    "reduce": "lower the peaks of a recording: crest factor reduction (CFR)",
    "scale": "scale a recording to a peak or average level in dBFS, as for a DAC",
    "monitor": "measure a live radio or stream",
    "history": "summarize and plot logs: gaps, average power, alarms and the highest peaks",
    "doctor": "check the installation, and say how to fix problems",
    "grc": "open GNU Radio Companion with the PAPR blocks",
}


def parse(words: Sequence[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="gr_papr",
        description="Measure peak power, average power and the peak-to-average power ratio (PAPR). "
        "For the flags of a command, run: gr_papr COMMAND --help",
    )
    parser.add_argument("--version", action="version", version=f"gr-papr {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    chosen = next((word for word in words if word in _COMMANDS), None)
    for name, summary in _COMMANDS.items():
        command = commands.add_parser(name, help=summary, allow_abbrev=False)
        if name != chosen:  # Importing it would only delay the start.
            continue
        module = import_module(f".{name}", __package__)
        command.description = module.__doc__
        # Left alone, argparse takes "-1.5M" and "-300k:200k" for flags.
        command._negative_number_matcher = re.compile(r"-\.?\d")
        command.set_defaults(run=module.run)
        module.add_arguments(command)
    # Files may stand on both sides of a flag, which subparsers cannot take by themselves.
    if words and words[0] in _COMMANDS and "--" not in words:
        return commands.choices[words[0]].parse_intermixed_args(words[1:])
    return parser.parse_args(words)


def _start(words: Sequence[str]) -> argparse.Namespace:
    """Parse the words, which loads the command, as the first thing in a process."""
    if words[:1] in (["analyze"], ["monitor"]):
        # OpenBLAS's threads would spin for a while on the cores that ours need.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.disable()  # Modules stay to the end, so no collection need walk through them.
    try:
        return parse(words)
    finally:
        gc.freeze()
        gc.enable()


def main(argv: Sequence[str] | None = None) -> int:
    arguments = _start(sys.argv[1:]) if argv is None else parse(argv)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        status: int = arguments.run(arguments)
        sys.stdout.flush()
        return status
    except KeyboardInterrupt:
        return INTERRUPTED
    except (CommandError, WriteError, ImportError) as error:
        complain(str(error))
    except OSError as error:
        if not isinstance(error, BrokenPipeError):
            complain(f"{error.filename or 'output'}: {cause(error)}")
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # Or Python would try again as it exits.
    return Status.ERROR
