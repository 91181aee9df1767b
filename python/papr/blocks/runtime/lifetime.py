"""Keeps Python blocks alive for as long as their flowgraph.

`connect()` holds only the C++ half of a Python block. Once the Python half is collected, as it is
at once for a block built inside the call, the scheduler crashes.
"""

import inspect

from gnuradio import gr

_kept_for_good: dict[int, object] = {}


class Owner:
    """Marks a hierarchical block that holds its own parts."""


def keep_alive(block: object) -> None:
    """Hand `block` to the flowgraph whose `connect()` is under way.

    A user's hierarchical block may itself be collected early, so a block in one is kept for good.
    """
    frame = inspect.currentframe()
    while frame and frame.f_globals.get("__name__") != gr.hier_block2.__module__:
        frame = frame.f_back
    while frame and "self" not in frame.f_locals:
        frame = frame.f_back
    flowgraph = frame.f_locals["self"] if frame else None
    if isinstance(flowgraph, gr.top_block):
        vars(flowgraph).setdefault("_papr_blocks", {})[id(block)] = block
    elif not isinstance(flowgraph, Owner):
        _kept_for_good[id(block)] = block
