"""The peak recorder's files, messages and limits."""

import csv
import errno
import json
import os
import threading
import time
from datetime import datetime, timezone
from pathlib import Path

import numpy as np
import pytest
import sigmf
from gnuradio import gr, papr
from gnuradio.papr.recordings.writing.peak_folder import PeakFolder

from support import graphs, reference, signals
from support.graphs import run, running, wait_for
from support.reference import assert_db

RATE = 100_000
SPIKES = [5, 19_999, 30_000, 54_321, 79_990]


def spiky(spikes=SPIKES, real=False):
    x = 0.01 * signals.noise(80_000, real=real)
    x[spikes] = 0.9
    return x


def record(folder, x, tags=(), max_items=None, **options):
    graph = gr.top_block()
    block = graphs.block_for(x, "peak_recorder", folder, RATE, **options)
    graph.connect(graphs.source(x, tags), block)
    messages = graphs.collect(graph, block, "recording")
    run(graph, max_items)
    return block, messages()


def opened(message):
    recording = sigmf.fromfile(message["recording"])
    recording.validate()
    return recording


def data_of(message):
    with open(message["recording"].replace(".sigmf-meta", ".sigmf-data"), "rb") as file:
        return file.read()


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("real", [False, True])
@pytest.mark.parametrize("max_items", [None, 77])
def test_each_spike_is_a_valid_recording_of_the_input(tmp_path, backend, real, max_items, log):
    x = spiky(real=real)
    block, messages = record(tmp_path, x, max_items=max_items, backend=backend)
    assert [message["peak_index"] for message in messages] == SPIKES
    for message, peak in zip(messages, SPIKES, strict=True):
        start, first = max(0, peak - 1000), peak // 10_000 * 10_000
        assert data_of(message) == x[start : peak + 1000].tobytes()
        recording = opened(message)
        assert recording.read_samples().tobytes() == data_of(message)
        (annotation,) = recording.get_annotations()
        assert annotation["core:sample_start"] == peak - start
        report = recording.get_global_field("papr:report")
        assert report | {"recording": message["recording"]} == message
        assert_db(report["papr_db"], reference.whole(x[first : first + 10_000])[0])
    assert (block.recorded(), block.dropped(), len(os.listdir(tmp_path)), log()) == (5, 0, 10, "")


def test_time_and_frequency_come_from_the_tags(tmp_path):
    tags = [graphs.time_tag(0, 1_700_000_000, 0.5), graphs.tag(0, "rx_freq", 915e6)]
    tags += [graphs.time_tag(54_000, 1_700_000_002, 0.04), graphs.tag(55_000, "rx_freq", 868e6)]
    _, (message,) = record(tmp_path, spiky([54_321]), tags, label="../north: 1.5 MHz")
    name = "peak_2023-11-14T22-13-22_043Z_north_1_5_MHz.sigmf-meta"
    assert (message["recording"], message["peak_at"]) == (
        str(tmp_path / name),
        "2023-11-14T22:13:22.043+00:00",
    )
    recording = opened(message)
    assert recording.get_global_field("core:sample_rate") == RATE
    assert [list(capture.values()) for capture in recording.get_captures()] == [
        [0, 915e6, 0, "2023-11-14T22:13:21.033210Z"],
        [679, 915e6, 100_679, "2023-11-14T22:13:22.040000Z"],
        [1679, 868e6, 101_679, "2023-11-14T22:13:22.050000Z"],
    ]


def test_a_wild_time_stamp_does_no_harm(tmp_path, log):
    tags = [graphs.time_tag(0, 0), graphs.time_tag(54_000, 10**13)]
    _, (message,) = record(tmp_path, spiky([54_321]), tags)
    assert (len(opened(message).read_samples()), log()) == (2000, "")


