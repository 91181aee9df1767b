"""A tag or a label that a block waits for, and that never comes if its name is wrong.

`gr-papr/blocks/awaited_tag.h` is the twin of this for the C++ blocks.
"""

from collections.abc import Iterable
from time import monotonic
from typing import Any

import pmt

PATIENCE_SECONDS = 10.0
_MOST_NAMED = 8


class Patience:
    """It runs out `PATIENCE_SECONDS` after the first input, or when the flowgraph stops."""

    def __init__(self) -> None:
        self._since: float | None = None

    def has_run_out(self, has_stopped: bool) -> bool:
        """Call it after each input, and at the stop."""
        if has_stopped:
            return self._since is not None
        self._since = monotonic() if self._since is None else self._since
        return monotonic() - self._since >= PATIENCE_SECONDS


class AwaitedNames:
    def __init__(self, names: Iterable[str], subject: str, attribute: str) -> None:
        """Such as the subject "tag" with the attribute "key". Empty names are not awaited."""
        self.missing = list(filter(None, names))
        self._subject, self._attribute = subject, attribute
        self._seen: dict[str, None] = {}
        self._patience = Patience()

    def see(self, names: Iterable[str]) -> str | None:
        """Take the names of the next input. Return the warning, once, if it is due."""
        for name in names:
            if name in self.missing:
                self.missing.remove(name)
            if len(self._seen) < _MOST_NAMED:
                self._seen[name] = None
        return self._warning(has_stopped=False)

    def stop(self) -> str | None:
        return self._warning(has_stopped=True)

    def _warning(self, has_stopped: bool) -> str | None:
        if not (self.missing and self._patience.has_run_out(has_stopped)):
            return None
        wanted, self.missing = " or ".join(f"'{name}'" for name in self.missing), []
        seen = ", ".join(f"'{name}'" for name in self._seen) or "none"
        return (
            f"no {self._subject} with the {self._attribute} {wanted} has come: check the "
            f"{self._attribute}. Those seen so far: {seen}"
        )


class AwaitedTags(AwaitedNames):
    def __init__(self, *keys: str) -> None:
        super().__init__(keys, "tag", "key")

    def look(self, block: Any, count: int) -> str | None:
        """See the tags on the block's next `count` items."""
        if not (self.missing and count):
            return None
        return self.see(pmt.write_string(tag.key) for tag in block.get_tags_in_window(0, 0, count))
