"""Samples from what a test has at hand: an array or a vector sink. GNU Radio is not loaded."""

from collections.abc import Sequence
from typing import Any, Protocol

from numpy.typing import ArrayLike, NDArray

from ..inputs.samples import as_array

__tracebackhide__ = True

OWN_FLOWGRAPH = (
    "a top_block has no output to measure. Connect a blocks.vector_sink_c() inside it, run it, "
    "and pass that sink"
)
INTEGERS_IN_SINK = (
    "the vector sink holds integers, which may be I and Q or real samples: give their format, as "
    'in testing.capture(sink, format="cs16")'
)


class VectorSink(Protocol):
    def data(self) -> Sequence[Any]: ...


SamplesLike = ArrayLike | VectorSink


def is_block(thing: object) -> bool:
    return hasattr(thing, "to_basic_block") and not isinstance(thing, type)


def is_flowgraph(thing: object) -> bool:
    return is_block(thing) and hasattr(thing, "run") and hasattr(thing, "wait")


def is_vector_sink(thing: Any) -> bool:
    is_sink = is_block(thing) and not thing.to_basic_block().output_signature().max_streams()
    return is_sink and callable(getattr(thing, "data", None))


def samples_of(signal: Any, name: str = "signal") -> NDArray[Any]:
    if is_flowgraph(signal):
        raise TypeError(OWN_FLOWGRAPH)
    if is_vector_sink(signal):
        if (x := as_array(signal.data())).dtype.kind == "i":
            raise TypeError(INTEGERS_IN_SINK)
        return x
    if is_block(signal):
        cure = "its report()" if hasattr(signal, "report") else "testing.capture(source, block)"
        raise TypeError(f"{name} is a block, and holds no samples: pass {cure}")
    return as_array(signal)
