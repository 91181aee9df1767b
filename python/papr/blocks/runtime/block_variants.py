"""Lets a public class hand out another block, such as its C++ twin, in place of its own."""

import inspect
from typing import Any


class ChoosesItsBlock(type):
    """The class has `_choose`, which takes its arguments and returns the other block or None.

    A user's subclass always gets an instance of itself.
    """

    _choose: Any

    def __call__(cls, *args: Any, **kwargs: Any) -> Any:
        if cls.__module__ == cls._choose.__module__:
            arguments = cls.__signature__.bind(*args, **kwargs)
            arguments.apply_defaults()
            if (block := cls._choose(**arguments.arguments)) is not None:
                block._stands_for = cls
                return block
        return super().__call__(*args, **kwargs)

    def __instancecheck__(cls, instance: Any) -> bool:
        stands_for = getattr(instance, "__dict__", {}).get("_stands_for")
        return stands_for is cls or super().__instancecheck__(instance)

    @property
    def __signature__(cls) -> inspect.Signature:
        found = inspect.signature(cls.__init__)  # type: ignore[misc]
        return found.replace(parameters=list(found.parameters.values())[1:])
