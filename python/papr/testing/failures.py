"""The form of a failure, and the texts that several assertions share."""

from collections.abc import Sequence

from ..measurements.reports.report import Report

NO_VALID_SAMPLES = "there were no valid samples to judge"


def invalid_text(count: int) -> str:
    return f"{count} samples are NaN, infinite or too large"


def silent_text(figure: str, name: str = "signal") -> str:
    return (
        f"the {name} is silent (its average power is under -300 dBFS), so it has no {figure}: "
        "look for a gain of 0, a muted block, or a source of zeros"
    )


def failure(claim: str, hints: Sequence[str], details: object) -> AssertionError:
    """The hints come before the details, where a test runner does not cut them off."""
    if isinstance(details, Report) and details.peak_index is not None:
        claim += f"; the peak is at sample {details.peak_index}"
    return AssertionError("\n".join([claim, *(f"hint: {hint}" for hint in hints), f"\n{details}"]))
