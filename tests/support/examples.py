"""Compiling flowgraphs with grcc, and running the programs that they become."""

import json
import subprocess
import sys

from . import commands


def compile_into(folder, flowgraphs):
    environment = commands.environment({"HOME": str(folder), "XDG_CACHE_HOME": str(folder)})
    words = ["grc", "--compile", folder, *sorted(flowgraphs)]
    commands.checked(sys.executable, "-c", commands.MAIN, *words, env=environment)
    return folder


def run_window(program, home, *steps, env=None, folder=None):
    """Run a program in steps, close its window and return the results of each."""
    environment = {"HOME": str(home), "XDG_CONFIG_HOME": str(home)} | (env or {})
    process = subprocess.Popen(
        [sys.executable, "-m", "support.example_runner", program, json.dumps([{}, *steps])],
        env=commands.environment(environment),
        cwd=folder or home,
        text=True,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
    )
    done = commands.outcome(process)
    assert done.returncode == 0, done.stderr
    lines = [line for line in done.stdout.splitlines() if line.startswith("RESULT ")]
    results = [json.loads(line[7:]) for line in lines]
    assert len(results) == 1 + len(steps)
    assert all(result.get("is_whole", True) for result in results)
    return results