def test_without_tags_the_time_is_the_computers(tmp_path):
    graph, feeder, block = gr.top_block(), graphs.Feeder(), papr.peak_recorder_c(tmp_path, RATE)
    graph.connect(feeder, block)
    messages, before = graphs.collect(graph, block, "recording"), time.time()
    with running(graph):
        feeder.feed(spiky([8500])[:10_000])
        wait_for(messages)  # Though no more samples come.
    peak_at = datetime.fromisoformat(messages()[0]["peak_at"]).astimezone(timezone.utc).timestamp()
    assert before - 0.016 <= peak_at <= time.time()


def test_a_band_finds_the_peak_and_the_file_has_the_whole_input(tmp_path, backend):
    x = spiky([]) + 0.7 * signals.tone(80_000, -0.3)
    x[43_000:45_001] += 0.1 * np.hanning(2001) ** 40 * signals.tone(2001, 0.2)
    options = {"band": (20e3, 10e3), "field": "peak_db", "limit": -25, "backend": backend}
    _, (message,) = record(tmp_path, x, [graphs.tag(0, "rx_freq", 1e6)], **options)
    peak = message["peak_index"]
    assert abs(peak - 44_000) < 30
    assert data_of(message) == x[peak - 1000 : peak + 1000].tobytes()
    (annotation,) = opened(message).get_annotations()
    assert [annotation[f"core:freq_{end}_edge"] for end in ("lower", "upper")] == [1015e3, 1025e3]


@pytest.mark.parametrize(
    ("field", "limit", "count"),
    [("clipped", 0, 1), ("peak_db", -2, 2), ("level_db(0.1)", 2, 6), ("snr_db", -99, 0)],
)
def test_any_field_of_the_alarm(tmp_path, field, limit, count):
    x = spiky([15_000])
    x[35_000] = 1
    assert record(tmp_path, x, field=field, limit=limit)[0].recorded() == count


def test_an_interval_without_a_peak_is_told_of_once(tmp_path, log):
    record(tmp_path, spiky([]), gate_db=0, field="total_samples", limit=0)
    assert (log().count("has no peak"), os.listdir(tmp_path)) == (1, [])


def test_the_interval_follows_the_rate(tmp_path):
    block = papr.peak_recorder_c(tmp_path, RATE)
    block.set_sample_rate(2e6)
    assert block.interval() == 200_000
    block.set_interval(5)
    block.set_sample_rate(1e6)
    assert block.interval() == 5


def test_a_reset_keeps_the_peak_that_waited_for_its_last_samples(tmp_path):
    graph, feeder, block = gr.top_block(), graphs.Feeder(), papr.peak_recorder_c(tmp_path, RATE)
    graph.connect(feeder, block)
    with running(graph):
        feeder.feed(spiky([9_900])[:10_100])
        wait_for(lambda: block.nitems_read(0) == 10_100)
        block.reset()
    assert [path.stat().st_size for path in tmp_path.glob("*-data")] == [8 * 1200]


def test_the_report_sink_logs_each_file(tmp_path):
    graph, block = gr.top_block(), papr.peak_recorder_c(tmp_path / "a" / "b", RATE)
    graph.connect(graphs.source(spiky()), block)
    graph.msg_connect(block, "recording", papr.report_sink(tmp_path / "log.csv"), "report")
    run(graph)
    with (tmp_path / "log.csv").open() as file:
        names = {row["recording"] for row in csv.DictReader(file)}
    assert (names, len(names)) == (set(map(str, tmp_path.glob("a/b/*-meta"))), 5)


def test_the_limit_counts_earlier_runs_and_nothing_is_replaced(tmp_path, log):
    (tmp_path / "notes.txt").write_bytes(bytes(10**6))
    x, tags = spiky([15_000, 25_000, 35_000]), [graphs.time_tag(0, 1_700_000_000)]
    record(tmp_path, x, tags)
    before = contents(tmp_path)
    most = 5.5 / 3 * (sum(map(len, before.values())) - 10**6)
    assert log() == ""
    block, messages = record(tmp_path, -x, tags, max_bytes=round(most))
    assert (block.recorded(), block.dropped()) == (2, 1)
    assert contents(tmp_path).items() > before.items()
    assert data_of(messages[0]) == (-x[14_000:16_000]).tobytes()
    assert (log().count("raise max_bytes"), log().count("dropped in all: 1")) == (1, 1)


