"""Samples as the numbers of a raw format."""

import math

import numpy as np

from ...kernels.constants import Samples
from ..messages import WriteError
from ..raw import RawFormat
from ..recording import Coding

_MOST_ROUNDING_EVM = 0.03


class Encoder:
    def __init__(self, format: RawFormat, coding: Coding | None, clipping_advice: str) -> None:
        """`coding` is None for floats."""
        self._format = format
        self._coding = coding
        self._clipping_advice = clipping_advice
        self._energy = self._error_energy = 0.0

    @property
    def warnings(self) -> list[str]:
        evm = math.sqrt(self._error_energy / self._energy) if self._energy else 0.0
        text = f"rounding to {self._format} adds an EVM of {100 * evm:.3g} %"
        return [f"{text}: raise the level, or write more bits"] * (evm > _MOST_ROUNDING_EVM)

    def encoded(self, x: Samples) -> bytes:
        """The samples must be valid."""
        format, coding = self._format, self._coding
        numbers = np.asarray(x, np.complex64 if format.is_complex else np.float32).view(np.float32)
        if not coding:
            return numbers.astype(format.number).tobytes()
        exact = numbers.astype(np.float64) * coding.full_scale
        # A sample at full scale itself, which has no code, loses a step.
        if np.abs(exact).max(initial=0) > coding.full_scale * (1 + 1e-6) + 1:
            raise WriteError(
                f"the samples pass full scale, and {format} would clip them: "
                f"{self._clipping_advice}"
            )
        low = -coding.full_scale if coding.is_signed else 0
        codes = np.clip(np.rint(exact + coding.zero), low, low + 2 * coding.full_scale - 1)
        error = codes - coding.zero - exact
        self._energy += float(exact @ exact)
        self._error_energy += float(error @ error)
        return codes.astype(format.number).tobytes()
