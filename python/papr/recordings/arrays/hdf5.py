"""HDF5, which is read in pieces. MATLAB's version 7.3 is HDF5 too, with a class for each array."""

import math
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from ..instrument_settings import Value
from ..libraries import library
from ..recording import Recording, RecordingError, failing_as, listed
from ..storage.source import Source
from .digital_rf import as_digital_rf
from .matrix import iq_fields, sliced_recording
from .workspace import MAX_TEXT, MAX_VARIABLES, Workspace

_MAX_CHUNK_BYTES = 64 << 20
_MAX_ATTRIBUTES = 256
_NUMBERS = {"", "double", "single", *(f"{u}int{n}" for u in ("", "u") for n in (8, 16, 32, 64))}


def _file_of(source: Source) -> AbstractContextManager[Any]:
    """On a 32-bit system, h5py reaches only 2 GiB into a file that Python has opened."""
    if source.size <= sys.maxsize:
        return source.open()
    if source.is_packed or source.size != source.path.stat().st_size:
        raise RecordingError("on a 32-bit system, an HDF5 file of over 2 GiB must be unpacked")
    return nullcontext(source.path)


@contextmanager
def _opened(source: Source, path: str) -> Iterator[Any]:
    with _file_of(source) as file, library("h5py").File(file, rdcc_nbytes=_MAX_CHUNK_BYTES) as root:
        yield root[path]


def _size_of(data: Any) -> int:
    """h5py's own `size` overflows on a 32-bit system."""
    return 0 if data.shape is None else math.prod(data.shape)


def _text(value: object) -> str:
    return value.decode("latin-1") if isinstance(value, bytes) else str(value)


def _require_held(source: Source, data: Any) -> None:
    """HDF5 gives zeros for what was never written, and can take its data from other files."""
    if data.is_virtual or data.external:
        raise RecordingError("it lies in other files, which are not opened")
    if data.chunks:
        if math.prod(data.chunks) * data.dtype.itemsize > _MAX_CHUNK_BYTES:
            raise RecordingError(f"it is stored in pieces of over {_MAX_CHUNK_BYTES >> 20} MiB")
        due = math.prod(-(-side // n) for side, n in zip(data.shape, data.chunks, strict=True))
        is_held = data.id.get_num_chunks() >= due
    else:
        is_held = _size_of(data) * data.dtype.itemsize <= min(
            data.id.get_storage_size(), source.size
        )
    if not is_held:
        raise RecordingError(f"it announces {_size_of(data):,} values, which is more than it holds")


def _attributes(node: Any) -> Iterator[tuple[str, Value]]:
    """Yield those that are one number, or one text."""
    for key in islice(node.attrs, _MAX_ATTRIBUTES):
        with suppress(OSError, TypeError):  # h5py has no type for it.
            if _size_of(node.attrs.get_id(key)) == 1:
                value = np.asarray(node.attrs[key]).item()
                if isinstance(value, int | float):
                    yield _text(key), float(value)
                elif isinstance(value, str | bytes):
                    yield _text(key), _text(value)[:MAX_TEXT]


def _recording(source: Source, data: Any, format: str) -> Recording:
    fields = data.dtype.names
    if fields and not (iq_fields(data.dtype) and all(data.dtype[f].kind in "iuf" for f in fields)):
        raise RecordingError(f"its fields ({listed(list(fields))}) are not I and Q")
    opener, is_complex = partial(_opened, source, data.name), data.dtype.kind in "cV"
    return sliced_recording(opener, data.shape, is_complex, format)


class _Walk:
    def __init__(self, source: Source, format: str) -> None:
        self._source, self._format, self._h5py = source, format, library("h5py")
        self.workspace = Workspace()

    def add(self, name: str, node: Any, depth: int) -> None:
        self.workspace.visit(depth)
        if not (kind := _text(node.attrs.get("MATLAB_class", ""))):
            self.workspace.add_attributes(name, dict(_attributes(node)))
        if "MATLAB_object_decode" in node.attrs or "MATLAB_sparse" in node.attrs:
            self.workspace.leave_out(name, "it is an object or a sparse matrix")
        elif isinstance(node, self._h5py.Group):
            for key in node if kind in ("", "struct") else ():
                link = node.get(key, getlink=True)
                if not key.startswith("#") and isinstance(link, self._h5py.HardLink):
                    self.add(f"{name}.{key}" if name else key, node[key], depth + 1)
        elif (
            isinstance(node, self._h5py.Dataset)
            and _size_of(node)
            and "MATLAB_empty" not in node.attrs
        ):
            try:
                _require_held(self._source, node)
            except RecordingError as error:
                self.workspace.leave_out(name, str(error))
            else:
                self._add_data(name, node, kind, depth)

    def _add_data(self, name: str, data: Any, kind: str, depth: int) -> None:
        dtype, size = data.dtype, _size_of(data)
        if self._h5py.check_ref_dtype(dtype):
            if size > MAX_VARIABLES:
                self.workspace.leave_out(name, f"it has over {MAX_VARIABLES:,} cells")
                return
            # Without a class, it is one field of all the elements of an array of structures.
            owner, dot, field = name.rpartition(".")
            for n, reference in enumerate(data[...].ravel(), 1):
                place = f"{name}{{{n}}}" if kind == "cell" else f"{owner}({n}){dot}{field}"
                if reference:
                    self.add(place, data.file[reference], depth + 1)
        elif kind == "char" and size <= MAX_TEXT:
            self.workspace.add_value(name, "".join(map(chr, data[...].ravel())))
        elif kind in _NUMBERS and size == 1 and dtype.kind in "iuf":
            self.workspace.add_value(name, float(data[...].item()))
        elif kind in _NUMBERS and size > 1 and (dtype.kind in "iufc" or dtype.names):
            self.workspace.add_array(name, partial(_recording, self._source, data, self._format))


def _held(source: Source, root: Any, name: str) -> Any:
    """Return the data set of this name, or None."""
    h5py = library("h5py")
    is_here = isinstance(root.get(name, getlink=True), h5py.HardLink)
    if not (is_here and isinstance(root[name], h5py.Dataset)):
        return None
    _require_held(source, root[name])
    return root[name]


def open_hdf5(source: Source, format: str = "HDF5") -> list[Recording]:
    walk = _Walk(source, format)
    with failing_as(f"the {format} file is damaged"), _opened(source, "/") as root:
        samples, index = (_held(source, root, name) for name in ("rf_data", "rf_data_index"))
        if samples and "sample_rate_numerator" in samples.attrs:
            return [as_digital_rf(_recording(source, samples, "Digital RF"), samples, index)]
        walk.add("", root, 0)
    return walk.workspace.signals()
