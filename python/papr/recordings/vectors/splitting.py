"""From text to words, as `$readmemh` splits it: at any white space, with no comment or address."""

import re
from collections.abc import Iterator

from ..recording import RecordingError
from ..storage.source import Source
from ..text.cells import MAX_LINE, opened
from .vector import HEAD, Rows

COMMENTS = re.compile(r"/\*.*?(?:\*/|\Z)|(?://|#|--|%)[^\n]*", re.DOTALL)
"""Those of Verilog and C, of scripts, of VHDL and of MATLAB."""

_PIECE = 1 << 17
_ADDRESS = re.compile(r"@[\da-f_]+")
_LITERAL = re.compile(r"\b\d*'s?([hb])|\b([xb])\"(?=\w)")
_PLAIN = str.maketrans({",": " ", ";": " ", '"': None, "\ufeff": None})


def _whole_part(text: str, comments: re.Pattern[str]) -> int:
    """Return its length without a word or a comment that may go on after it."""
    end = max(map(text.rfind, " \t\n,")) + 1
    return next((min(end, m.start()) for m in comments.finditer(text) if m.end() >= end), end)


def _plain(text: str, comments: re.Pattern[str]) -> str:
    """It keeps its lines. Verilog's and VHDL's literals become those of C."""
    text = comments.sub(lambda comment: " " + "\n" * comment[0].count("\n"), text)
    if "'" in text or '"' in text:
        text = _LITERAL.sub(lambda mark: "0b" if "b" in mark.groups() else "0x", text)
    return _ADDRESS.sub(" ", text).translate(_PLAIN).replace("=", " = ")


def rows_of(source: Source, comments: re.Pattern[str] = COMMENTS) -> Iterator[Rows]:
    """Yield the lines that have words, a block at a time. A very long line is several rows."""
    number, rest, size = 1, "", HEAD
    with opened(source) as file:
        while (piece := file.read(size)) or rest:
            end = file.readline(size)
            is_last = len(end) < size and not end.endswith("\n")
            text = rest + (piece + end).lower() + "\n" * is_last
            whole = _whole_part(text, comments)
            lines, rest = _plain(text[:whole], comments).split("\n"), text[whole:]
            yield [(n, words) for n, words in enumerate(map(str.split, lines), number) if words]
            number, size = number + len(lines) - 1, _PIECE
            if is_last and rest:
                raise RecordingError(f"line {number}: the comment that starts here has no end")
            if len(rest) > MAX_LINE:
                raise RecordingError(
                    f"line {number}: a word or a comment has over {MAX_LINE:,} characters"
                )
