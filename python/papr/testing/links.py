"""Connecting the links of a user's chain, with errors that say what to write instead."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from gnuradio import blocks

from ..inputs import options
from ..recordings.raw import RawFormat
from .array_source import array_source
from .given_samples import OWN_FLOWGRAPH, is_block, is_flowgraph, is_vector_sink

__tracebackhide__ = True

_BRANCHES = "Put blocks with branches in a gr.hier_block2, or measure inside your own flowgraph"


class Link(NamedTuple):
    block: Any
    port: int
    """The output that feeds the next link. The input is always 0."""

    @property
    def name(self) -> str:
        return self.block.to_basic_block().name()

    @property
    def inputs(self) -> Any:
        return self.block.to_basic_block().input_signature()

    @property
    def outputs(self) -> Any:
        return self.block.to_basic_block().output_signature()

    @property
    def item_size(self) -> int:
        return self.outputs.sizeof_stream_item(self.port)


def checked_links(chain: Sequence[Any], format: RawFormat | None) -> list[Link]:
    if not chain:
        raise ValueError("chain must have at least a source block")
    if any(map(is_flowgraph, chain)):
        raise TypeError(OWN_FLOWGRAPH)
    first, later = chain[0], [_link(each) for each in chain[1:]]
    for link in later:
        if not link.inputs.max_streams():
            raise ValueError(f"{link.name} has no stream input, so it can only start the chain")
        if (needed := link.inputs.min_streams()) > 1:
            raise ValueError(f"{link.name} needs {needed} inputs, but a chain has one. {_BRANCHES}")
    if not _is_link(first):
        first = array_source(first, later[0].inputs.sizeof_stream_item(0) if later else 0, format)
    links = [_link(first), *later]
    if links[0].inputs.min_streams():
        raise ValueError(f"chain must start with a source or an array, not with {links[0].name}")
    for before, after in pairwise(links):
        if before.item_size != (size := after.inputs.sizeof_stream_item(0)):
            raise ValueError(
                f"{before.name} gives items of {before.item_size} bytes, but {after.name} takes "
                f"items of {size} bytes: put a converter between them"
            )
    return links


def connect(graph: Any, links: Sequence[Link]) -> None:
    """GNU Radio runs a block only if its lower and its required outputs are connected too."""
    for before, after in pairwise(links):
        graph.connect((before.block, before.port), after.block)
    for link in links:
        for port in range(max(link.port, link.outputs.min_streams())):
            if port != link.port:
                unused = blocks.null_sink(link.outputs.sizeof_stream_item(port))
                graph.connect((link.block, port), unused)


def _is_pair(given: object) -> bool:
    return isinstance(given, tuple | list) and list(map(is_block, given[:3])) == [True, False]


def _is_link(given: object) -> bool:
    return _is_pair(given) or (is_block(given) and not is_vector_sink(given))


def _link(given: Any) -> Link:
    if not (_is_pair(given) or is_block(given)):
        raise TypeError(
            f"chain must hold GNU Radio blocks, not {given!r:.60}. Only its first link may be "
            "an array"
        )
    link = Link(given, 0)
    if _is_pair(given):
        link = Link(given[0], options.whole("port", given[1], 0))
    if not (most := link.outputs.max_streams()):
        raise ValueError(
            f"chain must have a stream output in each block, but {link.name} has none. Leave out "
            "a sink. Put blocks that send messages in a gr.hier_block2"
        )
    if 0 < most <= link.port:
        raise ValueError(
            f"{link.name} has no output {link.port}: the port in (block, port) is an output, and "
            f"a chain always feeds input 0. {_BRANCHES}"
        )
    return link
