"""The manual's way to a back-off gives what it shows, and its two commands are described whole."""

import re
import shlex

import pytest
from gnuradio.papr.cli.main import main, parse

from support import ROOT


def page(name):
    return (ROOT / "docs" / f"{name}.md").read_text()


def test_the_way_to_a_back_off(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    exec(re.search(r"```python\n(.*?)```", page("back-off"), re.S)[1], {})
    steps = re.findall(r"^\$ gr_papr (.*)\n\.\.\.\n([^$`]+)", page("back-off"), re.M)
    assert len(steps) == 3
    for command, shown in steps:
        assert main(shlex.split(command)) == 0
        assert set(shown.splitlines()) <= set(capsys.readouterr().out.splitlines())


@pytest.mark.parametrize(
    ("command", "name"), [("compare", "compare"), ("reduce", "peak-reduction")]
)
def test_examples_parse_and_each_flag_is_described(command, name, capsys):
    lines = re.findall(rf"^gr_papr ({command} .*)", page(name), re.M)
    assert {parse(shlex.split(line)).run.__module__.split(".")[3] for line in lines} == {command}
    with pytest.raises(SystemExit):
        parse([command, "--help"])
    flags = set(re.findall(r"--[a-z-]+", capsys.readouterr().out.partition("\n\n")[0]))
    assert flags <= set(re.findall(r"--[a-z-]+", page(name) + page("command-line")))
