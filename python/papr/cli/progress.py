"""A progress bar, for passes over samples that take a while."""

import sys
from collections.abc import Iterator, Sized
from typing import TypeVar

T = TypeVar("T", bound=Sized)

_DELAY_SECONDS = 0.5


def with_progress(pieces: Iterator[T], label: str, total: int | None) -> Iterator[T]:
    if not sys.stderr.isatty():
        yield from pieces
        return
    from tqdm import tqdm

    style = {"unit": "S", "unit_scale": True, "leave": False, "delay": _DELAY_SECONDS}
    with tqdm(desc=label[-30:], total=total, file=sys.stderr, **style) as bar:
        for piece in pieces:
            yield piece
            bar.update(len(piece))
