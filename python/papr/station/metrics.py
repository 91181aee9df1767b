"""The reports of a live run, served to Prometheus."""

import contextlib
import os
import socket
import socketserver
import threading
from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from importlib import import_module
from time import monotonic
from typing import Any

from ..inputs.packages import install_command
from ..measurements.reports.report import Report

_PEAK_SECONDS = 60
_MAX_CLIENTS = 8
_CLIENT_TIMEOUT = 10.0
_CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8"

_HELP = {
    "papr_source_up": "1 while the source delivers samples, and 0 otherwise.",
    "papr_peak_db": "Highest peak power of the last minute, in the unit of the reports.",
    "papr_peak_before_gap_db": "Takes the place of papr_peak_db while the source is down.",
    "papr_ratio_db": "Highest PAPR of the reports of the last minute, in dB.",
    "papr_average_db": "Average power of the latest report, in the unit of the reports.",
    "papr_duty_cycle": "Fraction of the samples of the latest report that the gate kept.",
    "papr_noise_db": "Average power of the idle samples of the latest report.",
    "papr_snr_db": "Signal-to-noise ratio of the latest report, in dB.",
    "papr_alarm": "1 while the alarm is on, and 0 otherwise.",
    "papr_energy_total": "Sum of the linear power of the measured samples.",
    "papr_samples_total": "Samples that were measured.",
    "papr_clipped_samples_total": "Samples that reached the clip level.",
    "papr_lost_samples_total": "Samples that never arrived.",
    "papr_dropped_total": "Items that were dropped because an output was too slow, or full.",
}
_LATEST_FIELDS = ("average_db", "duty_cycle", "noise_db", "snr_db")

_Series = tuple[str, dict[str, str], float | None]
"""Name, labels and value. A series without a value is absent."""


class _RecentMaximum:
    """The highest value of the last minute. It keeps one value for each second."""

    def __init__(self) -> None:
        self._by_second: dict[int, float] = {}

    def add(self, value: float | None) -> None:
        if value is not None:
            second = int(monotonic())
            if second not in self._by_second:
                self._by_second = self._recent()
            self._by_second[second] = max(value, self._by_second.get(second, value))

    def highest(self, latest: float | None = None) -> float | None:
        """`latest` counts at any age, since an interval may be longer than a minute."""
        values = [*self._recent().values(), latest]
        return max((value for value in values if value is not None), default=None)

    def _recent(self) -> dict[int, float]:
        oldest = int(monotonic()) - _PEAK_SECONDS
        return {second: value for second, value in self._by_second.items() if second >= oldest}


class _Band:
    def __init__(self, label: str) -> None:
        self.latest: Report | None = None
        self._labels = {"band": label} if label else {}
        self._peak, self._ratio = _RecentMaximum(), _RecentMaximum()
        self._alarms: dict[str, bool] = {}
        self._energy = Fraction()  # A float would lose weak reports after weeks of strong ones.
        self._samples = self._clipped = self._lost = 0

    def add(self, report: Report, alarms: Mapping[str, bool]) -> None:
        self._peak.add(report.peak_db)
        self._ratio.add(report.papr_db)
        self._alarms = dict(alarms)
        if report.average_db is not None:
            self._energy += Fraction(report.samples * 10 ** (report.average_db / 10))
        self._samples += report.samples
        self._clipped += report.clipped
        self._lost += report.lost

    def series(self, is_up: bool) -> Iterator[_Series]:
        labels, latest = self._labels, self.latest
        if is_up:
            yield "papr_peak_db", labels, self._peak.highest(latest.peak_db if latest else None)
            yield "papr_ratio_db", labels, self._ratio.highest(latest.papr_db if latest else None)
        else:  # The last peak may be what broke the receiver, and no scrape has seen it yet.
            yield "papr_peak_before_gap_db", labels, self._peak.highest()
        if latest:
            for field in _LATEST_FIELDS:
                yield f"papr_{field}", labels, getattr(latest, field)
        for alarm, is_on in self._alarms.items():
            yield "papr_alarm", labels | {"alarm": alarm}, is_on
        yield "papr_energy_total", labels, float(self._energy)
        yield "papr_samples_total", labels, self._samples
        yield "papr_clipped_samples_total", labels, self._clipped
        yield "papr_lost_samples_total", labels, self._lost


