"""The libraries that some formats need, each loaded when such a file is opened."""

from importlib import import_module
from typing import Any

from ..inputs.packages import library_command
from .recording import RecordingError

LIBRARIES = {
    "soundfile": "WAV files",
    "scipy": "MATLAB files up to version 7",
    "h5py": "HDF5 and MATLAB 7.3 files",
    "zstandard": "zstd files",
}
"""What each is for."""


def library(module: str) -> Any:
    name = module.partition(".")[0]
    try:
        return import_module(module)
    except Exception as error:  # Without its C library, or under another NumPy, it fails otherwise.
        use, command = LIBRARIES[name], library_command(name)
        raise RecordingError(f"{use} need {name} ({error}): {command}") from None
