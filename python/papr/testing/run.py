"""One run of a chain: its checked arguments, and the faults that fail a test."""

import threading
import warnings
from collections.abc import Callable, Sequence
from typing import Any

from ..inputs import options
from ..kernels.constants import Samples
from ..measurements.statistics.transients import Transients
from ..recordings.raw import FORMAT_HELP, RawFormat
from .integer_check import MAYBE_INTEGERS, NOT_FLOATS, IntegerCheck

__unittest = True  # With __tracebackhide__ below: a failure points at the user's line.
__tracebackhide__ = True

_ENDLESS = "an endless source needs samples=..."


class Run:
    def __init__(
        self,
        chain: Sequence[Any],
        samples: int | None,
        skip: int,
        timeout: float,
        is_complex: bool | None,
        format: str | None,
        most: int | None = None,
    ) -> None:
        """Without `samples`, a stream fails if it is longer than `most`."""
        from .flowgraph import Flowgraph

        self._wanted = None if samples is None else options.whole("samples", samples, 1)
        self._skip = options.whole("skip", skip, 0)
        self._timeout = options.number("timeout", timeout, 1e-3, threading.TIMEOUT_MAX)
        self._most = None if self._wanted else most
        stated = _checked_format(format, is_complex)
        limit = self._most + 1 if self._most else self._wanted
        self._graph = Flowgraph(chain, limit, self._skip, is_complex, stated)
        self._is_format_known = stated is not None
        self.is_complex = self._graph.is_complex

    def feed(self, take: Callable[[Samples], None], *sinks: Any) -> str | None:
        """Run the chain into a function and any sinks. Return why samples are missing, if any."""
        integers = None if self._is_format_known else IntegerCheck()

        def follow(x: Samples) -> None:  # With `self` in it, the graph would outlive the call.
            if integers:
                integers.push(x)
            take(x)

        has_finished = self._graph.run(follow, sinks, self._timeout)
        if integers and integers.are_integers():
            raise AssertionError(NOT_FLOATS)
        if integers and integers.may_be_integers():
            warnings.warn(MAYBE_INTEGERS, RuntimeWarning, stacklevel=3)
        return self._fault(has_finished)

    def cure(self, found: Transients) -> str:
        """Say which arguments leave out the transients."""
        arguments = [f"skip={self._skip + found.head}"] * bool(found.head)
        if found.tail or self._wanted:  # The stream may hold no more than it gave.
            arguments.append(f"samples={found.between}")
        return f"pass {', '.join(arguments)}"

    def _fault(self, has_finished: bool) -> str | None:
        wanted, arrived = self._wanted, self._graph.arrived
        if not has_finished:
            count = f"{arrived} of {wanted} samples" if wanted else f"{arrived} samples"
            text = f"the flowgraph did not finish in {self._timeout:g} s, and gave {count}"
            return text if wanted else f"{text} ({_ENDLESS}, and so does one that is fed by PDUs)"
        if wanted and arrived < wanted:
            skipped = f", not counting skip={self._skip}" * bool(self._skip)
            return f"the stream ended after {arrived} of {wanted} samples{skipped}"
        if self._most and arrived > self._most:
            return f"the stream has over {self._most} samples ({_ENDLESS})"
        return None


def _checked_format(name: str | None, is_complex: bool | None) -> RawFormat | None:
    if name is None:
        return None
    if not (format := RawFormat.parse(options.text("format", name))):
        raise ValueError(f"format must be one of {FORMAT_HELP}, not {name!r}")
    if is_complex not in (None, format.is_complex):
        raise ValueError(f"is_complex={is_complex} contradicts format={name!r}: leave it out")
    return format