class Metrics:
    """Serves /metrics until `close`. `labels` names the bands, and is `[""]` without any.

    Raises ImportError without prometheus_client, and OSError if it cannot listen.
    """

    def __init__(self, host: str, port: int, labels: list[str]) -> None:
        try:
            self._client = import_module("prometheus_client")
        except ImportError as error:
            name = "prometheus_client"
            command = install_command("python3-prometheus-client", name, name)
            raise ImportError(f"metrics need {name} ({error}): {command}") from None
        self._lock = threading.Lock()
        self._is_up = False
        self._bands = {label: _Band(label) for label in labels}
        self._dropped = {"log": 0, "stdout": 0}
        self._server = _Server(host, port, lambda: self._client.generate_latest(self))
        threading.Thread(
            target=self._server.serve_forever, args=[0.1], name="metrics", daemon=True
        ).start()

    def set_source_up(self, is_up: bool) -> None:
        with self._lock:
            self._is_up = is_up
            if not is_up:
                for band in self._bands.values():
                    band.latest = None

    def add(self, label: str, report: Report, alarms: Mapping[str, bool]) -> None:
        """Count the report of one interval. `alarms` says of each alarm whether it is on."""
        with self._lock:
            band = self._bands[label]
            band.add(report, alarms)
            band.latest = report if self._is_up else None

    def set_dropped(self, counts: Mapping[str, int]) -> None:
        """Take the total that each output has dropped."""
        with self._lock:
            self._dropped.update(counts)

    def close(self) -> None:
        self._server.shutdown()
        self._server.server_close()

    def collect(self) -> list[Any]:
        """What prometheus_client calls. All series are of one moment, as their ratios need."""
        with self._lock:
            series: list[_Series] = [("papr_source_up", {}, self._is_up)]
            for band in self._bands.values():
                series += band.series(self._is_up)
            series += [("papr_dropped_total", {"output": k}, n) for k, n in self._dropped.items()]
        families = {}
        for name, labels, value in series:
            if value is None:
                continue
            if name not in families:
                stem = name.removesuffix("_total")
                kind = "gauge" if stem == name else "counter"
                families[name] = self._client.Metric(stem, _HELP[name], kind)
            families[name].add_sample(name, {k: _as_utf8(v) for k, v in labels.items()}, value)
        return list(families.values())


def _as_utf8(text: str) -> str:
    """A name from the command line may hold bytes of another encoding."""
    return text.encode(errors="backslashreplace").decode()


class _Server(socketserver.ThreadingTCPServer):
    """prometheus_client's own has no limit on threads, no timeout, and in old versions no IPv6."""

    daemon_threads = True
    allow_reuse_address = os.name != "nt"  # There it would let two programs share the port.

    def __init__(self, host: str, port: int, page: Callable[[], bytes]) -> None:
        self.page = page
        self.address_family = socket.AF_INET6 if ":" in host else socket.AF_INET
        self._places = threading.Semaphore(_MAX_CLIENTS)
        super().__init__((host, port), _Handler)

    def verify_request(self, request: Any, client_address: Any) -> bool:
        return self._places.acquire(blocking=False)

    def finish_request(self, request: Any, client_address: Any) -> None:
        try:
            with contextlib.suppress(OSError):  # The client has left.
                super().finish_request(request, client_address)
        finally:
            self._places.release()


class _Handler(BaseHTTPRequestHandler):
    server: _Server
    timeout = _CLIENT_TIMEOUT

    def do_GET(self) -> None:
        if self.path.partition("?")[0] != "/metrics":
            self.send_error(HTTPStatus.NOT_FOUND, "The metrics are at /metrics")
            return
        page = self.server.page()
        self.send_response(HTTPStatus.OK)
        self.send_header("Content-Type", _CONTENT_TYPE)
        self.send_header("Content-Length", str(len(page)))
        self.end_headers()
        self.wfile.write(page)

    def log_message(self, format: str, *args: Any) -> None:
        pass
