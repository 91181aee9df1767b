"""The commands that use the true peak say when a signal is too wide for it."""

import pytest

from support import transmitters as tx


@pytest.mark.parametrize("width", [0.8, 1])
@pytest.mark.parametrize(
    ("words", "uses_true_peak"),
    [
        ("analyze a.cf32 --oversample 4", True),
        ("analyze a.cf32", False),
        ("scale a.cf32 b.cf32 --peak -1", True),
        ("scale a.cf32 b.cf32 --average -30", False),
    ],
)
def test_the_warning(command, width, words, uses_true_peak):
    (0.1 * tx.noise_in(50_000, 0, width)).astype("c8").tofile("a.cf32")
    done = command(*words.split())
    assert done.returncode == 0
    assert (done.stdout + done.stderr).count("too wide") == (uses_true_peak and width > 0.8)
