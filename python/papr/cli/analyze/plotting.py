"""From the results of `gr_papr analyze` to its figure. Matplotlib is loaded only for that."""

import argparse

from ...measurements.reports.report import Report
from .printers import Results


def save_plot(results: Results, arguments: argparse.Namespace) -> None:
    from ...plots.analysis import save_analysis
    from ...plots.measured import Measured

    signals = [
        Measured(
            name=result.selection.name,
            report=result.report,
            over_time=result.over_time,
            left_out=result.left_out,
            close_view=result.close_view,
            frames=result.frames,
            density=found.curve,
            spacing=found.requested.spacing,
            aclr_db=found.aclr_db,
            two_tone=found.two_tone,
        )
        for result, found in results
        if result.over_time and result.close_view
    ]
    save_analysis(signals, arguments.plot)


def save_grid_plot(results: Results, arguments: argparse.Namespace) -> None:
    from ...plots.channels import save_channels

    grids: dict[str, list[Report]] = {}
    for result, _ in results:
        grids.setdefault(result.selection.all_bands.name, []).append(result.report)
    save_channels(grids, arguments.gate_db is not None, arguments.plot)
