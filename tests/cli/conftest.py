import json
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


@pytest.fixture
def history(command, tmp_path):
    """Return a function that gives `history --json` of a log's text. It must give no warning."""

    def run(text, *flags):
        (tmp_path / "log").write_bytes(text if isinstance(text, bytes) else text.encode())
        done = command("history", "log", "--json", *flags)
        assert (done.returncode, done.stderr) == (0, "")
        (summary,) = map(json.loads, done.stdout.splitlines())
        return summary

    return run
