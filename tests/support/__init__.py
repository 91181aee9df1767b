"""References, signals, stand-ins and other helpers of the tests."""

import os
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]

_RECORDINGS = Path(os.environ.get("PAPR_RECORDINGS") or ROOT.parent / "shared" / "recordings")


def recording(name):
    """Return a public recording's path, or skip: their licences keep them out of the project."""
    if not (_RECORDINGS / name).exists():
        pytest.skip("the public recordings are absent: set PAPR_RECORDINGS to their folder")
    return _RECORDINGS / name
