"""Lists the public surface. `python3 -m support.surface` prints it, to be stored at a release."""

import argparse
import dataclasses
import inspect
import json
import re
import tempfile
from importlib import import_module
from pathlib import Path

import numpy as np
import yaml
from gnuradio import gr, papr
from gnuradio.papr.cli import main

from . import ROOT, commands, graphs, signals

_ARGUMENTS = {"report_sink": ["/dev/null"], "peak_reducer_cc": [7, (0, 0.5), 1]}
_ARGUMENTS |= {f"peak_recorder_{kind}": [tempfile.gettempdir(), 1] for kind in "cf"}


def _parameters(function):
    """Each as [name, kind, default]."""
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
        if p.name[0] != "_"
    ]


def _methods(instance, stock=()):
    names = {name for name in dir(instance) if name[0] != "_"}.difference(*map(dir, stock))
    members = {name: getattr(instance, name) for name in sorted(names)}
    return {n: _parameters(m) if inspect.ismethod(m) else [] for n, m in members.items()}


def block_names():
    return [name for name in dir(papr) if re.search(r"_[cf][cf]?$|^alarm$|_sink$", name)]


def make_block(name, **options):
    return getattr(papr, name)(*_ARGUMENTS.get(name, []), **options)


def _block_methods(name):
    has_backend = "backend" in inspect.signature(getattr(papr, name)).parameters
    block = make_block(name, **{"backend": "python"} if has_backend else {})
    stock = gr.basic_block("stock", None, None), gr.block_gateway, gr.hier_block2
    return _methods(vars(block).get("_inner", block), stock)


def _flags():
    found = {}
    for name in main._COMMANDS:
        parser = argparse.ArgumentParser()
        import_module(f"gnuradio.papr.cli.{name}").add_arguments(parser)
        found[name] = {
            flag: {"takes": action.nargs, "choices": action.choices and list(action.choices)}
            for action in parser._actions
            for flag in action.option_strings or [action.dest]
        }
    return found


def _grc():
    found = {}
    for path in sorted((ROOT / "grc").glob("*.block.yml")):
        block = yaml.safe_load(path.read_text())
        found[block["id"]] = {
            "parameters": {
                p["id"]: {
                    "default": p.get("default"),
                    "options": dict.fromkeys(map(str, p.get("options", []))),
                }
                for p in block["parameters"]
            },
            **{
                side: {port.get("id", "stream"): None for port in block.get(side, [])}
                for side in ("inputs", "outputs")
            },
        }
    return found


def _messages():
    graph, analyzer, alarm = gr.top_block(), papr.analyzer_c(interval=4), papr.alarm(limit=1)
    graph.connect(feeder := graphs.Feeder(), analyzer)
    feeder.feed([1, 0, 0, 0])
    graph.msg_connect(analyzer, "report", alarm, "report")
    ports = {"report": analyzer, "alarm": alarm}
    stores = {port: graphs.collect(graph, block, port) for port, block in ports.items()}
    with graphs.running(graph):
        graphs.wait_for(lambda: all(store() for store in stores.values()))
    return {port: dict.fromkeys(sorted(store()[0])) for port, store in stores.items()}


def _output():
    with tempfile.TemporaryDirectory() as folder:
        np.ones(64, np.complex64).tofile(file := Path(folder, "a.cf32"))
        analyze, log = ["analyze", file, "--frames", 8], Path(folder, "log.csv")
        monitor = ["monitor", "--file", file, "--rate", "1M", "--json", "--log", log]
        signals.band_limited(8192, 0.4).tofile(noise := Path(folder, "noise.cf32"))
        files, band = [noise, Path(folder, "out.cf32"), "--json"], ["--rate", 1, "--band", "0:0.4"]
        others = [["scale", *files, "--peak", 0], ["reduce", *files, *band, "--papr", 8]]
        keys = {
            f"{words[0]} --json": dict.fromkeys(
                commands.json_lines(commands.gr_papr(*words).stdout)[-1]
            )
            for words in ([*analyze, "--json"], monitor, *others, ["compare", *files])
        }
        return keys | {
            "analyze --csv": commands.gr_papr(*analyze, "--csv").stdout.split()[0].split(","),
            "log": log.read_text().split()[0].split(","),
        }


def _results():
    x, tones = signals.band_limited(8192), signals.tone(8192, 0.1) + signals.tone(8192, 0.12)
    return {
        "spectrum()": papr.spectrum(x, 1e6),
        "two_tone()": papr.spectrum(tones / (1 + abs(tones) ** 2), 1e6).two_tone(),
        "compare()": papr.compare(x, x),
        "load()": papr.load(ROOT / "examples/ofdm_bursts.cf32"),
    }


def surface():
    """In a later release, each dictionary may have more keys, and each list more at its end."""
    modules = {"": papr, "theory.": papr.theory, "testing.": papr.testing}
    members = {
        prefix + name: getattr(module, name)
        for prefix, module in modules.items()
        for name in (dir(papr) if module is papr else module.__all__)
    }
    report = papr.measure([1.0])
    objects = {"Report": report, "Statistics": papr.Statistics(), "Readings": papr.sliding([1.0])}
    objects |= _results()
    found = {
        "names": dict.fromkeys(members),
        "arguments": {
            name: _parameters(member)
            for name, member in members.items()
            if callable(member) and member not in (papr.Report, papr.Readings)
        },
        "methods": {name: _methods(instance) for name, instance in objects.items()}
        | {name: _block_methods(name) for name in block_names()},
        "commands": {
            name: dict.fromkeys(getattr(make_block(name, backend="python"), "_commands", []))
            for name in ("meter_cf", "frame_meter_cf", "analyzer_c", "burst_meter_c", "dashboard_c")
        },
        "report fields": [f.name for f in dataclasses.fields(report) if f.name[0] != "_"],
        "report keys": dict.fromkeys(report.to_dict()),
        "levels": list(report.to_dict()["level_db"]),
        "messages": _messages(),
        "flags": _flags(),
        "output": _output(),
        "grc": _grc(),
    }
    return json.loads(json.dumps(found))


def _lines(value, indent=""):
    """One line for each innermost dictionary or list."""
    if not isinstance(value, dict) or not any(value.values()) or len(json.dumps(value)) < 90:
        return json.dumps(value)
    entries = [f"{indent} {json.dumps(k)}: {_lines(v, indent + ' ')}" for k, v in value.items()]
    return "{\n" + ",\n".join(entries) + f"\n{indent}}}"


if __name__ == "__main__":
    print(_lines(surface()))
