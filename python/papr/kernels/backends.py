"""The choice between the NumPy and the C++ backend."""

from functools import cache
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, cast

from .interface import Backend

if TYPE_CHECKING:
    from .cfr_interface import Plan, Reducer

BACKENDS = ("auto", "python", "native")

_PACKAGE = __name__.rsplit(".", 2)[0]


@cache
def load_extension(name: str) -> ModuleType | str:
    """Return the extension module `_kernels` or `_blocks`, or the reason why there is none."""
    try:
        return import_module(f"{_PACKAGE}.{name}")
    except ImportError as error:
        if not (isinstance(error, ModuleNotFoundError) and error.name == f"{_PACKAGE}.{name}"):
            return f"it did not load: {error}"
    note = Path(__file__).parent.parent / f"{name}.missing"
    if note.exists():
        return f"it was not built: {note.read_text(errors='replace').strip()}"
    return "it was not built for this Python"


def native_extension(name: str, backend: str) -> ModuleType | None:
    """Return the extension module that `backend` asks for, or None where Python is to serve."""
    if backend not in BACKENDS:
        raise ValueError(f"backend must be 'auto', 'python' or 'native', not {backend!r}")
    if backend == "python":
        return None
    loaded = load_extension(name)
    if not isinstance(loaded, str):
        return loaded
    if backend == "native":
        raise RuntimeError(f"backend='native' needs the C++ backend, but {loaded}")
    return None


@cache
def _numpy_backend() -> Backend:
    from . import python

    return python


def kernels(backend: str) -> Backend:
    return cast("Backend | None", native_extension("_kernels", backend)) or _numpy_backend()


def reducer(plan: "Plan", backend: str) -> "Reducer":
    if extension := native_extension("_kernels", backend):
        return cast("Reducer", extension.Reducer(plan))
    from .python.cfr.reducer import Reducer

    return Reducer(plan)


def backend_name(backend: str) -> str:
    """Return "python" or "native", whichever serves."""
    return "native" if native_extension("_kernels", backend) else "python"
