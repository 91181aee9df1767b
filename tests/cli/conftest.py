import subprocess

import pytest
from gnuradio.papr.cli.main import main


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    """Return a function that runs `gr_papr` in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        try:
            status = main(list(map(str, arguments)))
        except SystemExit as exit:
            status = exit.code
        return subprocess.CompletedProcess(arguments, status, *capsys.readouterr())

    return run
