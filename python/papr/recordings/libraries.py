"""The libraries that some formats need, each loaded when such a file is opened."""

import shlex
import sys
from importlib import import_module
from typing import Any

from .recording import RecordingError

_PIP = f"{shlex.quote(sys.executable)} -m pip install"

LIBRARIES = {
    "sigmf": ("SigMF files", f"{_PIP} sigmf"),
    "soundfile": ("WAV files", f"sudo apt install python3-soundfile  # or {_PIP} soundfile"),
    "scipy": ("MATLAB files up to version 7", f"sudo apt install python3-scipy  # or {_PIP} scipy"),
    "h5py": ("MATLAB 7.3 files", f"sudo apt install python3-h5py  # or {_PIP} h5py"),
    "zstandard": ("zstd files", f"sudo apt install python3-zstandard  # or {_PIP} zstandard"),
}
"""What each is for, and the command that installs it."""


def library(module: str) -> Any:
    name = module.partition(".")[0]
    try:
        return import_module(module)
    except Exception as error:  # Without its C library, or under another NumPy, it fails otherwise.
        use, command = LIBRARIES[name]
        raise RecordingError(f"{use} need {name} ({error}): {command}") from None
