"""MATLAB's .mat. Up to version 7, SciPy loads it whole."""

from contextlib import nullcontext
from typing import Any
from warnings import catch_warnings, simplefilter

import numpy as np

from ..detection.signatures import HEAD_BYTES, container_of
from ..libraries import library
from ..messages import Message, Setting
from ..recording import Recording, RecordingError, failing_as
from ..storage.source import Source
from .hdf5 import open_hdf5
from .mat_checks import check_version_4, check_version_5
from .matrix import sliced_recording
from .workspace import Workspace


def _add(workspace: Workspace, name: str, value: Any, depth: int = 0) -> None:
    workspace.visit(depth)
    if type(value) is not np.ndarray:
        workspace.leave_out(name, "it is an object or a sparse matrix")
    elif value.dtype.names:
        for number, entry in enumerate(value.ravel("F"), 1):
            for field in value.dtype.names:
                place = name if value.size == 1 else f"{name}({number})"
                _add(workspace, f"{place}.{field}", entry[field], depth + 1)
    elif value.dtype.hasobject:
        for number, entry in enumerate(value.ravel("F"), 1):
            if entry is not None:  # Which stands for a structure with no fields.
                _add(workspace, f"{name}{{{number}}}", entry, depth + 1)
    elif value.size == 1 and value.dtype.kind in "iufU":
        workspace.add_value(name, value.item() if value.dtype.kind == "U" else float(value.item()))
    elif value.size > 1 and value.dtype.kind in "iufc":
        # To save room MATLAB stores whole numbers as integers, so a type says nothing of a scale.
        is_complex = value.dtype.kind == "c"
        workspace.add_array(
            name,
            lambda: sliced_recording(lambda: nullcontext(value), value.shape, is_complex, "MATLAB"),
        )


def open_mat(source: Source) -> list[Recording]:
    head = source.read(0, HEAD_BYTES)
    if container_of(head) != "mat":
        text = "it does not start as a MATLAB file does: if it is text, give "
        raise RecordingError(Message(text, Setting("format", "text")))
    if head[512:516] == b"\x89HDF" or head.startswith(b"MATLAB 7.3"):
        return open_hdf5(source, "MATLAB 7.3")
    logicals: set[str] = set()
    with failing_as("the MATLAB file is damaged"), catch_warnings():
        simplefilter("ignore")
        if 0 in head[:4]:
            check_version_4(source)
        else:
            logicals = check_version_5(source)
        with source.open() as file:
            variables = library("scipy.io").loadmat(file)
    workspace = Workspace()
    for name, value in variables.items():
        if not name.startswith("__") and name not in logicals:
            _add(workspace, "an object" if name == "None" else name, value)
    return workspace.signals()
