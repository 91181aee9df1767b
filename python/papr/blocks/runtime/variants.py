"""The complex and the real variant of a block, from one function."""

import inspect
from collections.abc import Callable
from typing import Concatenate, ParamSpec, TypeVar

P = ParamSpec("P")
T = TypeVar("T")


def variant(name: str, make: Callable[Concatenate[str, bool, P], T]) -> Callable[P, T]:
    """Return `make` with its first two arguments, the name and whether it is complex, filled in."""
    is_complex = name.endswith(("_c", "_cf"))

    def block(*args: P.args, **kwargs: P.kwargs) -> T:
        return make(name, is_complex, *args, **kwargs)

    signature = inspect.signature(make)
    public = signature.replace(parameters=list(signature.parameters.values())[2:])
    block.__signature__ = public  # type: ignore[attr-defined]
    block.__name__ = block.__qualname__ = name
    block.__module__ = make.__module__
    block.__doc__ = make.__doc__
    return block
