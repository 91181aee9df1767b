"""Keeps a Python block alive for as long as its flowgraph.

`connect()` holds only the C++ half of a Python block. Once the Python half is collected, as it is
at once for a block built inside the call, the scheduler crashes. So the block leaves a reference
to itself with the flowgraph that connects it.
"""

import inspect
from typing import Any

from gnuradio import gr

_unowned: dict[int, object] = {}
"""What no flowgraph of ours knows of yet. It may be in one all the same."""


class _Kept:
    """What one flowgraph keeps alive."""

    def __init__(self, flowgraph: Any) -> None:
        self.parts: dict[int, object] = {}
        if isinstance(flowgraph, gr.top_block):
            return
        # A hierarchical block may itself be built inside `connect()`, so it passes these on.
        _unowned[id(self)] = self
        stock = flowgraph.to_basic_block
        flowgraph.to_basic_block = lambda: (keep_alive(self), stock())[1]


def _flowgraph_being_wired() -> Any:
    frame = inspect.currentframe()
    while frame and frame.f_globals.get("__name__") != gr.hier_block2.__module__:
        frame = frame.f_back
    while frame and "self" not in frame.f_locals:
        frame = frame.f_back
    return frame.f_locals["self"] if frame else None


def keep_alive(part: object) -> bool:
    """Hand `part` to the flowgraph that is connecting or disconnecting it. Say if there is one."""
    if (flowgraph := _flowgraph_being_wired()) is None:
        if "_has_owner" not in vars(part):
            _unowned[id(part)] = part
        return False
    if "_papr" not in vars(flowgraph):
        flowgraph._papr = _Kept(flowgraph)
    if flowgraph._papr is not part:
        flowgraph._papr.parts[id(part)] = part
        vars(part)["_has_owner"] = True
        _unowned.pop(id(part), None)
    return True
