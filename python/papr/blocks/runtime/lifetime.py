"""What a block needs of its flowgraph: to be kept alive, and to hear of `start()` and `stop()`.

`connect()` holds only the C++ half of a Python block. Once the Python half is collected, as it is
at once for a block built inside the call, the scheduler crashes.

A block cannot tell `stop()` from `lock()`, nor add to an error of `start()`. So a flowgraph that is
given a block of ours has those two methods wrapped.
"""

import inspect
import re
import weakref
from typing import Any

from gnuradio import gr

_kept_for_good: dict[int, object] = {}
_MISSING_PORT = re.compile(r"meter_[cf]f\W.*missing connection from output port")


class Owner:
    """Marks a hierarchical block that holds its own parts."""


class _Residents:
    """Our blocks in one flowgraph."""

    def __init__(self, flowgraph: Any) -> None:
        self.blocks: dict[int, object] = {}
        self._flowgraph = weakref.ref(flowgraph)  # A flowgraph stops when its last name goes.
        vars(flowgraph).setdefault("start", self._start)
        vars(flowgraph).setdefault("stop", self._stop)

    def _start(self, *args: Any, **kwargs: Any) -> Any:
        self._mark(False)
        try:
            return self._call("start", *args, **kwargs)
        except RuntimeError as error:
            if not _MISSING_PORT.search(str(error)):
                raise
            raise RuntimeError(
                f"{error}: a meter's ports must be used from the first on, "
                'so choose them with its `outputs`, as in outputs=["average"]'
            ) from None

    def _stop(self, *args: Any, **kwargs: Any) -> Any:
        self._mark(True)
        return self._call("stop", *args, **kwargs)

    def _mark(self, is_stopping: bool) -> None:
        for block in list(self.blocks.values()):
            vars(block)["_is_stopping"] = is_stopping

    def _call(self, name: str, *args: Any, **kwargs: Any) -> Any:
        flowgraph = self._flowgraph()
        return flowgraph and getattr(type(flowgraph), name)(flowgraph, *args, **kwargs)


def is_stopping(block: object) -> bool:
    """Whether the flowgraph's `stop()` has been called. Inside a user's own block, never."""
    return bool(vars(block).get("_is_stopping"))


def watch_start() -> Any:
    """Return the flowgraph or hierarchical block whose `connect()` is under way, if any."""
    frame = inspect.currentframe()
    while frame and frame.f_globals.get("__name__") != gr.hier_block2.__module__:
        frame = frame.f_back
    while frame and "self" not in frame.f_locals:
        frame = frame.f_back
    flowgraph = frame.f_locals["self"] if frame else None
    if isinstance(flowgraph, gr.top_block) and "_papr" not in vars(flowgraph):
        vars(flowgraph)["_papr"] = _Residents(flowgraph)
    return flowgraph


def keep_alive(block: object) -> None:
    """Hand `block` to the flowgraph whose `connect()` is under way.

    A user's hierarchical block may itself be collected early, so a block in one is kept for good.
    """
    if isinstance(flowgraph := watch_start(), gr.top_block):
        vars(flowgraph)["_papr"].blocks[id(block)] = block
    elif not isinstance(flowgraph, Owner):
        _kept_for_good[id(block)] = block
