"""Runs gr-papr and its peers in turn on the same samples, and prints Markdown tables."""

import argparse
from collections.abc import Callable

import amplifiers
import array_peers
import arrays
import channels
import files
import flowgraphs
import history
import latency
import long_run
import ofdm_curves
import reducer
import soak
from harness import Effort, heading


def peers(effort: Effort) -> None:
    heading("Against peers", "ours", "MS/s", "peer", "MS/s", "ratio (range)", "goal")
    for module in (flowgraphs, array_peers, amplifiers, files, reducer):
        module.against_peers(effort)


USUAL: dict[str, Callable[[Effort], None]] = {
    "peers": peers,
    "options": flowgraphs.with_options,
    "scaling": array_peers.scaling,
    "windows": arrays.over_windows,
    "signals": arrays.over_signals,
    "bands": arrays.over_bands,
    "channels": channels.measure,
    "kernels": arrays.beside_memory,
    "reducer": reducer.on_lte,
    "latency": latency.measure,
    "memory": files.memory,
    "history": history.measure,
}
ON_REQUEST = {"long-run": long_run.check, "soak": soak.check, "ofdm": ofdm_curves.draw}


def main() -> None:
    parts = USUAL | ON_REQUEST
    parser = argparse.ArgumentParser(prog="scripts/bench", description=__doc__)
    parser.add_argument(
        "parts",
        nargs="*",
        metavar="PART",
        help=f"of {', '.join(parts)}; the last three only if named",
    )
    parser.add_argument("--quick", action="store_true", help="short runs; with no PART, just peers")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(parts):
        parser.error(f"there is no part {unknown.pop()!r}")
    for name in arguments.parts or (["peers"] if arguments.quick else USUAL):
        parts[name](Effort(3, 0.15) if arguments.quick else Effort(7, 1))


if __name__ == "__main__":
    main()
