"""The manual's way to a back-off gives what it shows."""

import re
import shlex

from gnuradio.papr.cli.main import main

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
