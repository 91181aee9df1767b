"""The header of each CSV output. `python3 -m support.headers` prints them, for a release."""

import contextlib
import io
import itertools
import json
import tempfile
from pathlib import Path

import numpy as np
from gnuradio.papr.cli.main import main

from . import commands, signals

FLAGS = ["--frames 8", "--band 0:0.1 --aclr 0.2", "--max-evm 3", "--imd"]
"""Each adds columns to `analyze --csv`."""


def analyze(folder, *flags):
    """Return what it prints for two tones."""
    x = 0.3 * (signals.tone(20_000, 0.008) + signals.tone(20_000, 0.019))
    (x / (1 + abs(x) ** 4) ** 0.25).astype(np.complex64).tofile(file := Path(folder, "a.cf32"))
    with contextlib.redirect_stdout(io.StringIO()) as out:
        assert main(["analyze", str(file), "--rate", "1", *" ".join(flags).split()]) == 0
    return out.getvalue()


def headers():
    from gnuradio.papr.dashboard import export, snapshot

    texts = {}
    with tempfile.TemporaryDirectory() as folder:
        for count in range(len(FLAGS) + 1):
            for flags in itertools.combinations(FLAGS, count):
                texts[" ".join(["analyze --csv", *flags])] = analyze(folder, "--csv", *flags)
        log = Path(folder, "log.csv")
        commands.gr_papr("monitor", "--test-signal", "--duration", 0.01, "--log", log)
        texts["log"] = log.read_text()
    theory = snapshot.Theory(True, 0, False, False)
    texts["dashboard"] = export.csv_text([], [], theory, np.zeros(0))
    return {name: text.splitlines()[0] for name, text in texts.items()}


if __name__ == "__main__":
    print(json.dumps(headers(), indent=1))
