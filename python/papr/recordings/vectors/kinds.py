"""Telling the kinds of test vector from each other, and from other text."""

import re

from ..read_options import ReadOptions
from ..recording import RecordingError
from ..storage.source import Source
from ..text.cells import opened
from .vector import HEAD, Vector
from .word_lists import word_list
from .xilinx import xilinx_vector

_NOT_READ = {
    r"data_radix[ \t]*=": "an Intel (Altera) MIF file",
    r"\A:[\da-f]{10,}\s": "an Intel HEX file",
}


def vector_in(source: Source, options: ReadOptions) -> Vector | None:
    """Return None for other text."""
    with opened(source) as file:
        head = file.read(HEAD).lower()
    if "\0" in head:
        return None
    for pattern, name in _NOT_READ.items():
        if re.search(pattern, head):
            raise RecordingError(f"it is {name}, which cannot be read: save one word a line")
    return xilinx_vector(source, head) or word_list(source, options)
