"""Scenes of bursts, and the three ways in which the automatic gate meets them."""

import numpy as np
from gnuradio import papr
from gnuradio.papr.inputs.samples import chunks
from gnuradio.papr.inputs.statistics_options import StatisticsOptions
from gnuradio.papr.measurements.conditioning.prescan import prescan
from gnuradio.papr.measurements.statistics.bursts import GatedBursts
from gnuradio.papr.measurements.statistics.stream import StreamStatistics

from . import reference
from .reference import assert_db, assert_same_report, db

AVERAGE_DB = 0.1
EDGE = 64


def found_in(x, way, backend="auto", **more):
    """Return the bursts and the total, as `analyze` ("file") or the burst meter finds them."""
    options = StatisticsOptions.checked(gate_db="auto", backend=backend, **more)
    found = prescan(options, lambda: chunks(x)) if way == "file" else None
    bursts = GatedBursts(StreamStatistics(options, prescan=found, low_latency=way == "meter"))
    reports = [report for piece in chunks(x) for report in bursts.push(piece)] + bursts.finish()
    spans = [(r.sample_offset, r.sample_offset + r.total_samples) for r in reports]
    return np.reshape(spans, (-1, 2)), bursts.statistics.report()


def assert_finds(x, spans, backend="auto", ways=("file", "stream", "meter"), **more):
    inside = np.concatenate([x[start:stop] for start, stop in spans])
    for way in ways:
        found, total = found_in(x, way, backend, **more)
        assert found.shape == spans.shape, way
        assert np.abs(found - spans).max() <= EDGE, way
        assert_db(total.average_db, db(reference.power(inside).mean()), AVERAGE_DB)
        assert total.samples == np.diff(found).sum()
        if way == "file":
            assert_same_report(total, papr.measure(x, "auto", backend=backend, **more))


def keyed(count, idle, length, floor_db, burst_db):
    return count * [(idle, floor_db, False), (length, burst_db, True)]