def test_recorders_that_share_a_folder_share_its_limit(tmp_path):
    graph, source = gr.top_block(), graphs.source(spiky(), [graphs.time_tag(0, 1_700_000_000)])
    recorders = [papr.peak_recorder_c(tmp_path, RATE, max_bytes=150_000) for _ in range(4)]
    for recorder in recorders:
        graph.connect(source, recorder)
    run(graph)
    files = contents(tmp_path)
    assert 50_000 < sum(map(len, files.values())) <= 150_000
    assert sum(recorder.recorded() for recorder in recorders) == len(files) / 2
    assert {recorder.recorded() + recorder.dropped() for recorder in recorders} == {5}


def test_a_file_that_is_renamed_during_the_count_is_counted(tmp_path, monkeypatch):
    (part := tmp_path / ".a.sigmf-data.part").write_bytes(bytes(150_000))
    listdir = os.listdir

    def list_and_rename(folder):
        names = listdir(folder)
        if part.exists():
            part.rename(tmp_path / "a.sigmf-data")
        return names

    monkeypatch.setattr(os, "listdir", list_and_rename)
    folder = PeakFolder(tmp_path, 150_000, "max_bytes")
    assert folder._bytes_used() == 150_000


@pytest.mark.parametrize(("owner", "step"), [(os, "fsync"), (Path, "rename")])
def test_a_full_disk_leaves_no_part_of_a_file(tmp_path, monkeypatch, log, owner, step):
    calls, real = [], getattr(owner, step)

    def fail_on_the_metadata(*arguments):
        calls.append(arguments)
        if len(calls) % 2 == 0 and len(calls) > 2:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        return real(*arguments)

    monkeypatch.setattr(owner, step, fail_on_the_metadata)
    block, messages = record(tmp_path, spiky())
    assert (block.recorded(), block.dropped(), len(messages)) == (1, 4, 1)
    assert (len(os.listdir(tmp_path)), log().count("No space left")) == (2, 1)


def test_a_stuck_disk_does_not_hold_up_the_stream(tmp_path, monkeypatch, log):
    is_free = threading.Event()
    monkeypatch.setattr(os, "fsync", lambda _: is_free.wait())
    monkeypatch.setattr("gnuradio.papr.recordings.writing.peak_folder._MOST_BYTES_WAITING", 1)
    graph, feeder = gr.top_block(), graphs.Feeder()
    graph.connect(feeder, block := papr.peak_recorder_c(tmp_path, RATE, limit=0))
    with running(graph):
        feeder.feed(spiky()[:15_000])
        wait_for(lambda: len(os.listdir(tmp_path)) == 2)
        feeder.feed(spiky()[15_000:])
        wait_for(lambda: block.nitems_read(0) == 80_000)
        assert all(name.endswith(".part") for name in os.listdir(tmp_path))
        is_free.set()
    assert block.recorded() + block.dropped() == 8
    assert (block.recorded() in (3, 4), log().count("too slow")) == (True, 1)
    for path in tmp_path.glob("*-meta"):
        assert json.loads(path.read_text())["annotations"]


@pytest.mark.parametrize(
    ("options", "text"),
    [
        ({"folder": ""}, "folder must"),
        ({"folder": __file__}, "is a file"),
        ({"sample_rate": None}, "sample_rate must"),
        ({"field": "unit"}, "field must"),
        ({"length": 0}, "length must"),
        ({"length": 200}, "at most 16,777,216 samples, which is 167.8 s"),
        ({"interval": 0}, "interval must"),
        ({"max_bytes": -1}, "max_bytes must"),
    ],
)
def test_a_wrong_argument_is_named_and_makes_no_folder(tmp_path, options, text):
    with pytest.raises((TypeError, ValueError), match=text):
        papr.peak_recorder_c(**{"folder": tmp_path / "new", "sample_rate": RATE} | options)
    assert os.listdir(tmp_path) == []
