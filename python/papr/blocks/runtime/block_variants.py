"""Lets a public class hand out another block, such as its C++ twin, in place of its own."""

import inspect
from functools import partial
from typing import Any


class ChoosesItsBlock(type):
    """The class has `_choose`, which returns the block.

    It takes a function that makes an instance of the class itself, and then the arguments by name.
    A user's subclass always gets an instance of itself.
    """

    _choose: Any

    def __call__(cls, *args: Any, **kwargs: Any) -> Any:
        public_class = partial(super().__call__, *args, **kwargs)
        if cls.__module__ != cls._choose.__module__:
            return public_class()
        arguments = cls.__signature__.bind(*args, **kwargs)
        arguments.apply_defaults()
        if type(block := cls._choose(public_class, **arguments.arguments)) is not cls:
            block._stands_for = cls
        return block

    def __instancecheck__(cls, instance: Any) -> bool:
        stands_for = getattr(instance, "__dict__", {}).get("_stands_for")
        return stands_for is cls or super().__instancecheck__(instance)

    @property
    def __signature__(cls) -> inspect.Signature:
        found = inspect.signature(cls.__init__)  # type: ignore[misc]
        return found.replace(parameters=list(found.parameters.values())[1:])
