"""Each option of the statistics is offered wherever they are. A new one fails here until it is."""

import argparse
import inspect
from dataclasses import fields
from functools import partial

import pytest
from gnuradio import papr
from gnuradio.papr.cli.arguments import add_measurement_flags
from gnuradio.papr.inputs.statistics_options import StatisticsOptions

from support import ROOT

NAMES = {option.name for option in fields(StatisticsOptions)}
OF_BLOCKS = NAMES - {"threads"}


def test_the_arrays_take_each():
    for function in (papr.measure, papr.Statistics):
        assert NAMES - set(inspect.signature(function).parameters) == set()


@pytest.mark.parametrize("block", ["analyzer", "burst_meter", "dashboard", "peak_recorder"])
def test_a_block_takes_each_in_python_and_in_grc(block):
    parameters = inspect.signature(getattr(papr, f"{block}_c").__init__).parameters
    assert OF_BLOCKS - set(parameters) == set()
    template = (ROOT / "grc" / f"papr_{block}.block.yml").read_text()
    assert {name for name in OF_BLOCKS if f" {name}=" not in template} == set()


def test_the_command_line_has_a_flag_for_each():
    add_measurement_flags(parser := argparse.ArgumentParser())
    assert OF_BLOCKS - set(vars(parser.parse_args([]))) == {"sample_rate"}  # It is the input's.


TAKERS = {
    "measure": partial(papr.measure, [1.0]),
    "Statistics": papr.Statistics,
    "compare": partial(papr.compare, [1.0], [1.0]),
    **{name: getattr(papr, name) for name in ("analyzer_c", "burst_meter_c", "dashboard_c")},
    "peak_recorder_c": partial(papr.peak_recorder_c, "never made", sample_rate=1),
}


@pytest.mark.parametrize("taker", TAKERS)
def test_each_argument_is_passed_on(taker):
    """Options are passed on by name. One that was forgotten would be ignored in silence."""
    for name in sorted(NAMES.intersection(inspect.signature(TAKERS[taker]).parameters)):
        with pytest.raises((TypeError, ValueError), match=f"^{name} must"):
            TAKERS[taker](**{name: object()})
